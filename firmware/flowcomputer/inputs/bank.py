"""All the inputs of a site. Runs that name the same transmitter share one source.

Each kind of transmitter has a module with a class `Transmitter`, imported when a site has one.
"""

from flowcomputer import alarms, features
from flowcomputer.inputs import quality
from flowcomputer.inputs.signal import MISSING, Signal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer import hardware
    from flowcomputer.config.schema import Settings
    from flowcomputer.inputs.field import Bus
    from flowcomputer.inputs.source import Memory, Source

_MODULES = {"AI": "loop", "RT": "rtd", "FI": "frequency", "mo": "modbus", "ha": "hart"}
# What tells one source from another.
_KEYS = (
    "input", "range", "sensor", "wires", "frequencies", "window", "address", "table", "register",
    "data_type", "word_order", "scale", "unit", "status_register", "status_mask",
    "variable", "max_age", "gauge", "square_root", "register_bits", "failure_levels",
    "saturation_levels",
)  # fmt: skip


class Inputs:
    def __init__(
        self, carrier: "hardware.Inputs", cycle_ms: int, memory: "Memory | None" = None
    ) -> None:
        self.memory = memory
        self.carrier = carrier
        self.cycle_ms = cycle_ms
        self.cycle = 0
        self.atmosphere = 0.0
        self.atmosphere_failed = False  # a barometer has, so the entered pressure serves
        self.channels: dict[str, hardware.Channel] = {}  # of the board's converters, by input
        self.bus: Bus | None = None
        self._sources: dict[str, Source] = {}
        self._calibrations: dict[str, list[float]] = {}
        self._barometer: Signal | None = None

    def configure(self, tree: "Settings") -> None:
        """Take the tables outside the runs: at the start, and after each change to them."""
        self.atmosphere = self._entered_atmosphere = tree["site"]["atmospheric_pressure"]
        for name, settings in tree.get("calibration", {}).items():
            self.calibration(name)[:] = [settings["gain"], settings["offset"]]
        if "field" in tree:
            self.field_bus().configure(tree["field"])
        if "barometer" in tree:
            self._barometer = self.signal(tree["barometer"], "pressure")

    def signal(
        self, settings: "Settings", quantity: str, failed_alarm: int = alarms.INPUT_FAILED
    ) -> Signal:
        """The signal of a table such as `[run.pressure]`."""
        return Signal(settings, quantity, self, failed_alarm)

    def source(self, settings: "Settings", quantity: str) -> "Source":
        key = quantity + repr([settings[key] for key in _KEYS if key in settings])
        if quantity == "temperature":
            key += repr(quality.believed_temperatures(settings) or "")
        if key not in self._sources:
            name = "flowcomputer.inputs." + _MODULES[settings["input"][:2]]
            if features.SAMPLING and settings["input"].startswith("AI"):
                name = "flowcomputer.inputs.sampled"
            module = __import__(name, None, None, ["Transmitter"])
            self._sources[key] = module.Transmitter(settings, quantity, self)
        return self._sources[key]

    def sample(self, source: "Source", elapsed_ms: int) -> None:
        if source.cycle != self.cycle:
            source.cycle = self.cycle
            source.sample(elapsed_ms)

    def contact(self, name: str) -> "hardware.Contact":
        """A contact input, with `closed()`."""
        return self.carrier.contact(name)

    def field_bus(self) -> "Bus":
        if self.bus is None:
            from flowcomputer.inputs.field import Bus

            self.bus = Bus(self.carrier, self.cycle_ms)
        return self.bus

    def calibration(self, name: str) -> "list[float]":
        return self._calibrations.setdefault(name, [1.0, 0.0])

    def tasks(self) -> "list[hardware.Task]":
        return self.carrier.tasks + ([self.bus] if self.bus else [])

    def ready(self) -> bool:
        """Whether every input has had its first reading, or has shown a fault."""
        wired = all(each.taken is not None or each.fault for each in self.channels.values())
        return wired and (self.bus is None or self.bus.ready())

    def links(self) -> "list[tuple[str, int, int, bool]]":
        """Each field instrument's name, its requests and failures, and whether it answers."""
        addresses = self.bus.addresses if self.bus else {}
        return [
            (each.name, each.requests, each.failures, each.resting_until is None)
            for _, each in sorted(addresses.items())
        ]

    def begin_cycle(self, elapsed_ms: int) -> None:
        self.cycle = (self.cycle + 1) & 0xFFFF
        barometer = self._barometer
        if barometer:
            value = barometer.read(elapsed_ms)
            usable = barometer.status != MISSING and 50e3 <= value <= 120e3
            self.atmosphere = value if usable else self._entered_atmosphere
            # Until its first reading, the entered pressure serves without an alarm.
            waiting = barometer.status == MISSING and not barometer.alarms
            self.atmosphere_failed = not waiting and bool(barometer.status or not usable)
