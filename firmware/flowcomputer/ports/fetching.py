"""The mailbox operations that read the archives. A download needs no others for minutes on end."""

import struct

from flowcomputer import reasons
from flowcomputer.ports import operations
from flowcomputer.ports.operations import LONGEST_READ, unpack
from flowcomputer.records import frames
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.records.archive import Archive
    from flowcomputer.records.storage import Storage


def answer(storage: "Storage", code: int, payload: bytes) -> bytes:
    """To LOCATE, READ or PENDING. Raises ValueError with the cause of a refusal."""
    try:
        if code == operations.READ:
            return _read(storage, payload)
        return (_locate if code == operations.LOCATE else _pending)(storage, payload)
    except OSError:
        raise refusal(reasons.FLASH_UNREADABLE)


def _archive(storage: "Storage", index: int) -> "Archive":
    if index > frames.ALARMS:
        raise refusal(reasons.NO_SUCH_ARCHIVE)
    return storage.journal.archives[index]


def _locate(storage: "Storage", payload: bytes) -> bytes:
    index, number = unpack(operations.RECORD, payload)
    return struct.pack(operations.POSITION, *_archive(storage, index).locate(number))


def _read(storage: "Storage", payload: bytes) -> bytes:
    index, segment, offset, size = unpack(operations.EXTENT, payload)
    archive = _archive(storage, index)
    present = segment in archive.segments
    data = archive.read(segment, offset, min(size, LONGEST_READ)) if present else b""
    return struct.pack(">I", archive.after(segment)) + data


def _pending(storage: "Storage", payload: bytes) -> bytes:
    index, number = unpack(operations.RECORD, payload)
    return b"".join(frame for frame in _outbox(storage, index) if frames.number_of(frame) == number)


def _outbox(storage: "Storage", index: int) -> "list[bytes]":
    ledger = storage.ledger
    if ledger.changed:
        ledger.commit()  # or a power cut could give a number that has been seen to another record
    return [frame for frame in ledger.outbox if frames.archive_of(frame) == index]
