"""The protocol of a proving (section 8 and Annex B of the procedure)."""

from collections.abc import Iterator
from pathlib import Path

from flowctl import i18n, site
from flowctl.documents.blocks import (
    BAD,
    GOOD,
    Block,
    Document,
    Facts,
    Heading,
    Paragraph,
    Signatures,
    Title,
    Together,
)
from flowctl.i18n import N_
from flowctl.metrology import site_warnings
from flowctl.metrology.documents import parts
from flowctl.metrology.documents.proving_tables import CHANNELS, Tables
from flowctl.metrology.proving import protocol, references, schema
from flowctl.site.tree import Settings
from flowctl.text.locales import Locale

_Rows = Iterator[tuple[str, str | Paragraph]]

_LABEL_SHARE = 0.48
_BLANK = "_" * 16
_METHODS = {
    "prover": N_("Pipe prover and densitometer (7.3.4.1; Annex D, part I)"),
    "master": N_("Master meter (7.3.4.2; Annex D, part II)"),
    "rig": N_("Flow rig"),
    "scales": N_("Scales (7.3.5)"),
    "measure": N_("Measure of volume (7.3.6.3)"),
}
_INSPECTIONS = {
    "inspection": N_("External inspection (7.1)"),
    "trial": N_("Trial (7.2)"),
    "software_check": N_("Software's identity (7.2.3)"),
}
# Keys of [run.proving], each with its label and its quantity.
_ERRORS = (
    ("prover_error", N_("Prover's systematic error, ΘΣ₀"), "percent"),
    ("prover_volume_error", N_("Error of its mean volume, ΘV₀"), "percent"),
    ("temperature_error", N_("Error of each thermometer, Δt"), "temperature_difference"),
    ("density_error", N_("Error of the densitometer, Δρ"), "density"),
    ("zero_stability", N_("Zero stability, ZS"), "mass_flow"),
    ("master_error", N_("Error of the master meter"), "percent"),
)
_BUOYANCY = (
    ("weights_density", N_("Density of the weights"), "density"),
    ("air_density", N_("Density of the air"), "density"),
)


def document(loaded: site.Site, name: str, path: Path, t: Locale) -> Document:
    """Of the runs in that file."""
    run, subject = loaded.tree["run"][name], f"{loaded.tree['site']['name']}, {name}"
    proving = run["proving"]
    with i18n.speaking(t.language):
        result = protocol.prove(loaded, name, path)
        warnings = result.warnings + site_warnings.of_run(loaded, name)
    tables, day = Tables(result, run, t), proving.get("date", _BLANK)
    title = t._("Proving protocol No. {number} of {date}")
    blocks: list[Block] = [
        Title(title.format(number=proving.get("number", _BLANK[:8]), date=day)),
        _facts(_meter(run, subject, tables.unit, t)),
        Heading(t._("Conditions, inspection and trial")),
        _facts(_conditions(run, t)),
    ]
    if data := list(_data(proving, t)) * (proving["method"] != "rig"):
        blocks.append(Together([Heading(t._("Data")), _facts(iter(data))]))
    verdict: list[Block] = [
        Heading(f"{t._('Verdict')}: {subject}"),
        _facts(_outcome(tables, t)),
        _verdict(tables, t),
        *parts.warnings(warnings, t),
        Signatures([t._("Verifier")]),
        Paragraph(f"{t._('Date of the proving')}: {day}"),
    ]
    blocks += [*tables.blocks(), Together(verdict)]
    return Document(f"{t._('Proving protocol')}: {name}", subject, blocks, t)


def _facts(rows: _Rows) -> Facts:
    return Facts.of(list(rows), _LABEL_SHARE)


def _meter(run: Settings, subject: str, unit: str, t: Locale) -> _Rows:
    proving, meter = run["proving"], run["meter"]
    occasions = {"initial": t._("initial"), "periodic": t._("periodic")}
    either = " / ".join(occasions.values())
    yield t._("Kind of verification"), occasions.get(proving.get("occasion"), either)
    yield t._("Place"), proving.get("place", "")
    yield t._("Site and run"), subject
    label = t._("Meter: type, register and serial numbers, software version")
    yield label, proving.get("meter", "")
    yield "DN", t.quantity(proving["nominal_size"], "length") if "nominal_size" in proving else ""
    if proving.get("max_flow"):
        yield "Gmax", t.quantity(proving["max_flow"], "mass_flow", "t/h")
    if proving.get("max_volume_flow"):
        yield "Qmax", t.quantity(proving["max_volume_flow"], "volume_flow")
    if "k_factor" in meter:
        per_unit = t._("pulses/{unit}").format(unit=unit)
        yield t._("Pulse factor K"), t.short(meter["k_factor"], 9).with_unit(per_unit)
    yield t._("Role"), t._("working") if proving["role"] == "working" else t._("control")
    procedure = t._(
        "That of OPTIMASS mass flowmeters; for a meter of another type, its own governs"
    )
    yield t._("Procedure"), procedure
    method = t._(_METHODS[proving["method"]])
    if proving["method"] == "rig":
        method += " (7.3.1)" if meter["measures"] == "mass" else " (7.3.6.1)"
    yield t._("Method"), method
    yield t._("References"), proving.get("reference", "")


def _conditions(run: Settings, t: Locale) -> _Rows:
    proving = run["proving"]
    for key, label, quantity in (
        ("air_temperature", t._("Ambient temperature"), "temperature"),
        ("air_humidity", t.pgettext("of the air", "Relative humidity"), "percent"),
        ("air_pressure", t._("Atmospheric pressure"), "pressure"),
    ):
        yield label, t.quantity(proving[key], quantity) if key in proving else ""
    liquids = {"": "", "water": t._("water"), "crude_oil": t._("crude oil")}
    liquid = references.liquid_kind(run) if proving["method"] == "prover" else ""
    yield t._("Liquid"), liquids.get(liquid, t._("oil product"))
    for key, label in _INSPECTIONS.items():
        if key not in proving:
            yield t._(label), t._("conforms / does not conform (strike one out)")
        elif proving[key] == "passed":
            yield t._(label), t._("conforms")
        else:
            yield t._(label), Paragraph("", BAD, t._("does not conform"))


def _data(proving: Settings, t: Locale) -> _Rows:
    def given(rows: tuple[tuple[str, str, str], ...]) -> _Rows:
        return (
            (t._(x), t.quantity(proving[key], kind)) for key, x, kind in rows if proving.get(key)
        )

    def source(key: str) -> str:
        return t._("passport") if key in proving else t._("table G.1")

    (expansion, modulus), prover = schema.material(proving), proving["method"] == "prover"
    if proving.get("volume"):
        yield t._("Volume at 20 °C, V₀"), t.quantity(proving["volume"], "volume")
    if prover:
        sizes = (t.quantity(proving[key], "length") for key in ("bore", "wall"))
        yield t._("Bore D; wall S"), "; ".join(sizes)
    if "volume" in proving:
        value = f"{t.short(expansion * 1e6, 4)}·10⁻⁶ 1/°C"
        yield t._("Linear expansion α"), f"{value} ({source('expansion')})"
    if prover:
        value = t.number(modulus / 1e6).with_unit(t.unit("MPa", "pressure"))
        yield t._("Modulus of elasticity E"), f"{value} ({source('modulus')})"
    yield from given(_ERRORS)
    if effect := proving.get("temperature_effect"):
        flow = t.quantity(proving["nominal_flow"], "mass_flow", "t/h")
        departure = t.quantity(proving["temperature_departure"], "temperature_difference")
        label = t._("Temperature effect; Gnom; departure in service")
        yield label, f"{t.short(effect)} %/°C; {flow}; {departure}"
    if effect := proving.get("pressure_effect"):
        value = t._("{percent} % per 0.1 MPa").format(percent=t.short(effect))
        departure = t.quantity(proving["pressure_departure"], "pressure_difference")
        yield t._("Pressure effect; departure in service"), f"{value}; {departure}"
    yield from given(_BUOYANCY)


def _outcome(tables: Tables, t: Locale) -> _Rows:
    result, proving = tables.result, tables.proving
    method = proving["method"]
    flows = sorted(map(tables.flow, result.points), key=lambda flow: flow.value)
    ends = " … ".join([flows[0], *flows[1:][-1:]])
    label = t._("Verified range") if result.passed else t._("Range of the runs")
    yield label, f"{ends} {tables.flow_unit}"
    label = t._("Largest error of a single run")
    if tables.by_bound:
        label = t._("Error bound, with the new factor")
    elif method == "rig":
        label = t._("Largest mean error at a flow")
    yield label, t.number(result.stated_bound, 2 if method == "scales" else 3).with_unit("%")
    yield t.pgettext("of the error", "Limit"), t.quantity(result.limit, "percent")
    factor = t.number(result.factor, 6)
    was = " " + t._("(was {value})").format(value=t.number(result.passes[-1].factor_set, 6))
    unverified = f"{factor}, {t._('not verified')}{was}"
    yield t._("Meter factor MF"), Paragraph(was, lead=factor) if result.passed else unverified
    if constant := proving.get("calibration_constant"):
        text = t._("{new} g/s/µs (was {old})").format(
            new=t.significant(result.calibration_constant(constant), 6),
            old=t.significant(constant, 6),
        )
        yield t._("K_M, if the meter is adjusted in its place"), text
    checks = {check.quantity: check for check in result.checks}
    for key, label in CHANNELS.items():
        if key not in checks:
            text = t._("not checked, and not covered by this verdict")
            if key == "temperature" and (method == "rig" or tables.measures != "mass"):
                text += t._("; 7.3.2 waives it only for a mass meter that is proved in place")
            yield t._(label), text
        elif checks[key].passed:
            yield t._(label), t._("within its limit")
        else:
            yield t._(label), Paragraph("", BAD, t._("beyond its limit"))


def _verdict(tables: Tables, t: Locale) -> Paragraph:
    result, proving = tables.result, tables.proving
    texts = [""]
    if result.passed:
        if tables.by_bound:
            working = t._("It is admitted as a working meter (8.2).")
            control = t._("It is admitted as a control meter (8.2).")
            texts.append(working if proving["role"] == "working" else control)
            texts.append(t._("That holds once the new factor is entered."))
        if _INSPECTIONS.keys() - proving.keys():
            texts.append(
                t._(
                    "It rests on the measurements alone, until the inspection, the trial and the "
                    "software's identity above are marked as conforming."
                )
            )
        return Paragraph(" ".join(texts), GOOD, t._("The meter passes."))
    if result.bound > result.limit + 1e-9:
        texts.append(t._("Its error is above the limit."))
    if not result.repeatable:
        texts.append(t._("S is above 0.05 %."))
    if not all(check.passed for check in result.checks):
        texts.append(t._("Its reading of temperature or density is beyond the limit."))
    if result.failed_inspections:
        texts.append(t._("It has failed its inspection, trial or software check."))
    return Paragraph(" ".join(texts), BAD, t._("The meter fails."))
