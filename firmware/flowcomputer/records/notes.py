"""What each part of the firmware keeps in the ledger, apart from the counters.

Each part has a record here. `Notes` joins them, and is stored as one JSON object whose keys are the
names of their fields, so a field must never be renamed. Read `ledger.notes`, and write through
`ledger.amend()`.

A row is stored as a list. Its fields are indices, which mypy checks for the row and the value.
"""

import json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any, Generic, Literal, Protocol, TypeVar

    R = TypeVar("R")
    T = TypeVar("T")

    class Field(int, Generic[R, T]): ...

    class Row(Protocol[R]):
        def __getitem__(self, __field: Field[R, T]) -> T: ...

        def __setitem__(self, __field: Field[R, T], __value: T) -> None: ...

    def const(index: int) -> Any: ...

    OfRun = Literal["run"]
    OfPeriod = Literal["period"]
    OfClosing = Literal["closing"]
    OfHead = Literal["head"]
    OfChange = Literal["change"]
    OfMeter = Literal["meter"]
else:
    from micropython import const

# A run's slot.
NAME: "Field[OfRun, str]" = const(0)
KIND: "Field[OfRun, int]" = const(1)
PRESENT: "Field[OfRun, int]" = const(2)  # whether the site file names it
NUMBER: "Field[OfRun, int]" = const(3)  # by which records know it

# An open hour, day or month.
START: "Field[OfPeriod, int]" = const(0)
END: "Field[OfPeriod, int]" = const(1)
FLAGS: "Field[OfPeriod, int]" = const(2)
CALLED: "Field[OfPeriod, int]" = const(3)  # which contract day or month, as `Contract.name_at`
DOWNTIME: "Field[OfPeriod, int | None]" = const(4)  # at its opening; None from an earlier format

# A close whose records remain to be made.
COUNTED_UNTIL: "Field[OfClosing, int]" = const(0)  # the time of the closing snapshot's last gas
RESUMED: "Field[OfClosing, int]" = const(1)  # the time at which counting went on
LATER_FLAGS: "Field[OfClosing, int]" = const(2)  # those raised since it began
DIGEST: "Field[OfClosing, str]" = const(3)  # of the configuration
FINAL_DOWNTIME: "Field[OfClosing, int]" = const(4)  # when it began
OUTAGE: "Field[OfClosing, int]" = const(5)  # the seconds of that which came after COUNTED_UNTIL

# The head of an archive.
LAST: "Field[OfHead, int]" = const(0)  # the newest record's number
LINK: "Field[OfHead, str]" = const(1)  # to it, in hex
REPORTED: "Field[OfHead, int]" = const(2)  # the last number that was reported lost
CHAIN: "Field[OfHead, str]" = const(3)  # the archive's hash, in hex
OWED: "Field[OfHead, int]" = const(4)  # by the next record: `frames.ANCHOR` and `frames.STATED`

# A change of configuration that is committed, and still being logged.
WHO: "Field[OfChange, int]" = const(0)
LOGGED: "Field[OfChange, int]" = const(1)  # how many of its differences

# A meter whose index is followed. First come three texts: the configured reading, the meter's
# serial number, and the site file's last reading.
MISSED: "Field[OfMeter, int]" = const(3)  # millionths of a m3, at the last entry


class DeviceNotes:
    """Whose ledger this is, and what the event log last said of the device."""

    owner: "str | None" = None  # the processor's serial number
    key: "str | None" = None  # the fingerprint of format 1's record key; empty if it had none
    firmware: str = ""
    sealed: bool = False
    service: "bool | None" = None  # it was stopped on purpose, as for flashing
    format: "str | None" = None  # the earlier format, until the upgrade is logged
    upgrading: "bool | None" = None  # in the checkpoint that stands by during an upgrade


class ClockNotes:
    distrust: bool = False  # of the clock chip
    setting: "int | None" = None  # a time that the chip is being set to
    corrected: "Sequence[int]" = (0, 0)  # since when, and by how many seconds


class PeriodNotes:
    periods: "Sequence[Row[OfPeriod]]" = ()  # by archive
    closing: "Row[OfClosing] | None" = None
    calendar: "Sequence[int]" = ()  # the offset from UTC, the contract hour and the contract day
    zone: "str | None" = None  # `site.time_zone`, which then takes the place of that offset
    offset: "int | None" = None  # that zone's, as the event log last had it
    reference: int = 0  # the temperature of standard volumes, in mK
    downtime: int = 0  # the seconds of all outages; a period has a difference of it


class JournalNotes:
    heads: "Sequence[Row[OfHead]]" = ()  # by archive
    alarms: "dict[str, int]"  # by source, the bits that the log has as active
    acknowledged: int = 0  # the last event that was downloaded
    enron: "Sequence[int]" = (0, 0)  # the last alarm and event that an Enron host acknowledged


class SignerNotes:
    signer: str = ""  # the key's fingerprint
    stated: int = 0  # the last daily record that was signed


class ConfigurationNotes:
    """Only `config.commit` writes these."""

    config: str = ""  # the digest of the configuration in force
    change: "Row[OfChange] | None" = None


class AccessNotes:
    secrets: "dict[str, str]"  # by role, a salt and a key in hex
    failures: "list[int]"  # by role, the failed log-ins in a row


class MeteringNotes:
    runs: "Sequence[Row[OfRun]]" = ()  # by slot
    bench: "int | None" = None  # the token of a bench test that is under way
    memory: "dict[str, float]"  # see `records.memory`
    # For each pulse output: a checksum of its settings, and its number when they came.
    pulses: "dict[str, list[int]] | None" = None
    meters: "dict[str, Row[OfMeter]] | None" = None  # by run


class Notes(
    DeviceNotes,
    ClockNotes,
    PeriodNotes,
    JournalNotes,
    SignerNotes,
    ConfigurationNotes,
    AccessNotes,
    MeteringNotes,
):
    def __init__(self, stored: "dict[str, Any] | None" = None) -> None:
        self.alarms, self.secrets, self.memory, self.failures = {}, {}, {}, [0, 0, 0, 0]
        for name, value in (stored or {}).items():
            setattr(self, name, value)

    def as_json(self, with_memory: bool = True) -> bytes:
        """A field that was never written, or is None, is left out."""
        stored = {name: value for name, value in self.__dict__.items() if value is not None}
        if not with_memory:
            del stored["memory"]
        return json.dumps(stored, separators=(",", ":")).encode()
