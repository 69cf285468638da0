"""A run's instruments and their error limits, as its documents list them."""

from collections.abc import Iterator
from typing import NamedTuple

from flowcomputer import VERSION
from flowctl.metrology.budget import RunModel
from flowctl.metrology.channels import FLOWS, members, signal_of
from flowctl.metrology.words import ALL_CHANNELS, CHANNELS, source_name
from flowctl.site.tree import Settings
from flowctl.text.locales import Locale

# By channel: the quantities of its reading and of its error.
_QUANTITIES = {
    "pressure": ("pressure", "pressure_difference"),
    "barometer": ("pressure", "pressure_difference"),
    "temperature": ("temperature", "temperature_difference"),
    "differential_pressure": ("pressure_difference",) * 2,
} | {key: (key, key) for key in FLOWS}
_EXPANDED = " (k = 2)"


class Instrument(NamedTuple):
    channel: str
    name: str = ""
    serial: str = ""
    certificate: str = ""


def instruments(model: RunModel, t: Locale) -> list[Instrument]:
    """Of a nozzle run, with the nozzle first. What the site file omits has a row to fill in."""
    run, data = model.run, model.data
    shapes = {
        "toroidal": t.pgettext("nozzle", "toroidal"),
        "cylindrical": t.pgettext("nozzle", "cylindrical"),
    }
    throat, diameter = run["nozzle"]["throat"], t.quantity(run["nozzle"]["diameter"], "length")

    def papers(of: str) -> list[str]:
        return [data.get(f"{of}_{key}", "") for key in ("serial", "certificate")]

    nozzle = f"{shapes[throat]}, d = {diameter}"
    found = [Instrument(t._("Critical nozzle"), nozzle, *papers("nozzle"))]
    for key in (*CHANNELS, "loop"):
        every = members(signal_of(model.tree, run, key))
        for name, link in data.get(key, {}).items():
            title = ", ".join(filter(None, (name, link.get("model"))))
            own = link.get("serial", ""), link.get("certificate", "")
            numbers = [link["transmitter"]] if "transmitter" in link else range(1, len(every) + 1)
            for number in numbers:  # one serial number cannot be that of two instruments
                channel = source_name(key, t) + f" {number}" * (len(every) > 1)
                found.append(Instrument(channel, title, *(own if number == numbers[0] else ())))
    if "chromatograph" in run["gas"]:
        found.append(Instrument(t._("Composition"), t._("chromatograph")))
    others = {
        "downstream_pressure": t._("Downstream pressure"),
        "humidity": t._("Humidity"),
    }
    found += [Instrument(name) for key, name in others.items() if "input" in run.get(key, ())]
    software = t._("firmware {version}").format(version=VERSION)
    return [*found, Instrument(t._("Flow computer"), software, *papers("computer"))]


def _meter_limits(model: RunModel, t: Locale) -> Iterator[tuple[str, str, str]]:
    data, run = model.data, model.run
    bore = "area" if "nozzle" in run else "bore"
    for source, size in ((bore, "diameter_error"), ("pipe", "pipe_diameter_error")):
        for key, quantity in ((size, "length"), (f"{size}_relative", "percent")):
            if key in data:
                gauge = t._("gauge of the diameter")
                yield source_name(source, t), gauge, t.quantity(data[key], quantity)
    if "calibration" in run.get("nozzle", ()):
        limit = t.quantity(data["calibration_uncertainty"], "percent") + _EXPANDED
        yield source_name("cd", t), t._("calibration"), limit
    for source, key, of in (
        ("discharge", "discharge_uncertainty", ""),
        ("expansibility", "expansibility_uncertainty", ""),
        ("edge_factor", "correction_uncertainty", t._("of the correction")),
        ("roughness_factor", "correction_uncertainty", t._("of the correction")),
    ):
        if key in data:
            yield source_name(source, t), of, t.quantity(data[key], "percent") + _EXPANDED
    for band in data.get("band", {}).values():
        ends = (t.quantity(x, model.load_quantity, digits=4) for x in band[model.load_quantity])
        yield source_name("meter", t), " … ".join(ends), t.quantity(band["error"], "percent")


def limits(model: RunModel, t: Locale) -> Iterator[tuple[str, str, str]]:
    """The channel, the link or influence, and its limit as the site file gives it."""
    data, expanded = model.data, _EXPANDED
    yield from _meter_limits(model, t)
    for key in (*ALL_CHANNELS, "loop"):
        quantity, difference = _QUANTITIES.get(key, ("density", "density"))
        every = members(signal_of(model.tree, model.run, key))
        spans = [each["range"] for each in every if "range" in each]
        ends = [[t.quantity(end, quantity, digits=4) if end else "0" for end in x] for x in spans]
        ranges = [" … ".join(each) for each in ends]
        channel = source_name(key, t) + f" ({'; '.join(ranges)})" * bool(ranges)
        for name, link in model.data.get(key, {}).items():
            yield channel, name, _limit(link, link, difference, t)
            for cause, influence in link.get("influence", {}).items():
                yield "", f"{name}: {cause}", _limit(influence, link, difference, t)
            channel = ""
    if "atmosphere" in model.data:
        spread = " … ".join(t.quantity(end, "pressure") for end in model.data["atmosphere"])
        yield source_name("pressure", t), source_name("atmosphere", t), spread
    for key in ("pressure", "temperature") if "density" in model.run else ():
        offset = t.quantity(model.data.get(f"densitometer_{key}", 0.0), f"{key}_difference")
        yield source_name("densitometer_place", t), source_name(key, t).lower(), offset
    if "meter" not in model.run:
        yield source_name("viscosity", t), "", t.quantity(model.viscosity_limit, "percent")
    if not model.composition:
        return
    channel, listed = t._("Composition"), data.get("composition", {})
    if "passport" in model.run["gas"]:  # the rest of its gas is estimated
        listed = {name: x for name, x in listed.items() if name in model.run["gas"]["passport"]}
    for name, spread in listed.items():
        limit = t.short(spread) + t._(" mole %")
        yield channel, source_name(name, t).lower(), limit + expanded
    if "composition_relative" in data:
        limit = t.quantity(data["composition_relative"], "percent") + t._(" of it")
        rest = t._("any other component")
        yield channel, rest if listed else t._("each component"), limit + expanded


def _limit(limit: Settings, link: Settings, quantity: str, t: Locale) -> str:
    span = f" {t.quantity(link['span'], quantity)}" if "span" in link else ""
    ends = {
        "of_reading": t._(" % of the reading"),
        "of_span": t._(" % of the span") + span,
        "per_degree": "·|t|",
        "electrical": " " + (t.unit("mA") if link["signal"] == "current" else t._("Ω")),
    }
    terms = [t.quantity(limit["absolute"], quantity)] if "absolute" in limit else []
    text = " + ".join(
        terms + [t.short(limit[key]) + end for key, end in ends.items() if key in limit]
    )
    if "per" not in limit:
        return text
    low, high = map(t.short, limit["actual"])
    return t._("{limit} for each {step} from {normal}; on site {low} … {high}").format(
        limit=text, step=t.short(limit["per"]), normal=t.short(limit["normal"]), low=low, high=high
    )
