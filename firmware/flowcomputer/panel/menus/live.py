"""Pages of the present: active alarms, live values, totals and intermediate values."""

from flowcomputer import alarms
from flowcomputer.panel import text
from flowcomputer.panel.menus.pages import Listing, item
from flowcomputer.records import kinds
from flowcomputer.runs import base

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.panel.home import Home
    from flowcomputer.panel.menus.pages import Items, Page


def open_page(menu: "Page", name: str) -> Listing:
    items = {"alarms": _alarms, "values": _values, "totals": _totals, "details": _details}[name]
    return Listing(menu, text.label(name), lambda: items(menu.home))


def _alarms(home: "Home") -> "Items":
    station = home.station
    sources = [(run.name, run.alarms, alarms.RUN_NAMES) for run in station.runs]
    sources.append((text.label("device"), station.health.alarms, alarms.DEVICE_NAMES))
    for title, mask, names in sources:
        rows = [text.fit(title)]
        for name in alarms.names(mask, names) if mask else ():
            yield rows + ["⚠ " + text.label(name)]
            rows = []
    if not any(source[1] for source in sources):
        yield ["✓ " + text.label("no_alarms")]


def _values(home: "Home") -> "Items":
    run = home.run
    for index, name in enumerate(_quantities(home)):
        rate = run.flows()[index] if run else home.station.total_rate(index)
        yield item(*text.rate(run, name, rate))
    if run:
        for index in range(len(run.means)):
            title, value, unit = text.mean(run, index)
            yield item(title, text.joined(value, unit))
        yield item(text.label("state"), text.label(base.STATE_NAMES[run.state]))


def _totals(home: "Home") -> "Items":
    """Each group is read in one step, so that its three totals belong to the same cycle."""
    run, station = home.run, home.station
    total = station.tallies[home.index].total if run else station.total
    names = _quantities(home)
    for group, prefix in enumerate(kinds.GROUP_PREFIXES if names else ()):
        totals = [total(3 * group + index) for index in range(len(names))]
        rows = [text.label((prefix or "plain_") + "gas")]
        for name, millionths in zip(names, totals):
            yield None
            title, unit, millionths = text.quantity(run, name, millionths)
            rows += [text.joined(title, unit, ", "), text.pair("", text.fixed(millionths))]
        yield rows


def _details(home: "Home") -> "Items":
    for name, value in home.run.all_details() if home.run else ():
        title, unit = text.entry(name)
        shown = text.number(value) if -1e15 < value < 1e15 else "---"
        yield item(title, text.joined(shown, unit))


def _quantities(home: "Home") -> "list[str]":
    return kinds.QUANTITY_NAMES[home.run.kind if home.run else kinds.NOZZLE].split()
