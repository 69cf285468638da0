"""A nozzle run's instruments and their error limits, as its documents list them."""

from collections.abc import Iterator
from typing import NamedTuple

from flowcomputer import VERSION
from flowctl.metrology.budget import Model
from flowctl.metrology.channels import members
from flowctl.metrology.words import CHANNELS, source_name
from flowctl.site.tree import Settings
from flowctl.text.locales import Locale

_QUANTITIES = {"pressure": "pressure", "temperature": "temperature", "barometer": "pressure"}


class Instrument(NamedTuple):
    channel: str
    name: str = ""
    serial: str = ""
    certificate: str = ""


def instruments(model: Model, t: Locale) -> list[Instrument]:
    """The nozzle comes first. What the site file does not describe has a row to fill in."""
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
    for key in CHANNELS:
        every = members(_signal(model, key))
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


def _signal(model: Model, key: str) -> Settings:
    return (model.tree if key == "barometer" else model.run).get(key, {})


def limits(model: Model, t: Locale) -> Iterator[tuple[str, str, str]]:
    """The channel, the link or influence, and its limit as the site file gives it."""
    data, expanded = model.data, " (k = 2)"
    for key, quantity in (("diameter_error", "length"), ("diameter_error_relative", "percent")):
        if key in data:
            gauge = t._("gauge of the diameter")
            yield source_name("area", t), gauge, t.quantity(data[key], quantity)
    if "calibration" in model.run["nozzle"]:
        limit = t.quantity(data["calibration_uncertainty"], "percent") + expanded
        yield source_name("cd", t), t._("calibration"), limit
    for key in CHANNELS:
        quantity = _QUANTITIES.get(key, "density")
        spans = [each["range"] for each in members(_signal(model, key)) if "range" in each]
        ranges = [" … ".join(t.quantity(end, quantity, digits=4) for end in x) for x in spans]
        channel = source_name(key, t) + f" ({'; '.join(ranges)})" * bool(ranges)
        difference = quantity + "_difference" * (key in _QUANTITIES)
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
