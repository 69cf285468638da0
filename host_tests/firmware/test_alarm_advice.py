"""Each alarm is raised, and its advice is held against what the totals do. It has one title."""

import contextlib
import errno
import math
import re
from unittest import mock

import pytest

from flowcomputer import alarms, signing
from flowcomputer.panel.screen import WIDTH
from flowcomputer.ports import operations
from flowcomputer.records import frames, kinds
from flowctl import i18n, paths
from flowctl.billing.report import words
from flowctl.device import session
from flowctl.errors import FlowctlError
from flowctl.site import starters
from flowctl.text import alarm_advice
from flowctl.text.locales import Locale
from host_tests.support.gas_meters import SECOND, rotary_site
from host_tests.support.meters import (
    LIMITS,
    LOOP,
    THERMOMETER,
    alternate,
    counting,
    mass_meter,
    modbus,
    ohms,
    plate,
    registers,
    split,
    water_circuit,
)
from host_tests.support.nozzle_sites import HEAD, milliamps, run_text
from host_tests.support.rig import Rig
from host_tests.support.rig_link import device_of
from host_tests.support.signals import metering, with_signal
from host_tests.support.station import (
    break_flash,
    device_alarms,
    logged_in,
    restart,
    run_alarms,
    segments,
    site_text,
    total,
)

NAMES = f"{alarms.RUN_NAMES} {alarms.DEVICE_NAMES}".split()

# What advice may say, and what must then be the only thing to grow.
CLAIMS = {
    "normal": "counted as usual|metering goes on|totals go on|totals are right|nothing is lost",
    "disturbed": "counted as disturbed",
    "uncounted": "the time is uncounted",
    "maintenance": "in the maintenance totals",
    "reverse": "in a total of its own",
    "nothing": "nothing is counted",
}
COUNTERS = {
    "normal": kinds.PLAIN,
    "disturbed": kinds.DISTURBED,
    "maintenance": kinds.MAINTENANCE,
    "reverse": kinds.REVERSE,
}

NOZZLE = site_text()
NO_SUBSTITUTES = re.sub(r"substitute = .*", "", NOZZLE)
TEMPLATE = starters.text("natural-gas")
STEAM = starters.text("steam-heat")
PRESSURE = 'input = "AI1"\nrange = ["0 MPa", "2.5 MPa"]\n'
STANDBY = NOZZLE + '[[run.pressure.extra]]\ninput = "AI3"\nrange = ["0 MPa", "2.5 MPa"]'
FILTER = NOZZLE + '[run.monitor.filter_drop]\ninput = "AI3"\nrange = ["0 kPa", "16 kPa"]\n'
QUICKLY_STALE = re.sub(r'max_age = ".*?"', 'max_age = "60 s"', starters.text("digital"))
CLOSED = water_circuit('circuit = "closed"', cycle=2)
HOT_WATER = water_circuit(LIMITS, cycle=4, board="pico2")
REEDS = rotary_site(tables=SECOND, tamper_input="DI1", k_factor=10)
DP = 'input = "AI3"\nrange = ["0 kPa", "40 kPa"]'
WATER = {"FI1": 10, "FI2": 10, "RTD1": ohms(90), "RTD2": ohms(60)}


def limited(quantity, limit):
    return with_signal(quantity, (PRESSURE if quantity == "pressure" else THERMOMETER) + limit)


def failing(*_):
    raise KeyError("planted")


def lose(pattern):
    def fault(rig):
        for path in rig.root.glob(pattern):
            path.write_bytes(b"lost")
        restart(rig)

    return fault


def gas_with_no_table(rig):
    """The power fails before the device has found that out, and has taken the gas back."""
    rig.leave_free(8000)
    logged_in(rig).set({"run.line1.gas.mole_percent": {"n_butane": 100}})
    rig.leave_free(100_000)
    restart(rig)
    rig.run(60, lambda: run_alarms(rig))


def signing_finds_no_heap(rig):
    signer = rig.app.station.storage.signer
    signer.work = mock.Mock(side_effect=MemoryError)
    signer.ask()
    rig.doze(10)


def flash_fails(rig):
    break_flash(rig, errno.EIO)
    restart(rig, 3600)


def event_log_fills(rig):
    archive = rig.app.station.storage.journal.archives[frames.EVENTS]
    archive.most_segments = 3
    engineer = logged_in(rig)
    with pytest.raises(FlowctlError, match="the event log is full"):
        for step in range(400):
            engineer.set({"site.name": f"{step:064}"})


def passwords_are_guessed(rig):
    logged_in(rig)
    for _ in range(5):
        with contextlib.suppress(FlowctlError):
            session.log_in(device_of(rig), "engineer", "a guess")


def record_is_damaged(rig):
    for _ in range(3):
        restart(rig, 3600)
        rig.run(1)
    (path,) = segments(rig, "hourly")
    data = bytearray(path.read_bytes())
    data[frames.length_at(data, 0) + 2] ^= 0x40  # the second record's length
    path.write_bytes(data)
    restart(rig)
    device_of(rig).ask(operations.LOCATE, b"\0\0\0\0\2")


def key_is_lost(rig):
    for name in signing.SIGNING_FILES:
        (rig.root / name).write_bytes(b"lost")
    restart(rig, 86400)


def task_fails(rig):
    rig.app.panel.step = failing
    rig.app.scheduler.wake(rig.app.panel)
    rig.run(1)


def small_flow(idle, **signals):
    def fault(rig):
        rig.set(AI3=4, AI4=4 if idle else 5)
        rig.doze(3)
        rig.set(**signals)

    return fault


def pulsate(rig):
    alternate(rig, "AI3", (5, 13), 1, 30)
    rig.doze = rig.run  # which converts between the cycles


def case(alarm, effect, text=NOZZLE, fault=None, run=0, **signals):
    """`signals` and `fault` come once the station is metering."""
    return pytest.param(alarm, effect, text, fault, run, signals, id=f"{alarm}-{effect}")


CASES = [
    case("pressure_failed", "disturbed", AI1=0),
    case("pressure_failed", "uncounted", NO_SUBSTITUTES, AI1=0),
    case("temperature_failed", "disturbed", AI2=0),
    case("temperature_failed", "uncounted", NO_SUBSTITUTES, AI2=0),
    case(
        "temperature_failed",
        "normal",
        STEAM.replace('kind = "steam"', 'kind = "saturated_steam"'),
        RTD1=math.inf,
    ),
    case("input_failed", "disturbed", mass_meter(LOOP + 'substitute = "9 t/h"'), AI3=0),
    case("input_failed", "uncounted", mass_meter(LOOP), AI3=0),
    case("temperature_failed", "disturbed", mass_meter(LOOP, temperature=THERMOMETER), AI2=0),
    case("input_failed", "disturbed", TEMPLATE, AI4=0),
    case("input_failed", "normal", STEAM.replace('value = "5 C"', THERMOMETER), run=2, AI2=0),
    case("outside_table", "disturbed", AI2=5),
    case("not_choked", "disturbed", TEMPLATE, AI1=12, AI4=10.8),
    case("reynolds_range", "disturbed", HEAD + run_text(throat="cylindrical", diameter="1 mm")),
    case("beta_range", "disturbed", HEAD + run_text(diameter="13 mm")),
    case("method_range", "disturbed", HEAD + run_text(method="empirical"), **milliamps(1.5, 265)),
    case("no_table", "disturbed", HEAD + run_text(kind="nitrogen"), lose("tables/*")),
    case("no_table", "uncounted", STEAM, lose("tables/*.vapour")),
    case("calculation_failed", "disturbed", fault=gas_with_no_table),
    case(
        "calculation_failed",
        "uncounted",
        fault=lambda rig: setattr(rig.app.station.runs[0], "measure", failing),
    ),
    case("pressure_low", "normal", limited("pressure", 'low = "1 MPa"'), AI1=8),
    case("pressure_high", "normal", limited("pressure", 'high = "2 MPa"'), AI1=19),
    case("temperature_low", "normal", limited("temperature", 'low = "5 C"'), AI2=5),
    case("temperature_high", "normal", limited("temperature", 'high = "40 C"'), AI2=19),
    case("value_low", "normal", FILTER + 'low = "1 kPa"', AI3=4.5),
    case("value_high", "normal", FILTER + 'high = "10 kPa"', AI3=19),
    case("transmitter_failed", "normal", STANDBY, AI1=0),
    case("transmitters_disagree", "normal", STANDBY, AI1=12, AI3=13),
    case("transmitters_disagree", "disturbed", split(), AI3=12, AI4=4),
    case("transmitters_disagree", "uncounted", split(), small_flow(idle=True, AI3=4.2, AI4=4)),
    case("transmitter_failed", "uncounted", split(), small_flow(idle=True, AI3=4.1, AI4=0)),
    case("transmitter_failed", "disturbed", split(), small_flow(idle=False, AI3=4.1, AI4=0)),
    case("transmitters_disagree", "disturbed", split(), AI3=5, AI4=4),
    case("analysis_failed", "normal", starters.text("digital"), lambda rig: rig.doze(20), MB5=1),
    case("analysis_failed", "disturbed", QUICKLY_STALE, lambda rig: rig.doze(60), MB5=1),
    case("saturation", "disturbed", STEAM, AI1=12, RTD1=ohms(165)),
    case("impossible_readings", "disturbed", NOZZLE + '[run.standard_density]\nvalue = "7 kg/m3"'),
    case("over_range", "disturbed", plate('input = "AI3"\nrange = ["0 kPa", "40 kPa"]'), AI3=20.6),
    case("reverse_flow", "reverse", mass_meter(modbus("t/h")), **registers("f", -5)),
    case("negative_heat", "uncounted", water_circuit(cycle=2), run=2, **WATER | {"FI1": 0}),
    case("return_stopped", "disturbed", water_circuit(cycle=2), run=2, **WATER | {"FI2": 0}),
    case("return_stopped", "uncounted", CLOSED, run=2, **WATER | {"FI2": 0}),
    case("flow_range", "disturbed", HOT_WATER, run=2, **WATER | {"FI1": 30, "FI2": 30}),
    case("small_difference", "disturbed", HOT_WATER, run=2, **WATER | {"RTD2": ohms(88)}),
    case("imbalance", "disturbed", HOT_WATER, lambda rig: rig.doze(600), 2, **WATER | {"FI2": 5}),
    case("pulses_disagree", "disturbed", REEDS, FI2=0),
    case("pulses_disagree", "uncounted", REEDS, FI1=0),
    case("meter_tampered", "disturbed", REEDS, DI1=0),
    case("meter_tampered", "uncounted", REEDS, DI1=0, FI1=0, FI2=0),
    case("pulsation", "disturbed", plate(DP, board="pico2"), pulsate),
    case("fram_failed", "normal", fault=lambda rig: setattr(rig.model.fram, "present", False)),
    case("flash_failed", "normal", fault=flash_fails),
    case("clock_failed", "normal", fault=lambda rig: rig.model.rtc.stop()),
    case("late_cycle", "normal", fault=lambda rig: rig.pico.advance(3_500_000)),
    case("task_failed", "normal", fault=task_fails),
    case("event_log_full", "normal", fault=event_log_fills),
    case("locked_out", "normal", fault=passwords_are_guessed),
    case("corrupt_record", "normal", fault=record_is_damaged),
    case(
        "maintenance",
        "maintenance",
        fault=lambda rig: logged_in(rig).set({"site.maintenance": True}),
    ),
    case("job_failed", "normal", fault=signing_finds_no_heap),
    case("key_failed", "normal", fault=key_is_lost),
    case(
        "pulses_behind",
        "normal",
        site_text(extra='[output.DO1]\ntype = "pulse"\nrun = "line1"\nper_pulse = 0.001\n'),
    ),
]


def claims(alarm):
    said = alarm_advice.advice(alarm).bill.lower()
    return {effect for effect, phrases in CLAIMS.items() if re.search(phrases, said)}


@pytest.mark.parametrize(("alarm", "effect", "text", "fault", "run", "signals"), CASES)
def test_the_totals_do_what_the_advice_says(tmp_path, alarm, effect, text, fault, run, signals):
    rig = metering(tmp_path, text, 3)
    rig.set(**signals)
    if fault:
        fault(rig)
    rig.doze(16)
    before = {name: total(rig, counter, run) for name, counter in COUNTERS.items()}
    rig.doze(4)
    assert alarm in run_alarms(rig, run) + device_alarms(rig)
    grown = {name for name, counter in COUNTERS.items() if total(rig, counter, run) != before[name]}
    assert grown | (set() if counting(rig, run) else {"uncounted"}) == {effect}
    assert effect in claims(alarm)


def test_a_device_that_is_not_configured_counts_nothing(tmp_path):
    rig = Rig(tmp_path)
    rig.power_on()
    rig.run(3)
    assert "not_configured" in device_alarms(rig) and claims("not_configured") == {"nothing"}
    assert not any(rig.app.station.storage.ledger.counters)


def test_every_claim_of_every_alarms_advice_is_tried():
    tried = {each.values[:2] for each in CASES} | {("not_configured", "nothing")}
    assert all(map(claims, NAMES))
    assert {(name, effect) for name in NAMES for effect in claims(name)} == tried


@pytest.mark.parametrize(("language", "page"), [("en", "alarms.md"), ("ru", "ru/alarms.md")])
def test_an_alarm_has_one_title_on_the_display_in_the_pages_and_in_the_manual(
    tmp_path, language, page
):
    manual = (paths.FIRMWARE.parent / "docs" / page).read_text("utf-8")
    display = metering(tmp_path, HOT_WATER, 1).load("flowcomputer.panel.text")
    display.speak(language)
    for name in NAMES:
        title = display.label(name)
        assert title != name and len(f"⚠ {title}") <= WIDTH
        with i18n.speaking(language):
            assert alarm_advice.advice(name).title == title
        assert f"| **{title}** `{name}` |" in manual
    assert len({display.label(name) for name in NAMES}) == len(NAMES)


@pytest.mark.parametrize("language", i18n.LANGUAGES)
def test_reports_give_an_alarm_the_same_title(language):
    with i18n.speaking(language):
        titles = [alarm_advice.title(name) for name in NAMES]
    assert [words.name(name, Locale(language)) for name in NAMES] == titles
