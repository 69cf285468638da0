"""A Pico in virtual time: stand-ins for the modules that firmware uses to reach hardware.

They run on CPython and on MicroPython, over the models of ../chips. pico.py has the interface.
"""
