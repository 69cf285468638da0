"""The simulated station's own controls: its signals, its display and its keys."""

import itertools
from typing import TYPE_CHECKING, NamedTuple

from flask import abort, g, redirect, render_template, request, url_for
from werkzeug.wrappers import Response

from flowctl.site.tree import ROOT, Node
from flowctl.ui.workspace import station_pages, workspace

if TYPE_CHECKING:
    from flowctl.sim.trial import Trial

pages = station_pages("simulator")

_WIDTH, _HEIGHT = 128, 64
_KEYS = 4
_LEAST_MA, _MOST_MA = 4.0, 20.0


class Loop(NamedTuple):
    """A 4-20 mA transmitter. `key` is that of its table, and `ends` its range in SI units."""

    input: str
    key: str
    quantity: str
    ends: list[float]
    milliamps: float
    broken: bool = False

    @property
    def value(self) -> float:
        share = (self.milliamps - _LEAST_MA) / (_MOST_MA - _LEAST_MA)
        return self.ends[0] + share * (self.ends[1] - self.ends[0])


def _trial() -> "Trial":
    trial = workspace().trial
    return trial if trial and g.station == workspace().trial_station else abort(404)


@pages.get("/simulator")
def show() -> str:
    signals, broken = _trial().signals, _trial().broken
    loops = [
        Loop(
            name,
            node.table.key,
            node.quantity or "",
            node.settings["range"],
            signals[name],
            name in broken,
        )
        for node in Node(ROOT, workspace().trial_settings).walk()
        if (name := node.settings.get("input", "")).startswith("AI") and name in signals
    ]
    return render_template("simulator.html", loops=loops, pixels=_pixels(_trial().display()))


@pages.get("/simulator/display")
def display() -> str:
    return render_template("display.html", pixels=_pixels(_trial().display()))


@pages.post("/simulator/signal")
def signal() -> Response:
    """Breaks a loop, or mends it."""
    if "milliamps" in request.form:
        level()
    _trial().set_broken(request.form["input"], "broken" in request.form)
    return redirect(url_for(".show"), 303)


@pages.post("/simulator/level")
def level() -> Response:
    """Each control sends only itself, so that one in another tab undoes nothing."""
    name, milliamps = request.form["input"], request.form.get("milliamps", 0.0, float)
    if name not in _trial().signals or not _LEAST_MA <= milliamps <= _MOST_MA:
        abort(400)
    _trial().set_signal(name, milliamps)
    return redirect(url_for(".show"), 303)


@pages.post("/simulator/key")
def press() -> Response:
    key = request.form.get("key", -1, int)
    _trial().press(key if 0 <= key < _KEYS else abort(400))
    return redirect(url_for(".show"), 303)


@pages.post("/simulator/end")
def end() -> Response:
    workspace().end_trial()
    return redirect(url_for("home.show"), 303)


def _pixels(memory: bytes) -> str:
    """The display's lit stretches, row by row, as an SVG path."""
    strokes = []
    for y in range(_HEIGHT):
        row, x = (byte >> y % 8 & 1 for byte in memory[y // 8 * _WIDTH :][:_WIDTH]), 0
        for lit, stretch in itertools.groupby(row):
            length = len(list(stretch))
            strokes += [f"M{x} {y}.5h{length}"] * lit
            x += length
    return "".join(strokes)
