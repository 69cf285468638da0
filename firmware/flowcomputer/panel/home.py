"""The home pages: one for each run, and one for the station's total.

A page has `draw()`, which yields its rows from the top, or None to give up the processor, and
`press(key)`, which returns the page to show next.
"""

from flowcomputer import alarms
from flowcomputer.drivers import keys
from flowcomputer.panel import text
from flowcomputer.panel.screen import LARGE
from flowcomputer.records import kinds
from flowcomputer.runs import base

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from flowcomputer.station import Station

    Rows = Iterator[str | None]


class Home:
    def __init__(self, station: "Station", ports: "Any") -> None:
        self.station = station
        self.ports = ports
        self.index = 0
        nozzles = sum(run.kind == kinds.NOZZLE for run in station.runs)
        self._pages = max(1, len(station.runs) + (nozzles > 1))

    @property
    def run(self) -> "base.BaseRun | None":
        """None on the station's page."""
        runs = self.station.runs
        return runs[self.index] if self.index < len(runs) else None

    def press(self, key: int) -> "Any":
        if key == keys.OK:
            from flowcomputer.panel.menus import Opening

            return Opening(self)
        step = 1 if key == keys.DOWN else -1
        self.index = 0 if key == keys.BACK else (self.index + step) % self._pages
        return self

    def draw(self) -> "Rows":
        station, run = self.station, self.run
        if self._pages > 1:
            corner = "%d/%d" % (self.index + 1, self._pages)
        else:
            local = station.books.clock.seconds + station.books.journal.offset
            corner = text.moment(local)[11:16]
        yield text.heading(run.name if run else text.label("station"), corner)
        if run:
            yield from self._run_rows(run)
        elif station.runs:
            yield from _counted(None, "vc_m3", station.total(1), station.total_rate(1))
            yield text.pair(*text.rate(None, "mass_kg", station.total_rate(0)))
            title, unit, total = text.quantity(None, "mass_kg", station.total(0))
            yield text.pair(title, text.joined(text.fixed(total, 3), unit))
        else:
            for name in ("", "no_site", "", "no_site_remedy", "flowctl flash", ""):
                yield text.label(name)
        yield self.status()

    def status(self) -> str:
        """The first alarm and the count of all, with this run's first and other runs' last."""
        station, run = self.station, self.run
        count = bin(station.health.alarms).count("1")
        first = ""
        for other in station.runs:
            if other.alarms:
                count += bin(other.alarms).count("1")
                first = first or text.label("alarm_in") + " " + other.name
        if run and run.alarms:
            first = text.label(alarms.names(run.alarms, alarms.RUN_NAMES)[0])
        elif station.health.alarms:
            first = text.label(alarms.names(station.health.alarms, alarms.DEVICE_NAMES)[0])
        if count:
            return text.fit("⚠%s %s" % (count if count > 1 else "", first))
        if not run or not kinds.QUANTITY_NAMES[run.kind]:
            return "✓ " + text.label("no_alarms")
        return ("⚠ " if run.state == base.DISTURBED else "✓ ") + text.label(
            base.STATE_NAMES[run.state]
        )

    def _run_rows(self, run: "base.BaseRun") -> "Rows":
        names = kinds.QUANTITY_NAMES[run.kind].split()
        if names:
            main = names.index("vc_m3") if "vc_m3" in names else 0
            total = self.station.tallies[self.index].total(kinds.PLAIN + main)
            yield from _counted(run, names[main], total, run.flows()[main])
        else:
            title, value, unit = text.mean(run, 2)
            yield text.joined(title, unit, ", ")
            yield LARGE + value
            yield _measured(run, 3, 0)
        yield _measured(run, 0, alarms.PRESSURE_FAILED)
        yield _measured(run, 1, alarms.TEMPERATURE_FAILED)


def _counted(run: "base.BaseRun | None", name: str, total: int, rate: float) -> "Rows":
    title, unit, total = text.quantity(run, name, total)
    yield text.joined(title, unit, ", ")
    yield LARGE + text.fixed(total, 3)
    yield text.pair(*text.rate(run, name, rate))


def _measured(run: "base.BaseRun", index: int, failed: int) -> str:
    title, value, unit = text.mean(run, index)
    return text.pair("⚠" + title if run.alarms & failed else title, text.joined(value, unit))
