"""What the Raspberry Pi Pico 2 can hold. The PC tool reads this file too, so it imports nothing."""

NAME = "pico2"

# Heap for all property tables together.
TABLE_BYTES = 128 * 1024

# Flash for the hourly, daily and monthly archives, the event log and the alarm log. The stock
# image gives littlefs 3072 kB.
ARCHIVE_BYTES = (1536 * 1024, 440 * 1024, 60 * 1024, 336 * 1024, 144 * 1024)
