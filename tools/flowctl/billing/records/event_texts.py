"""An event's stored texts as a person reads them."""

import contextlib
import json
from collections.abc import Iterable, Mapping
from datetime import datetime
from itertools import tee

from flowcomputer import signing
from flowcomputer.config import schema
from flowcomputer.records import codes
from flowctl import site
from flowctl.billing.records import crashes
from flowctl.billing.records.model import Event, exact
from flowctl.site.tree import ROOT, Settings, all_parameters, all_tables, is_collection
from flowctl.text.zones import Zone

_KEY_DIGITS = 128
_TIMES = (codes.OUTAGE, codes.CLOCK_SET, codes.TOTALS_RESTORED)


def values(
    event: Event,
    trees: Iterable[Settings],
    crash_sources: Mapping[str, str] | None = None,
    zone: Zone | None = None,
) -> tuple[str | datetime, str | datetime]:
    """The old and the new value. `trees` are configurations that may know a parameter.

    What cannot be understood is shown as it is stored.
    """
    if event.code == codes.EXCEPTION:
        return event.old, crashes.readable(event.new, crash_sources or {})
    for_old, for_new = tee(trees)
    zone = zone or Zone(event.offset)
    return _value(event, event.old, for_old, zone), _value(event, event.new, for_new, zone)


def declaration(key: str) -> tuple[schema.Parameter, str | None]:
    """A logged key's parameter and its table's quantity, whatever the site has now.

    Raises LookupError.
    """
    table, quantity, steps = ROOT, None, key.split(".")
    while True:
        name = steps.pop(0)
        if steps and (inner := next((x for x in all_tables(table) if x.key == name), None)):
            table, quantity = inner, inner.quantity or quantity
            del steps[: is_collection(table)]
        else:
            return {each.key: each for each in all_parameters(table)}[name], quantity


def _value(event: Event, text: str, trees: Iterable[Settings], zone: Zone) -> str | datetime:
    with contextlib.suppress(ValueError, OverflowError, OSError):
        if event.code in _TIMES:
            return zone.beside(int(text), event.time, event.offset)
        if event.code == codes.SIGNING_KEY and len(text) == _KEY_DIGITS:
            return signing.fingerprint(bytes.fromhex(text))
        if event.code == codes.RUN_REMOVED:
            return "; ".join(f"{exact(int(total)):f}" for total in text.split())
    if event.code == codes.PARAMETER_CHANGED and text:
        for tree in trees:
            with contextlib.suppress(ValueError, TypeError, LookupError, OverflowError):
                parameter, quantity = site.find(tree, event.subject)
                stored = text if parameter.kind == schema.TEXT else json.loads(text)
                return site.format_value(parameter, quantity, stored)
    return text
