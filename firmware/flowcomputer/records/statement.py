"""The statement: what the archives held at one moment, signed with the device's private key.

Each archive's hash covers every record of format 2 up to its last, so one signature vouches for
them all, and shows that nothing was cut from the end.
"""

import struct
from collections import namedtuple
from hashlib import sha256

from flowcomputer import reasons
from flowcomputer.records import frames
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

# The numbers of the oldest record that the device holds and of the newest, and the hash after it.
Head = namedtuple("Head", "first last chain")
# `configuration` is the SHA-256 that ends its file, and `heads` are by archive.
Statement = namedtuple("Statement", "time serial configuration heads body signature")

_OPENING = "<I8s32s"
_HEAD = "<II32s"
_CONTEXT = b"flowcomputer statement 2\n"
_SIGNATURE_SIZE = 64


def body(time: int, serial: bytes, configuration: bytes, heads: "Iterable[Head]") -> bytes:
    """The signature follows this: r and then s, in 32 bytes each, highest first."""
    opening = struct.pack(_OPENING, time, serial, configuration)
    return opening + b"".join(struct.pack(_HEAD, *head) for head in heads)


def message(public_key: bytes, body: bytes) -> bytes:
    """What is signed, by ECDSA on P-256 with SHA-256."""
    return _CONTEXT + public_key + body


def digest(public_key: bytes, body: bytes) -> bytes:
    return sha256(message(public_key, body)).digest()


def parse(data: bytes) -> Statement:
    """Raises ValueError. The signature is not checked."""
    if len(data) != frames.STATEMENT_SIZE:
        raise refusal(reasons.STATEMENT_LENGTH)
    time, serial, configuration = struct.unpack_from(_OPENING, data)
    end = len(data) - _SIGNATURE_SIZE
    places = range(struct.calcsize(_OPENING), end, struct.calcsize(_HEAD))
    heads = [Head(*struct.unpack_from(_HEAD, data, at)) for at in places]
    return Statement(time, serial, configuration, heads, data[:end], data[end:])
