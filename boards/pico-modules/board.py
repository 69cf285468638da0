"""What a Pico with modules can hold. The PC tool reads this file too, so it imports nothing."""

NAME = "pico-modules"
VARIANT_OF = "pico2-modules"  # whose folder has the files that this one lacks

CHIP = "RP2040"
ARCHITECTURE = "armv6m"  # for mpy-cross
IMAGE = "RPI_PICO"  # at micropython.org/download
FLASH_BYTES = 1408 * 1024  # that this image gives to files
HEAP_BYTES = 245_888  # that it gives to Python
LINKED = True  # the firmware fits only with its names shortened, and with no line numbers
FEATURES: "tuple[str, ...]" = ()  # of flowcomputer/features.py; there is no room for any

# Heap for all property tables together.
TABLE_BYTES = 32 * 1024

# Flash for the hourly, daily and monthly archives, the event log and the alarm log.
ARCHIVE_BYTES: "tuple[int, ...]" = (608 * 1024, 192 * 1024, 24 * 1024, 168 * 1024, 80 * 1024)
