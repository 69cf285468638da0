"""Freezes the firmware into a MicroPython image: FROZEN_MANIFEST=boards/pico2/manifest.py."""

include("../pico/manifest.py", board="pico2", opt=2)
