"""The metering station: its runs, and the cycle that adds them to the stored totals."""

from binascii import hexlify

from micropython import const

from flowcomputer import VERSION, alarms, features, heap, reasons
from flowcomputer.config.editor import Editor
from flowcomputer.config.lockout import Lockout
from flowcomputer.health import Health
from flowcomputer.inputs.bank import Inputs
from flowcomputer.records import archive, counters, frames, kinds, notes
from flowcomputer.records.alarm_log import AlarmLog
from flowcomputer.records.memory import Memory
from flowcomputer.records.storage import Storage
from flowcomputer.refusal import refusal
from flowcomputer.runner import Runner
from flowcomputer.runs import base
from flowcomputer.runs.gases import Gases

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from flowcomputer.config.schema import Settings
    from flowcomputer.hardware import Board, Budgets
    from flowcomputer.runs.base import BaseRun
    from flowcomputer.scheduler import Scheduler

_OPENING = "config.commit config.differences config.opening records.run_slots"
_MS_PER_ENTRY = const(200)  # of the cycle's period, for each alarm that it may log


class Station:
    """With no sound configuration it has no runs, and still keeps its records and answers."""

    bench: "Any" = None  # a bench test that is under way: see `ports.bench`

    def __init__(
        self, carrier: "Board", scheduler: "Scheduler", board: "Budgets", digest: bytes
    ) -> None:
        self.carrier = carrier
        self.scheduler = scheduler
        self.board: str = board.NAME
        self.firmware = hexlify(digest).decode()
        self.uptime_ms = 0
        self.settings: Settings = {}  # the tables outside the runs
        self.runs: list[BaseRun] = []
        self.totalizers: list[counters.Totalizer] = []  # one for each run
        self.reference_temperature = 293.15
        self.maintenance = False
        self._alarm_logs: list[AlarmLog] = []
        self._broken: set[BaseRun] = set()  # runs that have not taken their settings
        self._half_set: set[BaseRun] = (
            set()
        )  # runs whose change ran out of heap, until it is retried
        self.storage = storage = Storage(carrier, board.ARCHIVE_BYTES)
        self.editor = Editor(self)
        self.gases = Gases(self._log_at_once)
        storage.signer.wake = self.wake_jobs
        storage.signer.unsettled = self.editor.committing
        with heap.Using(_OPENING):
            from flowcomputer.config import opening

            opening.open_storage(storage)
            self.health = Health(self)
            self.lockout = Lockout(storage)
            jobs = [storage.periods, self.editor, storage.signer, self.gases]
            self.runner = Runner(jobs, self.health.report, self.wake_jobs)
            storage.notice_firmware(self.firmware[:16], VERSION)
            self._build(opening.stored_settings(storage, self.health.report))
        hours = storage.journal.archives[frames.HOURLY]
        hours.allow(archive.hourly_budget(board.ARCHIVE_BYTES[frames.HOURLY], len(self.runs)))
        storage.ledger.commit()

    @property
    def sealed(self) -> bool:
        return self.carrier.sealed()

    def log(self, code: int, subject: str = "", old: str = "", new: str = "") -> None:
        self.storage.journal.log(code, subject, old, new)

    def _log_at_once(self, code: int, subject: str, old: str, new: str) -> None:
        self.log(code, subject, old, new)
        self.storage.commit_durably()

    def require_changeable(self) -> None:
        """Raises ValueError unless a change can be logged."""
        self.health.watch_seal(0)
        journal = self.storage.journal
        if journal.events_full():
            raise refusal(reasons.EVENT_LOG_FULL)
        if journal.flash_failed:
            raise refusal(reasons.FLASH_FAILED)

    def configure(self, tree: "Settings") -> None:
        """Take the tables outside the runs."""
        self.settings = {key: tree[key] for key in tree if key != "run"}
        site = tree["site"]
        self.reference_temperature = site["reference_temperature"]
        self.maintenance = site["maintenance"] or bool(features.BENCH_TEST and self.bench)
        self.storage.periods.use_reference(self.reference_temperature)
        self.storage.periods.configure(site, self.storage.ledger.seconds)
        self.gases.configure(site)
        self.inputs.configure(tree)
        self.adopt_tasks()

    def configure_run(self, name: str, settings: "Settings") -> None:
        """If this raises MemoryError, the run's gas is disturbed until it is called again."""
        run = self.run_named(name)
        heap.build(len(self.runs))
        try:
            run.medium = (settings.get("gas") or settings.get("fluid") or {}).get("kind", "")
            run.configure(settings, self)
            self._attach_watchers(run, settings)
            self._follow_composition(run, settings)
            self._broken.discard(run)
            self._half_set.discard(run)
        except Exception as error:
            if isinstance(error, MemoryError) and run not in self._broken:
                self._half_set.add(run)
                raise
            self._broken.add(run)
            self.health.report(name, error)
        self.adopt_tasks()

    def _attach_watchers(self, run: "BaseRun", settings: "Settings") -> None:
        chromatograph = settings.get("gas", {}).get("chromatograph")
        kept = run.watchers[:1] if chromatograph else ()
        if chromatograph and not kept:
            from flowcomputer.runs.analysis import Analysis

            kept = (Analysis(run.name, chromatograph, self),)
        if "monitor" in settings:
            from flowcomputer.runs.monitors import Monitors

            kept += (Monitors(settings["monitor"], self),)
        if "prover" in settings:
            from flowcomputer.runs.proving import Capture

            kept += (Capture(run, settings["prover"], self),)
        if kept:
            run.watchers = kept

    def _follow_composition(self, run: "BaseRun", settings: "Settings") -> None:
        gas, periods = self.gases.gases.get(run.name), self.storage.periods
        if gas and gas.composition():
            from flowcomputer.records.mixtures import Mixtures

            periods.mixtures = periods.mixtures or Mixtures(self.storage.ledger)
            slot = self.totalizers[self.runs.index(run)].slot
            periods.mixtures.follow(slot, gas, settings["gas"].get("chromatograph"))

    def run_named(self, name: str) -> "BaseRun":
        for run in self.runs:
            if run.name == name:
                return run
        raise refusal(reasons.NO_RUN_NAMED, name)

    def total(self, counter: int) -> int:
        """The station's total: that of all nozzle runs, with any that have been removed."""
        ledger = self.storage.ledger
        if features.IN_TOTAL:
            timed = counter not in kinds.TOTALS  # a time is never subtracted
            signs = {run.name: abs(run.sign) if timed else run.sign for run in self.runs}
            return sum(
                counters.value(ledger.counters, slot, counter) * signs.get(entry[notes.NAME], 1)
                for slot, entry in enumerate(ledger.notes.runs)
                if entry[notes.KIND] == kinds.NOZZLE
            )
        return sum(
            counters.value(ledger.counters, slot, counter)
            for slot, entry in enumerate(ledger.notes.runs)
            if entry[notes.KIND] == kinds.NOZZLE
        )

    def total_rate(self, index: int) -> float:
        if features.IN_TOTAL:
            nozzles = [run for run in self.runs if run.kind == kinds.NOZZLE]
            return sum((run.rates[index] * run.sign for run in nozzles), 0.0)
        return sum((run.rates[index] for run in self.runs if run.kind == kinds.NOZZLE), 0.0)

    def cycle(self) -> None:
        storage = self.storage
        clock, ledger = storage.clock, storage.ledger
        elapsed = clock.advance()
        self.uptime_ms += elapsed
        self.inputs.begin_cycle(elapsed)
        for run, totalizer in zip(self.runs, self.totalizers):
            self._measure(run, totalizer, elapsed)

        # A cycle that spans the end of an hour is shared between the two hours.
        remaining, end = elapsed, storage.periods.next_close
        if clock.seconds >= end:
            remaining = min(elapsed, (clock.seconds - end) * 1000 + clock.ms)
            self._count(elapsed - remaining)
            ledger.seconds, ledger.ms = end, 0
            storage.periods.close(end, end)
        self._count(remaining)
        ledger.seconds, ledger.ms = clock.seconds, clock.ms

        # An entry takes 12 ms. When many runs have one, some of them wait for the next cycles.
        entries = max(1, self.scheduler.period_ms // _MS_PER_ENTRY)
        for run, alarm_log in zip(self.runs, self._alarm_logs):
            entries -= alarm_log.update(run.alarms, elapsed, entries)
        self.lockout.advance(elapsed)
        self.health.update(elapsed)
        ledger.commit()
        self.wake_jobs()

    def _measure(self, run: "BaseRun", totalizer: counters.Totalizer, elapsed: int) -> None:
        """A run that fails counts nothing, and does not stop the others."""
        try:
            if run not in self._broken:
                run.measure(elapsed)
                if run in self._half_set:
                    run.alarms |= alarms.CALCULATION_FAILED
                    run.state = base.DISTURBED if run.state == base.FLOWING else run.state
                for watcher in run.watchers:
                    watcher.watch(run, elapsed)
                totalizer.take(run.rates, run.means, run.extras)
                return
        except Exception as error:
            self.health.report(run.name, error)
        run.state, run.alarms = base.STOPPED, alarms.CALCULATION_FAILED
        for values in (run.rates, run.means, run.extras):
            base.fill(values, (0.0,) * len(values))
        totalizer.drop()

    def _count(self, ms: int) -> None:
        if not self.runs:  # the settings are lost, and the gas flows on
            self.storage.periods.add_downtime((self.storage.ledger.ms + ms) // 1000)
        for run, totalizer in zip(self.runs, self.totalizers):
            group: int | None = None
            if self.maintenance:  # its signals say nothing of the line, even if they show no flow
                group = kinds.MAINTENANCE
            elif run.state != base.STOPPED:
                group = kinds.PLAIN if run.state == base.FLOWING else kinds.DISTURBED
            totalizer.add(group, ms, run.known, self.maintenance or run.counting())
            if run.alarms:
                totalizer.count_alarms(run.alarms, ms)
                if features.HOT_WATER and run.state and run.limits:
                    totalizer.count_limits(run.limits, ms)

    def _build(self, tree: "Settings | None") -> None:
        storage, scheduler = self.storage, self.scheduler
        if tree:
            scheduler.period_ms = round(tree["site"]["cycle"] * 1000)
        self.inputs = Inputs(self.carrier, scheduler.period_ms, Memory(storage.ledger))
        scheduler.add(storage.clock)
        scheduler.add_flash_writer(storage)
        scheduler.add_flash_writer(self.runner)
        if not tree:
            return
        self.configure(tree)
        from flowcomputer.records import run_slots

        runs = tree["run"]
        heap.build(len(runs))
        wanted = [[name, kinds.TYPES.index(runs[name]["type"])] for name in runs]
        slots = run_slots.assign(wanted, storage.ledger, storage.journal, storage.periods)
        for name, slot in zip(runs, slots):
            kind = kinds.TYPES.index(runs[name]["type"])
            module = __import__("flowcomputer.runs." + kinds.TYPES[kind], None, None, ["Run"])
            run = module.Run(name)
            if features.IN_TOTAL:
                run.sign = {"subtract": -1, "none": 0}.get(runs[name].get("in_total"), 1)
            self.runs.append(run)
            self._broken.add(run)
            self.totalizers.append(
                counters.Totalizer(storage.ledger.counters, slot, kind, storage.ledger.hour)
            )
            self._alarm_logs.append(AlarmLog(name, storage.ledger, storage.journal, run))
        for run in self.runs:
            self.configure_run(run.name, runs.pop(run.name))

    def adopt_tasks(self) -> None:
        for task in self.inputs.tasks():
            self.scheduler.add(task)
        self.wake_jobs()

    def wake_jobs(self) -> None:
        """There may be new long work, or something to write to flash."""
        if self.storage.busy():
            self.scheduler.wake(self.storage)
        self.runner.replan()
        self.scheduler.wake(self.runner)
