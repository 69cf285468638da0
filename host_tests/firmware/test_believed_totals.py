"""A whole station through wild readings, clock jumps, power cuts and flipped bits, in any order.

The totals are watched after every cycle. The model knows only what each input was made to show.
"""

import contextlib
import math
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule, run_state_machine_as_test

from flowcomputer.records import kinds
from flowctl.sim.chips.fm25v02 import SIZE, PowerCut
from host_tests.support.rig import Rig
from host_tests.support.station import device_alarms, logged_in, periods, seconds
from host_tests.support.whole_station import CYCLE_S, INPUTS, RUNS, SITE

START = "2026-01-31T23:57:00"  # an hour, a day and a month are about to close
# A silent instrument's reading lasts 10 s and a cycle; then it has to be polled, and counted.
GRACE_S = 10 + 4 * CYCLE_S
# A frequency and a flow's average are a few cycles behind a change.
STEP_S = GRACE_S + 3 * CYCLE_S
YEAR_S = 365 * 86400
TABLE = "tables/" + b"steam".hex() + ".vapour"


class WholeStation(RuleBasedStateMachine):
    def __init__(self, flashed):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        shutil.copytree(flashed, self.folder / "flash")
        self.flashed = flashed
        self.rig = Rig(self.folder, start=START + "+03:00")
        self.shown, self.changed_at = {}, {}
        self.clock_is_wrong = self.table_is_damaged = self.has_failed = False
        for name, each in INPUTS.items():
            self.show(name, each.honest[0])
        self.totals = None
        self.start()

    # What happens to the station.

    @rule(name=st.sampled_from(sorted(INPUTS)), pick=st.integers(0, 19), brief=st.booleans())
    def wild_reading(self, name, pick, brief):
        before, wild = self.shown[name], INPUTS[name].wild
        self.show(name, wild[pick % len(wild)])
        if brief:
            self.watch(CYCLE_S)
            self.show(name, before)
        self.watch(STEP_S)

    @rule(name=st.sampled_from(sorted(INPUTS)), pick=st.integers(0, 2))
    def honest_reading(self, name, pick):
        self.show(name, INPUTS[name].honest[pick])
        self.watch(STEP_S)

    @rule(by=st.sampled_from([-26 * YEAR_S, -3600, 3600, 40 * YEAR_S, None]))
    def clock_chip_jumps(self, by):
        chip = self.rig.model.rtc
        if not self.clock_is_wrong:
            chip.set_time(chip.time() + by) if by else chip.stop()
            self.watch(STEP_S)
            self.clock_is_wrong = True
        self.watch(CYCLE_S)

    @rule(off=st.sampled_from([1, 200, 7200]), byte=st.none() | st.integers(0, 2500))
    def power_cut(self, off, byte):
        if byte is not None:
            self.rig.model.fram.cut_power_after(byte)
            with contextlib.suppress(PowerCut):
                self.watch(3 * CYCLE_S)
            self.rig.model.fram.cut_power_after(None)
        self.rig.power_off(off)
        self.start()

    @rule(
        place=st.sampled_from(["FRAM", "data/config", "data/key", "data/checkpoint", TABLE]),
        at=st.integers(0, SIZE - 1),
        bit=st.integers(0, 7),
    )
    def bit_flips_while_off(self, place, at, bit):
        self.rig.power_off(1)
        memory, path = self.rig.model.fram.memory, self.rig.root / place
        if place == "FRAM":
            used = [address for address, byte in enumerate(memory) if byte]
            memory[used[at % len(used)]] ^= 1 << bit
        elif path.exists() and not (place == TABLE and self.table_is_damaged):
            data = bytearray(path.read_bytes())
            data[at % len(data)] ^= 1 << bit
            path.write_bytes(data)
            self.table_is_damaged |= place == TABLE
        self.start(cycles_lost=place == "FRAM")

    @rule(closed=st.booleans())
    def seal(self, closed):
        self.rig.set(SEAL=int(closed))
        self.watch(CYCLE_S)

    @rule()
    def engineer_recovers(self):
        """With the seal open and the instruments mended, all is as it should be again."""
        rig = self.rig
        rig.set(SEAL=0)
        for name, each in INPUTS.items():
            self.show(name, each.honest[0])
        if self.table_is_damaged:
            shutil.copy(self.flashed / TABLE, rig.root / TABLE)
            self.table_is_damaged = False
            rig.power_off(1)
            self.start()
        engineer = logged_in(rig)
        engineer.set_clock(seconds(START) + rig.clock.us // 10**6)
        engineer.set({"run.nozzle.pressure.substitute": 1.1e6 + rig.clock.us % 1000})
        engineer.log_out()
        self.clock_is_wrong, self.totals = False, self.read_totals()
        self.watch(STEP_S)
        assert [run.name for run in rig.app.station.runs if run.alarms] == []
        assert set(device_alarms(rig)) <= {"late_cycle"}

    def teardown(self):
        try:
            if not self.has_failed:
                self.engineer_recovers()
                self.check_periods()
        finally:
            shutil.rmtree(self.folder)

    # The means.

    def show(self, name, value):
        self.rig.set(**INPUTS[name].signals(name, value))
        self.shown[name], self.changed_at[name] = value, self.rig.clock.us

    def start(self, cycles_lost=0):
        with self.judged():
            self.rig.power_on()
            self.changed_at = dict.fromkeys(INPUTS, self.rig.clock.us)
            assert len(self.rig.app.station.runs) == SITE.count("[[run]]"), "metering has stopped"
            before, self.totals = self.totals, self.read_totals()
            for name, counted in (before or {}).items():
                spare = cycles_lost * CYCLE_S * self.last_rates.get(name, 0)
                lost = sum(counted) - sum(self.totals[name])
                assert name == "heat" or lost <= 1.01 * spare, f"{name}: a restart has lost {lost}"
        self.last_rates = {}
        self.watch(STEP_S)

    def read_totals(self):
        """By run: its normal and its disturbed total, in kg or MJ."""
        station = self.rig.app.station
        return {
            run.name: (totalizer.total(kinds.PLAIN) / 1e6, totalizer.total(kinds.DISTURBED) / 1e6)
            for run, totalizer in zip(station.runs, station.totalizers, strict=True)
        }

    def watch(self, duration):
        """In steps of half a cycle, so that no two cycles are seen as one."""
        for _ in range(2 * math.ceil(duration / CYCLE_S)):
            cycles = self.rig.app.scheduler.cycles
            self.rig.doze(CYCLE_S / 2)
            if self.rig.app.scheduler.cycles != cycles:
                before, self.totals = self.totals, self.read_totals()
                with self.judged():
                    for run in self.rig.app.station.runs:
                        normal, disturbed = map(
                            float.__sub__, self.totals[run.name], before[run.name]
                        )
                        self.check_cycle(run, normal, disturbed)
                        self.last_rates[run.name] = (normal + disturbed) / CYCLE_S
                    if self.clock_is_wrong:
                        assert "clock_failed" in device_alarms(self.rig), "a wrong clock is trusted"

    @contextlib.contextmanager
    def judged(self):
        self.has_failed = True
        yield
        self.has_failed = False

    # What must hold.

    def check_cycle(self, run, normal, disturbed):
        name, model = run.name, RUNS[run.name]
        now = self.rig.clock.us
        settled = [x for x in model.inputs if now - self.changed_at[x] > GRACE_S * 1e6]
        wild = [x for x in settled if self.shown[x] not in INPUTS[x].honest]
        damaged = self.table_is_damaged and name in ("steam", "heat")
        # The first cycle after a start may have to make up for an instrument that was late.
        assert abs(normal) <= 2 * CYCLE_S * model.capacity, f"{name}: {normal} is beyond capacity"
        if disturbed:
            assert run.alarms, f"{name}: {disturbed} is counted apart with no alarm"
        if wild or damaged:
            shown = {x: self.shown[x] for x in wild}
            assert not normal, f"{name}: {normal} is normal, though {shown} cannot be believed"
            reading = self.shown.get(model.meter)
            idle = reading is not None and model.meter not in wild and not model.mass(reading)
            assert run.alarms or idle or name == "heat", f"{name}: no alarm for {shown}"
        elif len(settled) == len(model.inputs) and name != "heat":
            assert not disturbed and not run.alarms, f"{name}: an honest reading is doubted"
        if model.meter in settled and model.meter not in wild:
            measured = model.mass(self.shown[model.meter]) * CYCLE_S
            assert normal + disturbed == pytest.approx(measured, rel=0.01, abs=0.011), (
                f"{name}: {normal + disturbed} is counted of the {measured} that was measured"
            )
        if name == "nozzle" and len(settled) == len(model.inputs):
            assert normal + disturbed > 0, "nozzle: nothing is counted, though it has substitutes"
        if name == "heat" and len(settled) == len(model.inputs):
            assert normal + disturbed >= 0, f"heat: {normal + disturbed} is made up"

    def check_periods(self):
        """Once all periods have closed, those of each archive add up to the totals."""
        self.rig.power_off(32 * 86400)
        self.rig.power_on()
        totals = self.read_totals()
        self.rig.doze(2 * CYCLE_S)
        for archive in ("hourly", "daily", "monthly"):
            closed = periods(self.rig, archive)
            for name, expected in totals.items():
                added = [
                    sum(each.runs[name][group] for each in closed if name in each.runs) / 1e6
                    for group in (kinds.PLAIN, kinds.DISTURBED)
                ]
                assert tuple(added) == expected, f"{name}: the {archive} records do not add up"


def explore(tmp_path, examples, steps, machine=WholeStation):
    flashed = Rig(tmp_path, SITE).root
    run_state_machine_as_test(
        lambda: machine(flashed),
        settings=settings(
            max_examples=examples,
            stateful_step_count=steps,
            derandomize=True,
            database=None,
            deadline=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        ),
    )


def test_only_what_is_believed_is_normal_and_nothing_measured_is_lost(tmp_path):
    explore(tmp_path, examples=12, steps=15)


@pytest.mark.exhaustive
def test_the_same_holds_over_many_longer_histories(tmp_path):
    explore(tmp_path, examples=120, steps=30)
