"""The estimate of a heat circuit's error, by MI 2451-98."""

from collections.abc import Iterator

from flowctl import i18n, site
from flowctl.documents.blocks import (
    NOTE,
    Block,
    Document,
    Facts,
    Grid,
    Heading,
    Items,
    Paragraph,
    Signatures,
    Title,
    Together,
)
from flowctl.metrology import site_warnings
from flowctl.metrology.documents import parts
from flowctl.metrology.heat import Estimate
from flowctl.metrology.words import HEAT_LIMITS, heat_source_name
from flowctl.text import units
from flowctl.text.locales import Locale


def document(found: Estimate, loaded: site.Site, t: Locale) -> Document:
    """With the site's warnings about the circuit and its pipes."""
    with i18n.speaking(t.language):
        warnings = site_warnings.of_run(loaded, found.name, *(pipe.name for pipe in found.pipes))
    title, subject = (
        t._("Error of heat by MI 2451-98"),
        f"{loaded.tree['site']['name']}, {found.name}",
    )
    blocks: list[Block] = [Title(title), Facts.of(list(_facts(found, subject, t)))]
    if found.limit is not None:
        met = t._("The limit of {limit} is met at this load.")
        blocks.append(parts.against_limit(found.limit, met if found.meets_limit else "", t))
    notes = Items(list(_notes(found, loaded.tree, t)), NOTE)
    blocks += [
        *parts.warnings(warnings, t),
        Heading(t._("Load")),
        _load(found, loaded.tree, t),
        Heading(t._("Parts of the error (2.10)")),
        _parts(found, t),
        Together([notes, Signatures([t._("Calculated by")])]),
    ]
    return Document(f"{title}: {found.name}", subject, blocks, t)


def _facts(found: Estimate, subject: str, t: Locale) -> Iterator[tuple[str, str | Paragraph]]:
    yield t._("Site and circuit"), subject
    equation = "(2.1), (2.2)" if len(found.pipes) > 1 else "(2.3)"
    if found.cold_enthalpy:
        yield t._("Equation"), f"{equation}, {t._('less the heat of cold water')}"
        enthalpy = t.number(found.cold_enthalpy / 1000, 2)
        yield t._("Enthalpy of cold water"), enthalpy.with_unit(t.unit("kJ/kg", "enthalpy"))
    else:
        yield t._("Equation"), f"{equation}, {t._('without the term of cold water (2.6)')}"
    hourly = {x: units.unit(x, "energy").from_si(found.heat * 3600) for x in ("GJ", "Gcal")}
    rates = (f"{t.significant(value, 4)} {t.unit(f'{x}/h')}" for x, value in hourly.items())
    yield t._("Heat at this load"), " = ".join(rates)
    bound = f"±{t.significant(found.stated, 2)} % (P = {t.short(0.95)})"
    yield t._("Bound of the relative error"), Paragraph("", lead=bound)


def _load(found: Estimate, tree: site.Settings, t: Locale) -> Grid:
    rows = []
    for pipe in found.pipes:
        fluid, state = (
            tree["run"][pipe.name].get("fluid", tree["run"][found.name]["heat"]),
            pipe.state,
        )
        rows.append(
            [
                pipe.name,
                t.pgettext("pipe", "supply") if pipe.sign > 0 else t.pgettext("pipe", "return"),
                t._("MI 2451-98, annex") if fluid.get("method") == "mi2451" else "IAPWS",
                t.number(pipe.flow * 3.6, 3),
                t.number(state.pressure / 1e6, 4),
                t.number(state.temperature - 273.15, 1),
                t.number(state.density, 3),
                t.number(state.enthalpy / 1000, 1),
            ]
        )
    headings = [t._("Pipe"), t._("Direction"), t._("Properties"), t._("m, t/h")]
    headings += [t._("P abs., MPa"), "t, °C", t._("ρ, kg/m³"), t._("h, kJ/kg")]
    return Grid(headings, rows, (0, 1, 2), (0, 2))


def _parts(found: Estimate, t: Locale) -> Grid:
    rows = [
        [
            part.pipe,
            heat_source_name(part.source, t),
            t.quantity(part.limit, HEAT_LIMITS[part.source], digits=3),
            t.number(part.percent, 4),
        ]
        for part in found.parts
    ]
    headings = [t._("Pipe"), t.pgettext("budget", "Source"), t._("Limit"), t._("Error of heat, %")]
    total = [f"δ = {t.short(1.1)}·√Σδ²", "", "", t.number(found.error, 4)]
    return Grid(headings, rows, (0, 1), (0, 1), total)


def _notes(found: Estimate, tree: site.Settings, t: Locale) -> Iterator[str]:
    yield t._(
        "The estimate holds for this load alone. MI 2451-98 names the parts and gives no formula "
        "for their sum; they are taken as independent."
    )
    rates = (
        t._("{pipe}, {pressure} and {temperature} a minute").format(
            pipe=name,
            pressure=t.quantity(pipe["pressure_swing"], "percent"),
            temperature=t.quantity(pipe["temperature_swing"], "temperature_difference"),
        )
        for name, pipe in tree["run"][found.name]["metrology"]["pipe"].items()
    )
    text = t._(
        "The sum by cycles (2.11) is judged for pressure and temperature that change at these "
        "rates:"
    )
    yield f"{text} {'; '.join(rates)}."
    yield t._(
        "Where IAPWS serves: 2.11 allows equations other than the annex's only where they are "
        "approved and compared with the data of GSSSD; this estimate does neither."
    )
    yield t._("Heat that is counted as disturbed is not covered.")
