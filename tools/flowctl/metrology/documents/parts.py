"""What several of the metrologist's documents say in the same words."""

from collections.abc import Iterator, Sequence

from flowctl.documents.blocks import BAD, GOOD, Block, Heading, Items, Paragraph
from flowctl.metrology.levels import Level
from flowctl.metrology.survey import Survey
from flowctl.text.locales import Locale


def level_name(level: Level, t: Locale) -> str:
    return f"{level.letter(t.language)} ({t.number(level.limit, 1)} %)"


def span(ends: Sequence[float], quantity: str, t: Locale, symbol: str | None = None) -> str:
    return " … ".join(t.quantity(end, quantity, symbol, 4) for end in ends)


def verdict(survey: Survey, breaches: list[str], t: Locale) -> Iterator[Block]:
    if breaches:
        text = t._(
            "The method does not hold over the whole operating range. No accuracy level is "
            "granted, and U′ does not bound the error there:"
        )
        if not survey.has_levels:
            text = t._(
                "The method does not hold over the whole operating range, and U′ does not bound "
                "the error there:"
            )
        yield from (Paragraph("", BAD, text), Items(breaches))
        return
    if level := survey.level(survey.main):
        text = t._("Accuracy level {level}.")
        yield Paragraph(text.format(level=level_name(level, t)))
    elif survey.has_levels:
        yield Paragraph("", BAD, t._("No accuracy level of table 2 is reached."))
    if survey.limit is not None:
        met = t._("The limit of {limit} is met.")
        yield against_limit(survey.limit, met if survey.meets_limit else "", t)


def against_limit(percent: float, met: str, t: Locale) -> Paragraph:
    """`met` is the sentence that says so, and is empty if the limit is missed."""
    text = met or t._("The limit of {limit} is not met.")
    return Paragraph("", GOOD if met else BAD, text.format(limit=t.quantity(percent, "percent")))


def warnings(texts: list[str], t: Locale) -> list[Block]:
    return [Heading(t._("Warnings"), minor=True), Items(texts)] if texts else []
