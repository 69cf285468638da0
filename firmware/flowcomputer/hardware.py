"""What the firmware asks of a board. Each folder of boards/ fulfils `Board`.

A part that the board or the site declares absent is None, and raises no alarm. A part that is
declared and does not answer has failed.

Only type checkers read this module: import it under TYPE_CHECKING. It is not sent to a device.
"""

from array import array
from typing import Protocol

Buffer = bytes | bytearray | memoryview | array


class Task(Protocol):
    def step(self, now: int) -> int:
        """Do one bounded slice of work, and return the ms until the next is wanted."""


class Fram(Protocol):
    """At least 32 kB. A write is done when it returns; a power cut can leave part of it."""

    def present(self) -> bool: ...

    def read_into(self, address: int, buffer: Buffer) -> None: ...

    def write(self, address: int, buffer: Buffer) -> None: ...


class Rtc(Protocol):
    """A clock with a battery, in Unix seconds. `read` and `set` raise OSError if it is silent."""

    def present(self) -> bool: ...

    def read(self) -> int | None:
        """None if the time cannot be trusted."""

    def set(self, seconds: int) -> None: ...


class Display(Protocol):
    """128 x 64 pixels, as eight pages of 128 columns."""

    buffer: bytearray

    def present(self) -> bool: ...

    def show(self, page: int) -> None:
        """Raises OSError if the display is silent."""

    def forget(self) -> None:
        """Set the display up again at the next `show`."""

    def contrast(self, level: int) -> None: ...

    def power(self, on: bool) -> None: ...


class Keys(Protocol):
    def pop(self) -> int | None:
        """The oldest press: up, down, OK and back are 0 to 3."""

    def last_moved(self) -> list[int]:
        """For each key, the ticks at which it was last pressed or let go."""


class Link(Protocol):
    """A serial line. No method waits."""

    silence_ms: int  # that ends a frame

    def read_into(self, buffer: bytearray | memoryview) -> int: ...

    def write(self, data: bytes | bytearray | memoryview) -> None: ...

    def sending(self) -> bool: ...


class Listener(Protocol):
    def take(self, taken: int) -> None:
        """Its channel has ended, well or not, the conversion that began at that tick."""


class Channel(Protocol):
    """The latest conversion of an input, in mA or ohms."""

    code: int
    scale: float  # of `code`
    listeners: tuple[Listener, ...]  # of a loop's channel
    taken: int | None  # ticks_ms of `value`
    fault: bool  # the last conversion failed, and `value` is an older one

    @property
    def value(self) -> float: ...


class PulseCounter(Protocol):
    def count(self) -> int:
        """Rising edges, modulo 2**30."""


class Gate(Protocol):
    """Counts pulses and time between a prover's two detectors, or between two commands."""

    def arm(self, reverse: bool = False) -> None: ...

    def start(self) -> None: ...

    def stop(self) -> None: ...

    def cancel(self) -> None: ...

    def running(self) -> bool: ...

    def result(self) -> tuple[int, int] | None:
        """Pulses and microseconds of the run that has ended."""


class Contact(Protocol):
    def closed(self) -> bool: ...

    @property
    def fault(self) -> bool:
        """Whether the last `closed` had to repeat an older reading."""


class Output(Protocol):
    def set(self, closed: bool) -> bool:
        """False if the output did not follow."""


class Inputs(Protocol):
    """Names are those of the board's pins.py, to which the PC holds a site file.

    Asking again for an input or a port gives the same object.
    """

    tasks: list[Task]  # of the inputs asked for so far

    def analog(self, name: str, scan_ms: int) -> Channel: ...

    def rtd(self, name: str, wires: int, nominal_ohms: float, scan_ms: int) -> Channel: ...

    def pulses(self, name: str) -> PulseCounter: ...

    def debounce(self, name: str, seconds: float) -> None:
        """Make `pulses` count a reed contact's closings. It comes before the first `pulses`."""

    def gate(self, pulse_name: str) -> Gate: ...

    def contact(self, name: str) -> Contact: ...

    def field_port(self, baud: int, parity: str, stop_bits: int) -> Link: ...


class Processor(Protocol):
    def wait(self, ms: int) -> bool:
        """Sleep, but return True as soon as USB or the host port has bytes."""

    def sending(self) -> bool:
        """Whether a frame is leaving a serial port. A flash write would hold up its end."""

    def finish_sending(self) -> None:
        """Wait until none is, for a flash write that cannot be put off."""

    def start_watchdog(self, ms: int) -> None: ...

    def feed_watchdog(self) -> None: ...

    def reset_by_watchdog(self) -> bool: ...

    def restart(self) -> None: ...

    def restart_for_service(self) -> None:
        """Come back at the REPL. Under seal it is an ordinary restart."""

    def serial_number(self) -> bytes: ...


class Survey(Protocol):
    """For commissioning. A part is "fram", "clock", "display", or a chip named by its inputs,
    such as "AI1-AI4", "RTD2" or "DI1-DI16"."""

    def missing(self) -> list[str]:
        """The parts that the site needs and that do not answer."""

    def parts(self) -> list[tuple[str, bool, bool]]:
        """Every part that the board can have: its name, if it is needed, and if it answers."""

    def raw_inputs(self) -> list[tuple[str, float | None, str]]:
        """Each input in use: its name, its uncalibrated reading if it has one, and the unit.

        That is "mA", "ohm", "Hz", or "" for a contact, which reads 1 when closed.
        """


class Board(Inputs, Processor, Survey, Protocol):
    fram: Fram | None
    rtc: Rtc | None
    display: Display | None
    keys: Keys | None
    usb: Link

    def host_port(self, baud: int, parity: str, stop_bits: int) -> Link | None: ...

    def output(self, name: str) -> Output: ...

    def open_outputs(self) -> None:
        """Open every output, as a dead device does."""

    def sealed(self) -> bool:
        """A board with no seal switch is never sealed."""


class Budgets(Protocol):
    """A board's board.py."""

    NAME: str
    TABLE_BYTES: int
    ARCHIVE_BYTES: tuple[int, ...]
