"""What must hold between the tables of a site file."""

import functools
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from flowcomputer.inputs import quality
from flowctl import gases
from flowctl.gases import steam_sites
from flowctl.i18n import _, language
from flowctl.site import elements, runs, wiring
from flowctl.site.mistakes import Mistakes, mistakes_of
from flowctl.site.tree import ROOT, Node, Settings
from flowctl.text import units

# Takes the place that goes before the messages of a check, and decides what a failure does.
Guard = Callable[[str], AbstractContextManager[None]]


@contextmanager
def _stop_at_first(place: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise Mistakes(mistakes_of(error, place)) from None


def check(tree: Settings, guard: Guard = _stop_at_first) -> list[str]:
    """Return the warnings. With no `guard`, raise ValueError, starting with the place."""
    root = Node(ROOT, tree)
    warnings: list[str] = []
    with guard(""):
        warnings += wiring.check(root)
    for node in root.walk():
        if node.table.module in ("signal", "transmitter"):
            with guard(node.place):
                found = _check_signal(node, tree["site"].get("atmospheric_pressure", 101325.0))
                warnings += [node.place + warning for warning in found]
    for name, run in tree.get("run", {}).items():
        place = f'run "{name}": '
        with guard(place):  # each of these rests on those before it
            runs.check(name, tree)
            found = [*elements.check(run), *gases.check_run(run, tree)]
            steam_sites.check(name, tree)
            warnings += [place + each for each in (*found, *steam_sites.warnings(name, tree))]
    return warnings


def _check_levels(signal: Settings) -> None:
    failed_low, low, high, failed_high = quality.loop_ends(signal)
    for key in sorted({"failure_levels", "saturation_levels"} & signal.keys()):
        if signal.get("unit", "mA") != "mA":
            raise ValueError(_("{key} is for a current; leave it out").format(key=key))
        if not (failed_low < low < 0 and 1 < high < failed_high):
            message = _("{key}: saturation lies beyond 4 and 20 mA, and failure beyond it")
            raise ValueError(message.format(key=key))


def _check_signal(node: Node, atmosphere: float) -> list[str]:
    signal, quantity = node.settings, node.quantity
    if signal.get("gauge") and quantity != "pressure":
        raise ValueError(_("gauge is for pressures only; leave it out"))
    _check_levels(signal)
    if quantity not in ("pressure", "temperature"):
        return []
    for key in ("operating", "substitute"):
        least = min(signal[key]) if key == "operating" and key in signal else signal.get(key, 1)
        if least < 0 or (least == 0 and (key == "operating" or quantity == "temperature")):
            message = _("{key} is absolute, so {value} is too low")
            raise ValueError(message.format(key=key, value=units.spoken(least, quantity)))
    if "range" not in signal or "operating" not in signal or "up_to" in signal:
        return []
    low, high = sorted(end + atmosphere * signal.get("gauge", 0) for end in signal["range"])
    # A gauge transmitter's range is usually named by the same round figure as the operating one.
    slack = 0.01 * (high - low)
    if low - slack <= signal["operating"][0] and signal["operating"][1] <= high + slack:
        return []
    symbol = units.shown_unit(high, quantity).symbol
    spoken = functools.partial(units.format, quantity=quantity, symbol=symbol, language=language())
    ends = {"low": spoken(low), "high": spoken(high)}
    if signal["operating"][0] >= high or signal["operating"][1] <= low:
        message = _("operating lies outside what the transmitter reads, {low} to {high}")
        raise ValueError(message.format(**ends))
    return [_("operating goes beyond what the transmitter reads, {low} to {high}").format(**ends)]
