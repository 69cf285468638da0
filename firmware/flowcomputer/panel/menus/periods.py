"""The hourly, daily and monthly archives, for one run or for the sum of a fluid's."""

from micropython import const

from flowcomputer import alarms, features
from flowcomputer.panel import text
from flowcomputer.panel.menus.pages import item, volume, wrapped
from flowcomputer.panel.menus.records import Browser, nth
from flowcomputer.records import frames, kinds
from flowcomputer.records.entries import Period
from flowcomputer.records.reading import decimal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.panel.menus.pages import Items, Page
    from flowcomputer.readout import Readout
    from flowcomputer.records.entries import Entry
    from flowcomputer.records.reading import Record

_DAY = const(86400)


class Periods(Browser):
    """Every screen names the archive, the run and the period."""

    def describe(self, record: "Record") -> "Items":
        home, period = self.home, Period(self.frame)
        shown = home.readout()
        self.title = text.label(frames.ARCHIVES[period.archive] + ".short") + ": " + home.title()
        start = period.start + period.offset
        if features.SUMMER_TIME and (zone := home.station.storage.journal.zone):
            start = period.start + zone.offset_beside(period.start, period.time, period.offset)
        ends = [text.moment(time)[:16] for time in (start, period.time + period.offset)]
        self.subtitle = _name(period, *ends)
        wanted = [(run.name, run.kind) for run in shown.runs] if shown else []
        found: list[Entry] = []
        for entry in period.entries(home.station.storage.run_names()):
            if (entry.name, entry.kind) in wanted:
                found.append(entry)
            yield None
        if not (shown and found):
            yield wrapped(text.label("no_run"))
            return
        grown = [sum([each.values[at] for each in found]) for at in range(kinds.ALL_COUNTERS)]
        if features.IN_TOTAL:
            own = {entry.name: entry.values for entry in found}
            for at in kinds.TOTALS:
                grown[at] = shown.net([own[x.name][at] if x.name in own else 0 for x in shown.runs])
        disturbed, maintenance = grown[kinds.DISTURBED :][:3], grown[kinds.MAINTENANCE :][:3]
        if any(disturbed + maintenance) or grown[kinds.REVERSE] or period.flags:
            self.subtitle = text.pair(self.subtitle, "⚠")
        billed = [plain + more for plain, more in zip(grown[kinds.PLAIN :], disturbed)]
        energy = grown[kinds.ENERGY] + grown[kinds.DISTURBED_ENERGY]
        yield from self._quantities(shown, "", billed, energy)
        if home.run:
            if features.METER_INDEX:
                closing = found[0].meter_indexes()[1]
                yield None if closing is None else volume("index", closing)
            yield from _means_and_times(found[0])
        if any(disturbed):
            yield from self._quantities(shown, "of_which", disturbed, grown[kinds.DISTURBED_ENERGY])
        if any(maintenance):
            yield from self._quantities(shown, "maintenance_gas", maintenance, 0)
        if grown[kinds.REVERSE]:
            yield [text.label("reverse_flow")] + self._quantity("mass_kg", grown[kinds.REVERSE])
        for name in alarms.names(period.flags, frames.FLAG_NAMES):
            yield wrapped("⚠ " + text.label(name))
        yield item(text.label("from"), ends[0]) + item(text.label("to"), ends[1])

    def _quantities(self, shown: "Readout", title: str, grown: "list[int]", energy: int) -> "Items":
        rows = [text.heading(text.label(title))] if title else []
        for index in shown.counted():
            rows += self._quantity(shown.quantities[index], grown[index])
            yield None
        yield rows + (self._quantity("energy_MJ", energy) if energy else [])

    def _quantity(self, name: str, millionths: int) -> "list[str]":
        title, unit, millionths = text.quantity(self.home.run, name, millionths)
        return item(text.symbol(name, title), text.joined(text.fixed(millionths, 3), unit))


def _name(period: Period, start: str, end: str) -> str:
    """A period is named by its start, as in a report."""
    if period.archive == frames.HOURLY:
        return "%s…%s %s" % (start[:13], end[11:13], text.label("o_clock"))
    if period.archive == frames.DAILY:
        return (start if period.day is None else text.moment(period.day * _DAY))[:10]
    if period.month is None:
        return start[:7]
    return "%d-%02d" % (period.month // 12, period.month % 12 + 1)


def _means_and_times(entry: "Entry") -> "Items":
    values = entry.values
    if entry.known_ms:
        for index, (name, _, zero, decimals) in enumerate(kinds.MEANS[entry.kind]):
            title, unit = text.entry(name)
            shown = decimal(values[kinds.SUMS + index] - zero, decimals)
            yield item(text.symbol(name, title), text.joined(shown, unit))
    weighted = entry.weighted
    for name, value in (
        ("dp_kPa", weighted.differential / 1000 if weighted else None),
        ("standard_density_kg_m3", entry.standard_density),
        ("calorific_MJ_m3", entry.calorific_value),
    ):
        if value:
            title, unit = text.entry(name)
            yield item(title, text.joined(text.number(value, 5), unit))
    for index, ms in enumerate(values[kinds.TIMES : kinds.COUNTERS]):
        if ms or not index:
            seconds = (ms + 500) // 1000
            shown = "%d:%02d:%02d" % (seconds // 3600, seconds // 60 % 60, seconds % 60)
            yield item(nth(kinds.TIME_NAMES, index), shown)


def open_page(menu: "Page", name: str) -> Periods:
    return Periods(menu, name, frames.ARCHIVES.index(name))
