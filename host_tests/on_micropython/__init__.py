"""Test programs that run on the Unix port of MicroPython, with real littlefs."""
