"""The inspection act of Annex D of GOST R 8.972-2019, with the calculation attached."""

from collections.abc import Iterator

from flowctl import i18n
from flowctl.documents.blocks import (
    Blank,
    Block,
    Document,
    Facts,
    Grid,
    Heading,
    Paragraph,
    Signatures,
    Title,
    Together,
)
from flowctl.metrology import listing
from flowctl.metrology.budget import RunModel
from flowctl.metrology.documents import calculation, parts
from flowctl.metrology.nozzle_budget import NozzleModel
from flowctl.metrology.survey import Survey
from flowctl.metrology.words import result_name
from flowctl.text.locales import Locale


def document(survey: Survey, t: Locale) -> Document:
    model = survey.model
    with i18n.speaking(t.language):
        breaches, warnings = survey.breaches(), survey.warnings()
    sections = [
        *_instruments(model, t),
        *_measurement(survey, breaches, warnings, t),
        *_conclusions(breaches, t),
    ]
    blocks = list(_head(model, t))
    for number, (heading, body) in enumerate(sections, 1):
        blocks.append(Together([Heading(f"{number}. {heading}", minor=True), *body]))
    blocks += calculation.blocks(survey, t, attached=True)
    name = t._("Inspection act")
    return Document(f"{name}: {model.name}", calculation.subject(model), blocks, t, name)


_Sections = Iterator[tuple[str, list[Block]]]  # each with its heading


def _head(model: RunModel, t: Locale) -> Iterator[Block]:
    act = model.tree.get("act", {})
    yield Blank(t._("name of the legal entity"), act.get("organisation", ""))
    subject = t._(
        "of the inspection of the state and use of measuring instruments, and of "
        "compliance with GOST R 8.972-2019"
    )
    yield Title(t._("ACT"), [subject, t._("dated “____” ______________ 20____")], centred=True)
    place = t._("At: {place}").format(place=calculation.subject(model))
    yield Blank(t._("name of the site inspected"), place)
    yield Blank(text=f"{t._('Address')}: {act.get('address', '')}")
    yield Blank(text=f"{t._('Grounds')}: {act.get('grounds', '')}")


def _instruments(model: RunModel, t: Locale) -> _Sections:
    """Sections 1 to 4."""
    listed = [(t.number(at), x) for at, x in enumerate(listing.instruments(model, t), 1)]
    number, instrument = t._("No."), t._("Instrument")
    headings = [number, t._("Channel"), instrument, t._("Serial number"), t._("Certificate")]
    grid = Grid(headings, [[at, *each] for at, each in listed], (0, 1, 2, 3, 4), (1, 2, 3, 4))
    yield t._("List of the measuring instruments"), [grid]

    heading = t._(
        "Presence and completeness of the operating documents of the main and additional "
        "instruments, and of the auxiliary and additional devices"
    )
    yield heading, [Blank(t._("name any instrument or device that lacks its documents"))]

    gas = t._(
        "The gas, by the site file: absolute pressure {pressure}; temperature {temperature}."
    ).format(
        pressure=parts.span(model.run["pressure"]["operating"], "pressure", t, "MPa"),
        temperature=parts.span(model.run["temperature"]["operating"], "temperature", t),
    )
    hint = t._(
        "whether they meet their operating documents; the ranges of the ambient conditions and of "
        "the gas"
    )
    yield t._("State and working conditions of the instruments"), [Paragraph(gas), Blank(hint)]

    heading = t._(
        "Conformity of the instruments' characteristics to the technical requirements of "
        "GOST R 8.972-2019"
    )
    rows = [[at, ": ".join(filter(None, (x.channel, x.name))), ""] for at, x in listed]
    headings = [number, instrument, t._("Verified or not verified")]
    yield heading, [Grid(headings, rows, (0, 1, 2), (1, 2))]


def _measurement(survey: Survey, breaches: list[str], warnings: list[str], t: Locale) -> _Sections:
    """Sections 5 and 6."""
    model, main = survey.model, survey.main
    assert isinstance(model, NozzleModel)
    result, formula = result_name(main, t), model.final_formula(main)
    if main:
        formula += f", {t._('which follows from')} {model.formula(main)}"
    heading = t._("Number of the formula for the flow in GOST R 8.972-2019")
    yield heading, [Paragraph(f"{result}: {formula}.")]

    stated = t.significant(survey.stated(main), 2).with_unit("%", " ")
    body = [Facts.of([(f"{result}, U′ (k = 2)", stated)], 0.5), *parts.verdict(survey, breaches, t)]
    heading = t._("Relative expanded uncertainty of the measurement")
    yield heading, body + parts.warnings(warnings, t)


def _conclusions(breaches: list[str], t: Locale) -> _Sections:
    """Sections 7 to 9."""
    standard = t._("GOST R 8.972-2019")
    installation = t._(
        "Correct installation and use of the instruments, and of the auxiliary and additional "
        "devices"
    )
    checks = (
        (installation, standard + t._(", operating documents")),
        (t._("Observance of the procedures for processing the results"), standard),
        (t._("Observance of the requirements for accuracy"), standard),
    )
    grid = Grid(
        [t._("Operation"), t._("Normative document"), t._("Yes"), t._("No")],
        [[f"{at}. {what}", norm, "", ""] for at, (what, norm) in enumerate(checks, 1)],
        left=(0, 1, 2, 3),
        words=(0, 1, 2, 3),
        groups=[("", 2), (t._("Conforms"), 2)],
    )
    yield t._("Results of the check of compliance with GOST R 8.972-2019"), [grid]

    term = f"{t._('To mend by')}: ______________"
    listed = [Paragraph(f"{at}) {breach}. {term}") for at, breach in enumerate(breaches, 1)]
    blank = Blank(t._("filled in if there are violations"), lines=2)
    yield t._("List of violations, and the dates by which to mend them"), [*listed, blank]

    attached = t._("Attached: the calculation of uncertainty, which is part of this act (14.1.4).")
    signed = Signatures([t._("Head of the metrology service")])
    seal = Paragraph(t._("Place of the seal"))
    yield t._("Conclusions"), [Blank(lines=2), Paragraph(attached), signed, seal]
