"""What each input of a site means, in words, for a person to hold against the instrument."""

from collections.abc import Iterator
from dataclasses import dataclass

from flowcomputer.inputs import quality
from flowctl import i18n
from flowctl.i18n import _
from flowctl.site.tree import ROOT, Node, Settings
from flowctl.text import units
from flowctl.toolchain import boards

_MANY_TONNES = 10  # an hour


@dataclass(frozen=True)
class Meaning:
    run: str  # empty for the barometer
    key: str  # its table within the run, such as "pressure"
    input: str  # such as "AI1" or "Modbus 7, register 40"; empty for an entered value
    text: str  # such as "AI1: 4–20 mA is 0 to 1.6 MPa gauge"
    on_failure: str = ""


def of(tree: Settings) -> list[Meaning]:
    """In the order of the site file."""
    root = Node(ROOT, tree)
    found: list[Meaning] = []
    for table in root.tables():
        if table.key == "barometer" and table.key in tree:
            found += _within(root.child(table, tree[table.key]), "", "", tree)
        elif table.key == "run":
            for name, run in tree["run"].items():
                node = root.child(table, run, name)
                found += _within(node, name, node.place, tree)
    return found


def shown(value: float, quantity: str, symbol: str | None = None) -> str:
    return units.format(value, quantity, symbol or _symbol(value, quantity), 7, i18n.language())


def _symbol(value: float, quantity: str) -> str:
    tonnes = quantity == "mass_flow" and abs(value) * 3.6 >= _MANY_TONNES
    tonnes = tonnes and not units.typed_unit(value, quantity)
    return "t/h" if tonnes else units.shown_unit(value, quantity).symbol


def span(ends: list[float], quantity: str) -> str:
    """Such as "0 to 1.6 MPa"."""
    symbol = _symbol(max(ends, key=abs), quantity)
    low, high = (shown(end, quantity, symbol) for end in ends)
    return _("{low} to {high}").format(low=low.partition(" ")[0], high=high)


def place(signal: Settings) -> str:
    """Where a transmitter is."""
    if signal["input"] == "modbus":
        return _("Modbus {address}, register {register}").format(**signal)
    if signal["input"] == "hart":
        return _("HART {address}, variable {variable}").format(**signal)
    return signal["input"]


def _within(top: Node, run: str, prefix: str, tree: Settings) -> Iterator[Meaning]:
    operating: Settings = {}  # of the signal, for its extra transmitters too
    for node in top.walk():
        own, key = node.settings, node.place.removeprefix(prefix).rstrip(".: ")
        if node.table.module in ("signal", "transmitter") and node.quantity:
            if "input" not in own:
                yield Meaning(run, key, "", _entered(own["value"], node.quantity))
                continue
            if node.table.module == "signal":
                operating = {"operating": own["operating"]} if "operating" in own else {}
            text = f"{place(own)}: {_transmitter({**own, **operating}, node.quantity)}"
            looped = key == "differential_pressure" and own["input"].startswith("AI")
            if looped and "SAMPLING" in boards.of(tree).lacks:
                text += _("; a Pico reads it once a cycle, and cannot follow a pulsation")
            yield Meaning(run, key, place(own), text, _on_failure(node, key, top.settings))
        elif node.table.module == "meter" and "input" in own:
            yield Meaning(run, key, own["input"], f"{own['input']}: {_pulses(own)}")
        elif "valve_input" in own:
            text = (
                _("{input}: a closed contact means that the valve is shut")
                if own.get("valve_inverted")
                else _("{input}: a closed contact means that the valve is open")
            )
            yield Meaning(run, key, own["valve_input"], text.format(input=own["valve_input"]))
        elif "chromatograph" in own:
            device = tree["chromatograph"][own["chromatograph"]]
            name = f"Modbus {device['address']}"
            yield Meaning(run, key, name, f"{name}: {_chromatograph(device)}", _stale(device))


def _entered(value: float, quantity: str) -> str:
    text = _("entered: {value} absolute") if quantity == "pressure" else _("entered: {value}")
    return text.format(value=shown(value, quantity))


def _transmitter(signal: Settings, quantity: str) -> str:
    if "sensor" in signal:
        return _("a {sensor} thermometer on {wires} wires").format(**signal)
    reference = ""
    if quantity == "pressure":
        reference = " " + (_("gauge") if signal["gauge"] else _("absolute"))
    ends = span(signal["range"], quantity) + reference if "range" in signal else ""
    if "frequencies" in signal:
        text = _("{signal} is {range}").format(
            signal=span(signal["frequencies"], "frequency"), range=ends
        )
    elif signal["input"].startswith("AI"):
        text = _("{signal} is {range}").format(signal=_("4–20 mA"), range=ends)
    elif signal.get("unit") == "mA":
        numbers = f"{4 / signal['scale']:g}…{20 / signal['scale']:g}"
        text = _("{signal} is {range}").format(signal=f"{numbers} ({_('4–20 mA')})", range=ends)
    else:
        text = _digital(signal, quantity, ends, reference)
    if "failure_levels" in signal or "saturation_levels" in signal:
        text += _("; it stops at {0:g} and {1:g} mA, and has failed at {2:g} and {3:g} mA").format(
            *signal.get("saturation_levels", quality.SATURATION_LEVELS),
            *signal.get("failure_levels", quality.FAILURE_LEVELS),
        )
    if signal.get("square_root"):
        text += _(", by the square root")
    if "up_to" in signal:
        text += _("; it is used up to {value}").format(value=shown(signal["up_to"], quantity))
    return text


def _digital(signal: Settings, quantity: str, ends: str, reference: str) -> str:
    if signal["input"] == "hart":
        text = _("in the unit that it names") + (f",{reference}" if reference else "")
    else:
        value = units.unit(signal["unit"], quantity).to_si(1000 * signal["scale"])
        text = _("1000 as {data_type} is {value}").format(
            data_type=signal["data_type"], value=shown(value, quantity, signal["unit"]) + reference
        )
    if ends:
        return text + _("; its range is {range}").format(range=ends)
    believed = quality.believed_temperatures(signal) if quantity == "temperature" else None
    least, most = believed or quality.POSSIBLE[quantity]
    if signal.get("data_type") in quality.WRAPPED and signal["scale"] > 0:
        number = quality.WRAPPED[signal["data_type"]] - 1
        most = min(most, units.unit(signal["unit"], quantity).to_si(number * signal["scale"]))
    if quantity == "temperature":
        ends = span([least, most], quantity)
        return text + _("; with no range, it is believed from {range}").format(range=ends)
    return text + _("; with no range, it is believed up to {value}").format(
        value=shown(most, quantity)
    )


def _pulses(meter: Settings) -> str:
    quantity = meter["measures"] + "_flow"
    return _("100 Hz is {flow}; it is believed up to {most}").format(
        flow=shown(100 / meter["k_factor"], quantity),
        most=shown(
            quality.most_hertz(meter["k_factor"], quantity, meter.get("capacity"))
            / meter["k_factor"],
            quantity,
        ),
    )


def _chromatograph(device: Settings) -> str:
    if "stream" in device:
        text = _("the analyses of stream {stream}").format(**device)
    else:
        text = _("the analyses of any stream")
    if "calibration_register" in device:
        return text + _(", but for those of the calibration gas")
    return text if "stream" in device else text + _(", even those of the calibration gas")


def _stale(device: Settings) -> str:
    return _("the last analysis is used, and after {time} the flow is disturbed").format(
        time=shown(device["max_age"], "time")
    )


def _on_failure(node: Node, key: str, run: Settings) -> str:
    signal, way = node.settings, node.settings.get("on_failure")
    if node.table.module == "transmitter":
        return ""
    spare = "pressure" in run and run.get("fluid", {}).get("kind") == "saturated_steam"
    if key.startswith(("monitor.", "prover.")) or (key == "temperature" and spare):
        return _("there is an alarm, and no more")
    if way == "last_good":
        return _("its last good value is used")
    if "substitute" in signal and way != "stop" and node.quantity:
        return _("{value} is used").format(value=shown(signal["substitute"], node.quantity))
    if key == "barometer":
        return _("the entered atmospheric pressure is used")
    if key == "downstream_pressure":
        return _("the flow is disturbed")
    if key == "cold_water":
        return _("heat is counted without it")
    if "meter" in run and key != "meter.flow":
        return _("only what the meter itself measures is counted")
    return _("nothing is counted")
