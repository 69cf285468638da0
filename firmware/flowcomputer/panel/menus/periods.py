"""The hourly, daily and monthly archives, for one run or for the station's total."""

from flowcomputer import alarms
from flowcomputer.panel import text
from flowcomputer.panel.menus.pages import item, wrapped
from flowcomputer.panel.menus.records import Browser, nth
from flowcomputer.records import frames, kinds
from flowcomputer.records.reading import Record, decimal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.panel.menus.pages import Items, Page


class Periods(Browser):
    def describe(self, record: Record) -> "Items":
        run = self.home.run
        self.title = "→" + text.moment(record.time + record.offset)[:16]
        start, flags, _ = record.period_head()
        kind = run.kind if run else kinds.NOZZLE
        found: list[list[int]] = []
        for name, its_kind, values in record.period_runs():
            if its_kind == kind and (not run or name == run.name):
                found.append(values)
            yield None
        if not found:
            yield wrapped(text.label("no_run"))
            return
        counted = [sum([values[at] for values in found]) for at in range(kinds.SUMS)]
        if any(counted[kinds.DISTURBED :]) or flags:
            yield ["⚠ " + text.label("see_more")]
        yield from self._quantities(kind, counted[: kinds.DISTURBED], [])
        if run:
            yield from _means_and_times(kind, found[0])
        for at in (kinds.DISTURBED, kinds.MAINTENANCE):
            if any(counted[at : at + 3]):
                title = text.label(kinds.GROUP_PREFIXES[at // 3] + "gas")
                yield from self._quantities(kind, counted[at : at + 3], [text.heading(title)])
        for name in alarms.names(flags, frames.FLAG_NAMES):
            yield wrapped("⚠ " + text.label(name))
        yield item(text.label("from"), text.moment(start + record.offset)[:16])

    def _quantities(self, kind: int, counted: "list[int]", rows: "list[str]") -> "Items":
        for name, millionths in zip(kinds.QUANTITY_NAMES[kind].split(), counted):
            title, unit, millionths = text.quantity(self.home.run, name, millionths)
            rows = rows + item(_short(name, title), text.joined(text.fixed(millionths, 3), unit))
            yield None
        yield rows


def _means_and_times(kind: int, values: "list[int]") -> "Items":
    if values[kinds.FLOW_TIME]:
        for index, (name, _, zero, decimals) in enumerate(kinds.MEANS[kind]):
            title, unit = text.entry(name)
            shown = decimal(values[kinds.SUMS + index] - zero, decimals)
            yield item(_short(name, title), text.joined(shown, unit))
    for index, ms in enumerate(values[kinds.TIMES : kinds.COUNTERS]):
        if ms or not index:
            seconds = (ms + 500) // 1000
            shown = "%d:%02d:%02d" % (seconds // 3600, seconds // 60 % 60, seconds % 60)
            yield item(nth(kinds.TIME_NAMES, index), shown)


def _short(name: str, title: str) -> str:
    """The symbol, where there is one, so that a period's main figures share a screen."""
    symbol = text.label(name + ".symbol")
    return title if symbol.endswith(".symbol") else symbol


def open_page(menu: "Page", name: str) -> Periods:
    return Periods(menu, name, frames.ARCHIVES.index(name))
