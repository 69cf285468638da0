"""A device's parts and raw inputs, and what each reading means for its site."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from flowcomputer.inputs import quality, rtd
from flowctl.device import Device, live, settings
from flowctl.i18n import N_, _
from flowctl.site import pulse_outputs
from flowctl.site.changes import device_tables
from flowctl.site.tree import ROOT, Node, Settings
from flowctl.text import alarm_advice, units
from flowctl.text.locales import spoken
from flowctl.toolchain import boards

# What is known of a part.
PRESENT = "present"
MISSING = "missing"  # the site needs it, and it does not answer
SPARE = "spare"  # it answers, and the site does not use it
NOT_FITTED = "not_fitted"  # and the site does not use it
ABSENT = "absent"  # declared so

STATE_TEXTS = {
    PRESENT: N_("present"),
    MISSING: N_("MISSING: it does not answer; check its supply and its wires"),
    SPARE: N_("present, and not used"),
    NOT_FITTED: N_("not fitted, and not needed"),
    ABSENT: N_("declared absent"),
}

_DEAD_LOOP_MA = 0.5
_SLOW_HERTZ = 1.0  # the input's own count, over two seconds, is no measure of less


@dataclass(frozen=True)
class Part:
    name: str
    title: str
    state: str


@dataclass(frozen=True)
class Input:
    """`value` is uncalibrated, and None if there is no reading. `used_by` names its tables."""

    name: str
    value: float | None
    unit: str  # "mA", "ohm", "Hz", or "" for a contact
    meaning: str
    sound: bool
    used_by: tuple[str, ...] = ()


@dataclass(frozen=True)
class Instrument:
    name: str
    requests: int
    failures: int
    answers: bool


@dataclass(frozen=True)
class Report:
    board: str
    serial: str
    sealed: bool
    parts: list[Part]
    inputs: list[Input]
    instruments: list[Instrument]
    warnings: list[str]

    @property
    def passed(self) -> bool:
        return (
            all(part.state != MISSING for part in self.parts)
            and all(each.sound for each in self.inputs)
            and all(each.answers for each in self.instruments)
        )


def title(part: str) -> str:
    """A part's name in words."""
    if part.startswith("AI"):
        return _("loop converter for {inputs}").format(inputs=part)
    if part.startswith("RTD"):
        return _("thermometer converter for {inputs}").format(inputs=part)
    if part.startswith("DI"):
        return _("contact expander for {inputs}").format(inputs=part)
    names = {"fram": _("FRAM memory"), "clock": _("clock chip"), "display": _("display module")}
    return names.get(part, part)


def run(device: Device) -> Report:
    """It changes nothing, and metering goes on."""
    survey, status = device.survey(), live.read(device)
    tree = settings.read(device) if device.runs else {}
    parts = [
        Part(name, title(name), _state(needed, answers))
        for name, needed, answers in survey["parts"]
    ]
    listed = {part.name for part in parts}
    parts += [
        Part(name, title(name), ABSENT) for name in boards.OPTIONAL_PARTS if name not in listed
    ]
    silent = [part.name for part in parts if part.state == MISSING]
    users = _users(tree)
    slow = dict(_slow_pulses(tree, status))
    inputs = []
    for name, value, unit in survey["inputs"]:
        tables = users.get(name, {})
        if name in slow and (value or 0) < _SLOW_HERTZ:
            value, meaning, sound = *slow[name], True
        elif value is None:
            meaning, sound = _why_unread(name, unit, silent)
        else:
            node = next(iter(tables.values()), Node(ROOT, {}))
            meaning, sound = _meaning(_calibrated(tree, name, value), unit, node)
        inputs.append(Input(name, value, unit, meaning, sound, tuple(tables)))
    warnings = list(_slow_outputs(tree, status))
    if not tree:
        warnings.append(_("the device has no site, so no input is read; flash a site file"))
    if "clock_failed" in status["alarms"] and "clock" not in silent:
        warnings.append(_("the clock cannot be trusted; check its battery, and set it"))
    if "fram_failed" in status["alarms"] and "fram" not in silent:
        parts = [Part(p.name, p.title, MISSING) if p.name == "fram" else p for p in parts]
        warnings.append(_("the FRAM answers but keeps nothing; check that its WP pin is high"))
    for name, each in [(status["board"], status), *((run["name"], run) for run in status["runs"])]:
        if each["alarms"]:
            text = _("{name} has alarms: {alarms}")
            warnings.append(text.format(name=name, alarms=alarm_advice.listed(each["alarms"])))
    instruments = [Instrument(*link) for link in survey["links"]]
    return Report(
        status["board"], status["serial"], status["sealed"], parts, inputs, instruments, warnings
    )


def _state(needed: bool, answers: bool) -> str:
    if needed:
        return PRESENT if answers else MISSING
    return SPARE if answers else NOT_FITTED


def _users(tree: Settings) -> dict[str, dict[str, Node]]:
    """For each input, the tables that name it, by their paths."""
    found: dict[str, dict[str, Node]] = {}
    for path, node in device_tables(Node(ROOT, tree)):
        for key, name in node.settings.items():
            if key == "input" or key.endswith("_input"):
                found.setdefault(name, {})[path] = node
    return found


def _calibrated(tree: Settings, name: str, value: float) -> float:
    correction = tree.get("calibration", {}).get(name, {})
    return value * correction.get("gain", 1) + correction.get("offset", 0)


def _why_unread(name: str, unit: str, silent: list[str]) -> tuple[str, bool]:
    if unit == "Hz":
        return _("not counted for long enough yet; ask again"), True
    if unit == "ohm" and name not in silent:
        return _("the thermometer is open or shorted, or a lead is grounded"), False
    return _("no reading: its chip does not answer"), False


def _meaning(value: float, unit: str, node: Node) -> tuple[str, bool]:
    table = node.settings
    if unit == "mA":
        return _of_loop(value, node)
    if unit == "ohm":
        celsius = rtd.celsius(table["sensor"], value)
        if celsius is None:
            text = _("no {sensor} has that resistance; check the sensor's type and its leads")
            return text.format(sensor=table["sensor"]), False
        return _shown(celsius + 273.15, "temperature"), True
    if unit != "Hz":
        return (_("contact closed") if value else _("contact open")), True
    if "frequencies" not in table:
        return (_("pulses are arriving") if value else _("no pulses: right if nothing flows")), True
    low, high = table["frequencies"]
    share = (value - low) / (high - low)
    if not quality.FREQUENCY[0] < share < quality.FREQUENCY[-1] or (low and not value):
        return _("outside {low:g} to {high:g} Hz").format(low=low, high=high), False
    return _within_range(share, node), True


def _of_loop(current: float, node: Node) -> tuple[str, bool]:
    share = (current - 4) / 16
    failed_low, low_stop, high_stop, failed_high = quality.loop_ends(node.settings)
    least, most = node.settings.get("failure_levels", quality.FAILURE_LEVELS)
    if current < _DEAD_LOOP_MA:
        return _("no current: the loop is broken, reversed or has no supply"), False
    if share <= failed_low:
        text = _("{level:g} mA or less: the transmitter signals a failure, or its zero has drifted")
        return text.format(level=least), False
    if share >= failed_high:
        text = _("{level:g} mA or more: the transmitter signals a failure, or is shorted")
        return text.format(level=most), False
    if not low_stop < share < high_stop:
        return _("the transmitter is at the end of its range"), False
    return _within_range(share, node), True


def _within_range(share: float, node: Node) -> str:
    start, end = node.settings["range"]
    share = round(share, 5) + 0.0  # 4.000 mA is zero, and not the converter's last bit below it
    text = _shown(start + share * (end - start), node.quantity or "")
    if node.settings.get("gauge"):
        text = _("{pressure} gauge").format(pressure=text)
    percent = spoken().number(100 * share, 1)
    return _("{value}, at {percent} % of the range").format(value=text, percent=percent)


def _shown(value: float, quantity: str) -> str:
    return units.spoken(value, quantity, digits=5)


def _slow_pulses(
    tree: Settings, status: Mapping[str, Any]
) -> Iterator[tuple[str, tuple[float, str]]]:
    """By input, the frequency and the meaning of pulses that a run measures by their period."""
    for each in status["runs"]:
        hertz = each["details"].get("frequency_Hz", 0)
        if 0 < hertz < _SLOW_HERTZ:
            meter = tree["run"][each["name"]]["meter"]
            flow = _shown(hertz / meter["k_factor"], meter["measures"] + "_flow")
            text = _("a pulse every {seconds:.4g} s, which is {flow}")
            yield meter["input"], (hertz, text.format(seconds=1 / hertz, flow=flow))


def _slow_outputs(tree: Settings, status: Mapping[str, Any]) -> Iterator[str]:
    runs = {each["name"]: each for each in status["runs"]}
    for name, output in tree.get("output", {}).items():
        if output["type"] == "pulse":
            hourly = runs[output["run"]][live.rate_name(output["counts"])]
            wanted, most = pulse_outputs.rates(output, hourly / 3600)
            if wanted > most:
                yield _(
                    "{name} needs {wanted:.3g} pulses a second and can give {most:.3g}, so it "
                    "is falling behind; raise per_pulse"
                ).format(name=name, wanted=wanted, most=most)
