"""The fuzzer's target for a download folder's index.

Each line of its input, `device/utc_offset=3600`, sets a place in a sound index to that JSON or
text, or with no value removes it. The checksum is then mended, or it would stop every input.
"""

import contextlib
import copy
import itertools
import json
from datetime import date

from flowctl.billing.records import verification
from flowctl.errors import FlowctlError
from host_tests.support import eventful
from host_tests.support.forging import index_of, put_index, what_it_tells

DAY = date(2026, 1, 30)  # it has an outage and an alarm
ODD = ("", "null", "-1", "3600", "1.5", "NaN", "1e99", "00", r'"\ud800"', "[]", "[[1, 2, 3]]", "{}")


class Target:
    def __init__(self, place):
        self._path = eventful.copied_to(place)
        self._index = index_of(self._path)
        self._fingerprint = verification.verify(self._path).fingerprint
        self._true = what_it_tells(self._path, DAY, self._fingerprint)
        assert self._true
        self.places = list(_places(self._index))
        self.seeds = [f"{x}={y}".encode() for x, y in zip(self.places, itertools.cycle(ODD))]
        self.seeds += [
            b'absent/events=[[1, 3, "skipped"]]\nexports/since=1769900000',
            b'absent/hourly=[[28, 29, "overwritten"]]\nexports/until=1',
            b'crash_sources={"aF": "station.py"}',
        ]

    def feed(self, data):
        """A clear error, a mark of failed or incomplete, or the same figures. Returns the last."""
        index = copy.deepcopy(self._index)
        for line in data.decode(errors="replace").splitlines():
            with contextlib.suppress(LookupError, TypeError, ValueError):  # it names no place
                _change(index, *line.split("=", 1))
        if index == self._index:  # as with most mutations, and a report takes long
            return self._true
        put_index(self._path, index)
        told = what_it_tells(self._path, DAY, self._fingerprint)
        assert told in (None, self._true)
        with contextlib.suppress(FlowctlError):
            verification.verify(self._path, fingerprint=self._fingerprint)
        return told


def _places(table, prefix=""):
    for key, value in table.items():
        yield prefix + key
        if isinstance(value, dict):
            yield from _places(value, f"{prefix}{key}/")


def _change(index, place, text):
    *outer, key = place.split("/")
    for each in outer:
        index = index[each]
    if not text:
        del index[key]
        return
    try:
        index[key] = json.loads(text)
    except (ValueError, RecursionError):
        index[key] = text
