"""The fields of the ledger's notes that are lists. docs/reference/formats.md lists every note."""

from micropython import const

# Each of "runs", by slot.
NAME = const(0)
KIND = const(1)
PRESENT = const(2)  # whether the site file names it
NUMBER = const(3)  # by which records know it

# Each of "periods", by archive.
START = const(0)
END = const(1)
FLAGS = const(2)
CALLED = const(3)  # which contract day or month it is, as `contract.Contract.name_at`
DOWNTIME = const(4)  # the note "downtime" at its opening; None if an earlier format opened it

# "closing", while records remain to be made. Its FLAGS are those raised since it began, and its
# DOWNTIME is that note as it was then.
COUNTED_UNTIL = const(0)  # the time up to which the closing snapshot's gas was counted
RESUMED = const(1)  # the time at which counting went on
DIGEST = const(3)  # of the configuration
OUTAGE = const(5)  # the seconds of that downtime that came after COUNTED_UNTIL

# Each of "heads", by archive.
LAST = const(0)  # the newest record's number
LINK = const(1)  # to it, in hex
REPORTED = const(2)  # the last number that was reported lost
CHAIN = const(3)  # the archive's hash, in hex
OWED = const(4)  # what the next record must carry: `frames.ANCHOR` and `frames.STATED`
