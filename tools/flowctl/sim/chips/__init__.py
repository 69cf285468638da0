"""Register-level models of the carrier's chips. They run on CPython and on MicroPython.

Time is lazy: a model looks at its clock only when it is spoken to.
"""
