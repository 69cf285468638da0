"""A nozzle run's instruments and their error limits, as its documents list them."""

from collections.abc import Iterator
from typing import NamedTuple

from flowcomputer import VERSION
from flowctl.documents.wording import Wording
from flowctl.metrology.budget import Model
from flowctl.metrology.channels import members
from flowctl.metrology.words import CHANNELS, source_name
from flowctl.site.tree import Settings

_QUANTITIES = {"pressure": "pressure", "temperature": "temperature", "barometer": "pressure"}


class Instrument(NamedTuple):
    channel: str
    name: str = ""
    serial: str = ""
    certificate: str = ""


def instruments(model: Model, t: Wording) -> list[Instrument]:
    """The nozzle comes first. What the site file does not describe has a row to fill in."""
    run, data = model.run, model.data
    shapes = {"toroidal": "тороидальное", "cylindrical": "цилиндрическое"}
    throat, diameter = run["nozzle"]["throat"], t.quantity(run["nozzle"]["diameter"], "length")

    def papers(of: str) -> list[str]:
        return [data.get(f"{of}_{key}", "") for key in ("serial", "certificate")]

    nozzle = f"{t(throat, shapes[throat])}, d = {diameter}"
    found = [Instrument(t("Critical nozzle", "Критическое сопло"), nozzle, *papers("nozzle"))]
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
        found.append(Instrument(t("Composition", "Состав газа"), t("chromatograph", "хроматограф")))
    others = {
        "downstream_pressure": t("Downstream pressure", "Давление за соплом"),
        "humidity": t("Humidity", "Влажность"),
    }
    found += [Instrument(name) for key, name in others.items() if "input" in run.get(key, ())]
    software = t(f"firmware {VERSION}", f"версия ПО {VERSION}")
    return [*found, Instrument(t("Flow computer", "Вычислитель"), software, *papers("computer"))]


def _signal(model: Model, key: str) -> Settings:
    return (model.tree if key == "barometer" else model.run).get(key, {})


def limits(model: Model, t: Wording) -> Iterator[tuple[str, str, str]]:
    """The channel, the link or influence, and its limit as the site file gives it."""
    data, expanded = model.data, " (k = 2)"
    for key, quantity in (("diameter_error", "length"), ("diameter_error_relative", "percent")):
        if key in data:
            gauge = t("gauge of the diameter", "измерение диаметра")
            yield source_name("area", t), gauge, t.quantity(data[key], quantity)
    if "calibration" in model.run["nozzle"]:
        limit = t.quantity(data["calibration_uncertainty"], "percent") + expanded
        yield source_name("cd", t), t("calibration", "калибровка"), limit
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
    channel, listed = t("Composition", "Состав газа"), data.get("composition", {})
    if "passport" in model.run["gas"]:  # the rest of its gas is estimated
        listed = {name: x for name, x in listed.items() if name in model.run["gas"]["passport"]}
    for name, spread in listed.items():
        limit = t.decimal(f"{spread:g}") + t(" mole %", " мол. %")
        yield channel, source_name(name, t).lower(), limit + expanded
    if "composition_relative" in data:
        limit = t.quantity(data["composition_relative"], "percent") + t(" of it", " от его доли")
        rest = t("any other component", "любой другой компонент")
        yield channel, rest if listed else t("each component", "каждый компонент"), limit + expanded


def _limit(limit: Settings, link: Settings, quantity: str, t: Wording) -> str:
    def plain(value: float) -> str:
        return t.decimal(f"{value:g}")

    span = f" {t.quantity(link['span'], quantity)}" if "span" in link else ""
    ends = {
        "of_reading": t(" % of the reading", " % от показания"),
        "of_span": t(" % of the span", " % от диапазона") + span,
        "per_degree": "·|t|",
        "electrical": t(" mA", " мА") if link["signal"] == "current" else t(" Ω", " Ом"),
    }
    terms = [t.quantity(limit["absolute"], quantity)] if "absolute" in limit else []
    text = " + ".join(
        terms + [plain(limit[key]) + end for key, end in ends.items() if key in limit]
    )
    if "per" not in limit:
        return text
    steps = t(" for each {} from {}; on site {} … {}", " на каждые {} от {}; на объекте {} … {}")
    return text + steps.format(*map(plain, (limit["per"], limit["normal"], *limit["actual"])))
