"""A transmitter that is read by Modbus RTU on the field port."""

import struct

from flowcomputer import reasons
from flowcomputer.crc import crc16, framed
from flowcomputer.inputs import quality, units
from flowcomputer.inputs.field import Digital, Reading
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from flowcomputer.config.schema import Settings
    from flowcomputer.inputs.bank import Inputs
    from flowcomputer.inputs.field import Bus, Exchange

CODES = {"int16": "h", "uint16": "H", "int32": "i", "uint32": "I", "float32": "f", "float64": "d"}
_PLACE = (
    "address",
    "table",
    "register",
    "data_type",
    "word_order",
    "status_register",
    "status_mask",
    "register_bits",
)


def find_reply(heard: bytes, request: bytes, size: int) -> "bytes | None":
    """The PDU that answers a read of `size` bytes, or its exception, wherever it is in `heard`."""
    exception = bytes((request[0], request[1] | 0x80))
    for head, length in ((request[:2] + bytes((size,)), size + 5), (exception, 5)):
        start = heard.find(head)
        while 0 <= start <= len(heard) - length:
            frame = heard[start : start + length]
            if not crc16(frame) and frame[:8] != request:  # an adapter may echo
                return frame[1:-2]
            start = heard.find(head, start + 1)
    return None


def read(bus: "Bus", place: "Settings", register: int, count: int, width: int = 2) -> "Exchange":
    """The registers' bytes; none if the instrument refuses; None if it is silent.

    A lone register may have two bytes though `width` is four: in Enron Modbus the width goes by
    the register's range, and counters and flags are among the narrow ones, from 3001.
    """
    function = 4 if place["table"] == "input" else 3
    request = framed(struct.pack(">BBHH", place["address"], function, register, count))
    size = count * width
    narrow = 2 if count == 1 and 3000 < register < 5000 else size

    def find(heard: bytes) -> "bytes | None":
        return find_reply(heard, request, size) or find_reply(heard, request, narrow)

    reply = yield from bus.ask(request[0], request, find)
    return reply and reply[2:]


def is_sound(bus: "Bus", place: "Settings", width: int = 2) -> "Generator[int, None, bool | None]":
    """Whether no bit of the status mask is set; None if the instrument is silent."""
    if "status_register" not in place:
        return True
    status = yield from read(bus, place, place["status_register"], 1, width)
    if status is None:
        return None
    return bool(status) and not int.from_bytes(status, "big") & place.get("status_mask", 0xFFFF)


def decode(data: bytes, data_type: str, order: str) -> float:
    if order != "high_first":
        words = [data[at : at + 2] for at in range(0, len(data), 2)]
        if order.startswith("low_first"):
            words.reverse()
        swapped = order.endswith("swapped")
        data = b"".join([word[1:] + word[:1] if swapped else word for word in words])
    return struct.unpack(">" + CODES[data_type], data)[0]


def number(data: bytes, place: "Settings") -> float:
    """As `decode`, with NaN for a number that means "no sensor"."""
    found = decode(data, place["data_type"], place["word_order"])
    return float("nan") if found in quality.NO_SENSOR.get(place["data_type"], ()) else found


class Poll:
    def __init__(self, place: "Settings") -> None:
        self.readings = (Reading(),)
        self._place = place

    def poll(self, bus: "Bus") -> "Iterator[int]":
        place, reading = self._place, self.readings[0]
        width = place.get("register_bits", 16) // 8
        count = struct.calcsize(">" + CODES[place["data_type"]]) // width
        data = yield from read(bus, place, place["register"], count, width)
        sound = (yield from is_sound(bus, place, width)) if data else False
        if data is None or sound is None:
            reading.silent = True
        elif len(data) == count * width:
            reading.take(number(data, place), sound)
        else:
            reading.take(0.0, False)


class Transmitter(Digital):
    def __init__(self, settings: "Settings", quantity: str, inputs: "Inputs") -> None:
        place = {key: settings[key] for key in _PLACE if key in settings}
        poll = inputs.field_bus().share(tuple(place.get(key) for key in _PLACE), Poll(place))
        super().__init__(poll.readings[0], settings, inputs.cycle_ms)
        self.is_loop = settings["unit"] == "mA"
        ends = quality.LOOP if self.is_loop else quality.DIGITAL
        self.validator = quality.Validator(settings, quantity, ends)
        unit = (1.0, 0.0) if self.is_loop else units.find(quantity, settings["unit"])
        if unit is None:
            raise refusal(reasons.NOT_A_UNIT, settings["unit"], quantity)
        self._factor, self._zero = unit[0] * settings["scale"], unit[1]
        self._wrapped = 0 if "range" in settings else quality.WRAPPED.get(settings["data_type"], 0)

    def convert(self, reading: Reading) -> "float | None":
        if self._wrapped and reading.value >= self._wrapped:
            self.validator.side = quality.UNDER_ZERO
            return None
        value = reading.value * self._factor + self._zero
        return self.validator.current(value) if self.is_loop else self.validator.value(value)
