"""Freezes the firmware into a MicroPython image, as its FROZEN_MANIFEST."""

include("../pico/manifest.py", board="pico2-modules", opt=2)
