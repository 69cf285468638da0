"""An event's stored texts as a person reads them."""

import contextlib
import json
from collections.abc import Iterable
from datetime import datetime

from flowcomputer.config import schema
from flowcomputer.records import codes
from flowctl import site
from flowctl.records.model import Event, exact
from flowctl.site.tree import Settings

_TIMES = (codes.OUTAGE, codes.CLOCK_SET, codes.TOTALS_RESTORED)


def values(event: Event, trees: Iterable[Settings]) -> tuple[str | datetime, str | datetime]:
    """The old and the new value. `trees` are configurations that may know a parameter.

    What cannot be understood is shown as it is stored.
    """
    trees = list(trees)
    return _value(event, event.old, trees), _value(event, event.new, trees)


def _value(event: Event, text: str, trees: list[Settings]) -> str | datetime:
    with contextlib.suppress(ValueError, OverflowError, OSError):
        if event.code in _TIMES:
            return event.local(int(text))
        if event.code == codes.RUN_REMOVED:
            return "; ".join(f"{exact(int(total)):f}" for total in text.split())
    if event.code == codes.PARAMETER_CHANGED and text:
        for tree in trees:
            with contextlib.suppress(ValueError, TypeError, LookupError, OverflowError):
                parameter, quantity = site.find(tree, event.subject)
                stored = text if parameter.kind == schema.TEXT else json.loads(text)
                return site.format_value(parameter, quantity, stored)
    return text
