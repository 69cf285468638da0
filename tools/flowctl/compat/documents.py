"""Documents as the releases made them: HTML text, from pairs of English and Russian."""

import functools
import re
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from flowcomputer import VERSION
from flowctl import documents, site
from flowctl.billing.report import words as report_words
from flowctl.commands import _documents
from flowctl.compat.wording import Wording
from flowctl.documents import as_html, charts
from flowctl.documents.blocks import Bars
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.metrology import words
from flowctl.metrology.choking import ChokeTest
from flowctl.metrology.documents import act as inspection
from flowctl.metrology.documents import calculation, choking_test, heat_error, proving
from flowctl.metrology.heat import Estimate
from flowctl.metrology.survey import Survey
from flowctl.site import key_names
from flowctl.site.tree import ROOT, all_parameters, all_tables
from flowctl.text.locales import Locale

_BOTH = Locale("en"), Locale("ru")


def _keys(table: Any, seen: set[str]) -> set[str]:
    if table.module in seen:
        return set()
    seen.add(table.module)
    own = {x for each in all_parameters(table) for x in (each.key, *each.choices)}
    return own.union(*({each.key} | _keys(each, seen) for each in all_tables(table)))


RESULT_NAMES = tuple(tuple(words.result_name(each, t) for t in _BOTH) for each in range(3))
HEAT_SOURCES = {
    key: (*(words.heat_source_name(key, t) for t in _BOTH), quantity)
    for key, quantity in words.HEAT_LIMITS.items()
}
RECORD_NAMES = {
    key: tuple(report_words.name(key, t) for t in _BOTH)
    for key in (*report_words._NAMES, "firmware_changed", "events", "alarms")
}
KEY_NAMES = {
    key: tuple(key_names.word(key, t) for t in _BOTH)
    for key in {"true", "false", *_keys(ROOT, set())}
    if isinstance(key, str)
}


@functools.cache
def environment() -> jinja2.Environment:
    """With the releases' templates, each for one kind of document."""
    today = as_html.environment()
    folders = [Path(each).with_name("templates") for each in (as_html.__file__, __file__)]
    return today.overlay(loader=jinja2.FileSystemLoader(folders))


def render(template: str, language: str, **context: Any) -> str:
    page = environment().get_template(template)
    return page.render(t=Wording(language), version=VERSION, **context)


def save(path: Path, document: str) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        message = _("{path}: the document is HTML; give it a name that ends in .html")
        raise InputError(message.format(path=path))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(document, encoding="utf-8")
    _documents.announce(path)


def svg(chart: Figure, t: Locale, description: str) -> Markup:
    text = str(charts.inline(chart, description))
    return Markup(re.sub(r">[-−]?\d+\.\d+</text>", lambda label: t.decimal(label[0]), text))


def png(bars: Bars, t: Locale) -> bytes:
    return charts.png(charts.drawn(bars, t))


def _html(document: documents.Document) -> str:
    return documents.render(document, "html").decode()


def uncertainty(survey: Survey, language: str, act: bool = False) -> str:
    return _html((inspection.document if act else calculation.document)(survey, Locale(language)))


def heat(found: Estimate, loaded: site.Site, language: str) -> str:
    return _html(heat_error.document(found, loaded, Locale(language)))


def choke_test(
    test: ChokeTest, name: str, warnings: list[str], language: str, absolute: bool = False
) -> str:
    return _html(choking_test.document(test, name, warnings, Locale(language), absolute))


def protocol(loaded: site.Site, name: str, path: Path, language: str) -> str:
    return _html(proving.document(loaded, name, path, Locale(language)))
