"""What can be asked through the mailbox. docs/modbus.md describes the exchange.

The numbers and layouts are published: add, never change. A layout is big-endian, in `struct`'s
codes; text that follows it is UTF-8.
"""

from micropython import const

# Registers. A request is HEADER and its payload, and so is a reply.
REQUEST = const(0x8000)
REPLY = const(0x9000)
REQUEST_SIZE = const(1024)
REPLY_SIZE = const(4096)
HEADER = ">HBB"  # the payload's length; the operation or the status; a tag that the reply repeats
HEADER_SIZE = const(4)

# A reply's status.
DONE = const(0)
REFUSED = const(1)  # the payload says why
WORKING = const(2)  # ask for RESULT

# Operations that change nothing.
IDENTIFY = const(1)  # -> JSON
DETAILS = const(2)  # run B -> count B, that many f, and their names with spaces between
STATEMENT = const(3)  # -> `frames.STATEMENT` and its tag
LOCATE = const(4)  # RECORD -> POSITION: of that record, or of the nearest before it
READ = const(5)  # EXTENT -> the number of the next segment I, or 0, and the bytes
PENDING = const(6)  # RECORD -> that record, if it is on its way to flash
CONFIGURATION = const(7)  # offset I, size H -> those bytes of the configuration file
CALCULATE = const(8)  # CONDITIONS -> CALCULATED
RAW = const(9)  # an input's name -> its reading before calibration f, in mA or ohms
CAPTURED = const(10)  # run B -> JSON, as `proving.Capture.report`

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
CAPTURE = const(
    69
)  # run B, a master meter's run B or 255, and an action of `proving.Capture.order`

RECORD = ">BI"  # archive, number
POSITION = ">IH"  # segment, offset
EXTENT = ">BIHH"  # archive, segment, offset, size
CONDITIONS = ">Bff"  # run, pressure, temperature
CALCULATED = ">6fI"  # as `BaseRun.calculate`
