"""What an uncertainty calculation rests on, and what it leaves out, for each type of run."""

import math
from collections.abc import Iterator

from flowctl.documents.blocks import BAD, Paragraph
from flowctl.metrology import listing
from flowctl.metrology.budget import RunModel
from flowctl.metrology.documents import parts
from flowctl.metrology.fluid_method import ElementConditions
from flowctl.metrology.method import Conditions
from flowctl.metrology.survey import Survey
from flowctl.metrology.words import source_name
from flowctl.site import key_names
from flowctl.text.locales import Locale

_Facts = Iterator[tuple[str, str | Paragraph]]


def title(model: RunModel, t: Locale) -> str:
    return {
        "nozzle": t._("Uncertainty by GOST R 8.972-2019, section 13"),
        "differential": t._("Uncertainty of a flow measured by ISO 5167"),
        "linear": t._("Uncertainty of a flow measured by a linear meter"),
    }[model.run["type"]]


def left_out(model: RunModel, t: Locale) -> Iterator[str]:
    nozzle = "nozzle" in model.run
    if nozzle:
        yield t._(
            "The installation, and the nozzle's shape and finish (9.3 to 9.5): they are taken to "
            "meet the standard."
        )
    else:
        yield t._(
            "The installation: short straight lengths, swirl, pulsation, deposits and liquid in "
            "the lines. Errors of different channels are taken as independent."
        )
    yield t._(
        "Gas that is counted as disturbed, on substitute values or outside a limit of the method."
    )
    if "input" in model.run.get("meter", ()):
        yield t._("The last pulse of a period, which may be counted in the next one.")
    if model.composition and nozzle:
        yield t._(
            "The water dew point and hydrates (8.2.2), and any change of the composition from the "
            "one below."
        )
    elif model.composition:
        yield t._("Any change of the composition from the one below.")
    if model.gas.get("kind") == "atmospheric_air":
        yield t._(
            "The humidity of the air, for which section 13 has no term, and its dew point in the "
            "throat (8.2.2)."
        )
    if model.run.get("fluid", {}).get("kind") == "steam":
        yield t._("Wet steam. A state colder than the boiling point is taken at that point.")


def data(survey: Survey, t: Locale) -> _Facts:
    model, conditions = survey.model, survey.conditions
    if isinstance(conditions, Conditions):
        yield from _nozzle(model, conditions, t)
    elif isinstance(conditions, ElementConditions):
        yield from _element(model, conditions, t)
    else:
        yield t._("Range of the meter"), _loads(model, t)
    spans = (parts.span(model.run[x]["operating"], x, t) for x in ("pressure", "temperature"))
    yield t._("Absolute pressure; temperature"), "; ".join(spans)
    if isinstance(conditions, Conditions | ElementConditions):
        yield "Re", " … ".join(t.significant(end, 3) for end in conditions.reynolds)
    if isinstance(conditions, Conditions):
        yield t._("Largest p2/p0 (8.2.3)"), _back_pressure(model, conditions, t)
    if model.gas:
        yield from _gas(model, t)
    else:
        yield key_names.label("fluid", t), key_names.word(model.run["fluid"]["kind"], t)
    if survey.main:
        base = t.quantity(model.tree["site"]["reference_temperature"], "temperature", digits=4)
        yield t._("Standard conditions"), f"{base}; {t.quantity(101325, 'pressure')}"


def _loads(model: RunModel, t: Locale) -> str:
    return parts.span((model.loads[0], model.loads[-1]), model.load_quantity, t)


def _nozzle(model: RunModel, conditions: Conditions, t: Locale) -> _Facts:
    nozzle = model.run["nozzle"]
    cd = t._("by its calibration") if "calibration" in nozzle else t._("by (9.6)")
    yield t._("Nozzle"), f"{listing.instruments(model, t)[0].name}; Cd {cd}"
    inlet = t._("a large vessel")
    if "pipe_diameter" in nozzle:
        diameter = t.quantity(nozzle["pipe_diameter"], "length")
        inlet = f"D = {diameter}; β = {t.number(conditions.beta, 4)}"
    yield t._("Inlet"), inlet


def _element(model: RunModel, conditions: ElementConditions, t: Locale) -> _Facts:
    element = model.run["element"]
    bore, pipe = (t.quantity(element[key], "length") for key in ("diameter", "pipe_diameter"))
    sizes = f"d = {bore}; D = {pipe}; β = {t.number(conditions.beta, 4)}"
    yield key_names.label("element", t), f"{key_names.word(element['kind'], t)}; {sizes}"
    if "taps" in element:
        yield key_names.label("taps", t), key_names.word(element["taps"], t)
    yield source_name("differential_pressure", t), _loads(model, t)


def _back_pressure(model: RunModel, conditions: Conditions, t: Locale) -> Paragraph:
    run = model.run
    ratios = (t.number(math.floor(x * 1000) / 1000, 3) for x in conditions.back_pressure)
    text = " … ".join(dict.fromkeys(ratios))
    if "tested_pressure_ratio" in run["nozzle"]:
        text += t._(", with the test of Annex A")
    behind = run.get("downstream_pressure", {})
    if not behind:
        return Paragraph("", BAD, f"{text}; {t._('not checked')}")
    if "value" not in behind:
        return Paragraph(f"{text}; {t._('p2 is measured, and judged in every cycle (9.4.7)')}")
    known = t.quantity(behind["value"], "pressure")
    return Paragraph(f"{text}; p2 = {known}, {t._('taken as known (9.4.8)')}")


def _gas(model: RunModel, t: Locale) -> Iterator[tuple[str, str]]:
    gas = model.run["gas"]
    annex = t._("Annex V") if model.composition else t._("Annex B")
    if gas.get("method") == "eos":
        annex = t._("Annex G")
    yield t._("Gas"), source_name(gas["kind"], t) + f"; {annex}" * ("nozzle" in model.run)
    label = t._("Composition, mole %")
    if passport := gas.get("passport"):
        label = t._("Estimated composition, mole %")
        density = t.quantity(passport["standard_density"], "density")
        n2, co2 = (t.quantity(passport[x], "percent") for x in ("nitrogen", "carbon_dioxide"))
        yield t._("Passport"), f"{density}; N₂ {n2}; CO₂ {co2}"
    if model.composition and (not passport or "nozzle" in model.run):
        shares = [(source_name(name, t).lower(), x) for name, x in model.composition.items() if x]
        yield label, "; ".join(f"{name}\xa0{t.short(share, 5)}" for name, share in shares)
