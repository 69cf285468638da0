"""The home pages: one for each run, and one for the sum of each fluid that has several."""

from flowcomputer import alarms, heap
from flowcomputer.drivers import keys
from flowcomputer.panel import text
from flowcomputer.panel.menu_job import Menu
from flowcomputer.panel.screen import WIDTH
from flowcomputer.records import frames, kinds
from flowcomputer.runs import base

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.panel.page import Displayed, Ports, Rows, Shown
    from flowcomputer.readout import Readout

_YESTERDAY = "readout records.cursor records.fields records.entries panel.yesterday"
_YESTERDAY_BYTES = 12_000


class Home:
    def __init__(self, station: "Displayed", ports: "Ports") -> None:
        heap.use("readout")
        from flowcomputer import readout

        self.station = station
        self.ports = ports
        self.menu = Menu()
        self.index = 0
        self._sums = [indexes for indexes in readout.fluids(station) if len(indexes) > 1]
        self.pages = max(1, len(station.runs) + len(self._sums))
        self._day = 0  # the number of the record that `_yesterday` is from
        self._yesterday: list[int | None] = [None] * len(station.runs)

    @property
    def run(self) -> "base.BaseRun | None":
        """None on the page of a sum."""
        runs = self.station.runs
        return runs[self.index] if self.index < len(runs) else None

    def indexes(self) -> "list[int]":
        """Those of the runs that this page shows."""
        beyond = self.index - len(self.station.runs)
        return [self.index] if beyond < 0 else self._sums[beyond] if self._sums else []

    def readout(self) -> "Readout | None":
        heap.use("readout")
        from flowcomputer.readout import Readout

        return Readout(self.station, self.indexes()) if self.station.runs else None

    def title(self) -> str:
        run, shown = self.run, self.readout()
        if run:
            return run.name
        if shown and len(shown.runs) < len(self.station.runs):
            return "Σ " + text.label(shown.fluid)
        return text.label("station")

    def press(self, key: int) -> "Shown":
        if key == keys.OK:
            heap.use("panel.menus")
            from flowcomputer.panel.menus import Opening

            return Opening(self)
        step = 1 if key == keys.DOWN else -1
        self.index = 0 if key == keys.BACK else (self.index + step) % self.pages
        return self

    def draw(self) -> "Rows":
        heap.hold(self, "panel.figures")
        from flowcomputer.panel import figures

        yield None
        run, shown = self.run, self.readout()
        if not shown:
            yield text.heading(self.title())
            for name in ("", "no_site", "", "no_site_remedy", "flowctl flash", ""):
                yield text.label(name)
        elif shown.quantities:
            yield from self._read_yesterday()
            yield from figures.counted(self, shown, self._yesterday)
        elif run:
            yield from figures.humidity(run)
        yield None
        status = self.status()
        if self.pages > 1:
            corner = "%d/%d" % (self.index + 1, self.pages)
        else:
            storage = self.station.storage
            corner = text.moment(storage.journal.local(storage.clock.seconds))[11:16]
        yield text.pair(status, corner) if len(status + corner) < WIDTH else status

    def status(self) -> str:
        """The first alarm and the count of all, with this run's first and other runs' last.

        A missing converter goes before them, for it is their cause.
        """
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
            missing = [name for name in station.carrier.missing() if name.isupper()]
            if missing:
                first = text.label("no_part") + " " + ", ".join(missing)
            return text.fit("⚠%s %s" % (count if count > 1 else "", first))
        if not run or not kinds.QUANTITY_NAMES[run.kind]:
            return "✓ " + text.label("no_alarms")
        return ("⚠ " if run.state == base.DISTURBED else "✓ ") + text.label(
            base.STATE_NAMES[run.state]
        )

    def _read_yesterday(self) -> "Rows":
        storage = self.station.storage
        last = storage.journal.archives[frames.DAILY].last
        if last != self._day and (heap.fits(_YESTERDAY_BYTES) or not storage.busy()):
            heap.hold(self, "panel.figures " + _YESTERDAY)
            while heap.load(_YESTERDAY):
                yield None
            from flowcomputer.panel import yesterday

            self._yesterday = yield from yesterday.read(self.station, last)
            self._day = last
