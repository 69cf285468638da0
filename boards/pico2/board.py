"""What the Raspberry Pi Pico 2 can hold. The PC tool reads this file too, so it imports nothing."""

NAME = "pico2"
VARIANT_OF = "pico"  # whose folder has the files that this one lacks

CHIP = "RP2350"
ARCHITECTURE = "armv7emsp"  # for mpy-cross
IMAGE = "RPI_PICO2"  # at micropython.org/download
FLASH_BYTES = 3072 * 1024  # that this image gives to files
HEAP_BYTES = 497_536  # that it gives to Python
LINKED = False  # the firmware keeps its modules, names and line numbers

# Heap for all property tables together.
TABLE_BYTES = 128 * 1024

# Flash for the hourly, daily and monthly archives, the event log and the alarm log.
ARCHIVE_BYTES: "tuple[int, ...]" = (1536 * 1024, 440 * 1024, 60 * 1024, 336 * 1024, 144 * 1024)
