"""What can be asked through the mailbox. docs/reference/mailbox.md describes the exchange.

The numbers and layouts are published: add, never change. A layout is big-endian, in `struct`'s
codes; text that follows it is UTF-8.
"""

import struct

from micropython import const

from flowcomputer import reasons
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from flowcomputer.runs.base import BaseRun

    class WithRuns(Protocol):
        runs: list[BaseRun]


# Registers. A request is HEADER and its payload, and so is a reply.
REQUEST = const(0x8000)
REPLY = const(0x9000)
REQUEST_SIZE = const(1024)
REPLY_SIZE = const(4096)
LONGEST_READ = const(1024)  # of a file, in one reply
HEADER = ">HBB"  # the payload's length; the operation or the status; a tag that the reply repeats
HEADER_SIZE = const(4)

# Rises when operations or registers are added. IDENTIFY gives it, and leaves it out if it is 1.
PROTOCOL = const(3)

USB_ADDRESS = const(247)  # is answered on USB, whatever `port.address` is

# A reply's status.
DONE = const(0)
REFUSED = const(1)  # the payload says why
WORKING = const(2)  # ask again; after SET, for RESULT

# Operations that change nothing.
IDENTIFY = const(1)  # -> JSON
DETAILS = const(2)  # run B -> count B, that many f, and their names with spaces between
STATEMENT = const(3)  # in protocol 1: -> `frames.STATEMENT` and its tag
LOCATE = const(4)  # RECORD -> POSITION: of that record, or of the nearest before it
READ = const(5)  # EXTENT -> the number of the next segment I, or 0, and the bytes
PENDING = const(6)  # RECORD -> that record, if it is on its way to flash
CONFIGURATION = const(7)  # offset I, size H -> those bytes of the configuration file
CALCULATE = const(8)  # CONDITIONS, and for a differential run the difference f -> CALCULATED
RAW = const(9)  # an input's name -> its reading before calibration f, in mA or ohms
CAPTURED = const(10)  # run B -> JSON, as `proving.Capture.report`
SURVEY = const(11)  # -> JSON: "parts", "inputs" and "links"
PUBLIC_KEY = const(12)  # -> x and y; WORKING while a new device makes its key
SIGN = const(13)  # begin to sign a statement of what the archives hold -> a ticket I
SIGNED_STATEMENT = const(14)  # ticket I -> as `records.statement`; WORKING until it is signed
REASON = const(15)  # the CRC-32 of a refusal's text I -> its code, as in `refusal`, or nothing
BENCH_STEP = const(16)  # BENCH_ORDER -> JSON, as `bench.answer`; an order only with its token

# Operations that need the USB port and an open seal.
SERVICE = const(32)  # restart to the REPL
FIRST_PASSWORD = const(33)  # role B, salt, key

# Logging in.
CHALLENGE = const(40)  # role B -> salt, nonce
LOG_IN = const(41)  # proof
RESULT = const(42)  # of this port's last SET

# Operations whose payload is followed by the session's tag.
SIGNED = const(64)
SET = const(64)  # a JSON object of dotted keys, each with its value as JSON text
CLOCK = const(65)  # time I
PASSWORD = const(66)  # role B, salt, masked key
ACKNOWLEDGE = const(67)  # the last event that has been downloaded I
LOG_OUT = const(68)
CAPTURE = const(69)  # run B, a master meter's run B or 255, an action of `proving.Capture.order`
BENCH = const(70)  # a token I: maintenance, until BENCH_STEP ends it or is not heard

# In a key of SET, "runs.0,2" in place of "run.NAME" stands for each of the runs of those indexes.
SEVERAL_RUNS = "runs."

RECORD = ">BI"  # archive, number
POSITION = ">IH"  # segment, offset
EXTENT = ">BIHH"  # archive, segment, offset, size
CONDITIONS = ">Bff"  # run, pressure, temperature
BENCH_ORDER = ">IBB"  # token, run, and a bit for each closed output or else BENCH_END
BENCH_END = const(255)
BENCH_SILENCE_S = const(120)
CALCULATED = ">6fI"  # as `BaseRun.calculate`


def unpack(layout: str, payload: bytes) -> "tuple[Any, ...]":
    if len(payload) != struct.calcsize(layout):
        raise refusal(reasons.REQUEST_LENGTH)
    return struct.unpack(layout, payload)


def run_at(station: "WithRuns", index: int) -> "BaseRun":
    if index >= len(station.runs):
        raise refusal(reasons.NO_SUCH_RUN)
    return station.runs[index]
