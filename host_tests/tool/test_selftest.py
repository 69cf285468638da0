"""`flowctl selftest`, against the rig."""

import json

import pytest

from flowctl.sim import inputs
from flowctl.site import starters
from host_tests.support.commands import flowctl, wired_to
from host_tests.support.meters import mass_meter
from host_tests.support.rig import Rig
from host_tests.support.station import site_text


def selftest(folder, text, prepare=lambda rig: None, status=0, seconds=6, **signals):
    rig = Rig(folder, text)
    rig.set(**inputs.defaults(rig.site.tree) | signals)
    prepare(rig)
    rig.power_on()
    rig.run(seconds)
    with wired_to(rig):
        printed = flowctl("selftest", "--port", "usb", status=status)
        report = json.loads(flowctl("selftest", "--port", "usb", "--json", status=status).stdout)
    states = {part["name"]: part["state"] for part in report["parts"]}
    return printed.output, states, {each["name"]: each for each in report["inputs"]}


def test_a_sound_station_passes_and_tells_spare_chips_from_empty_places(tmp_path):
    def pull_out(rig):
        rig.model.adcs[2].present = rig.model.rtds[1].present = False

    printed, states, read = selftest(tmp_path, site_text(), pull_out, AI1=8.0)
    assert [states[name] for name in ("fram", "clock", "display", "AI1-AI4")] == ["present"] * 4
    assert [states[name] for name in ("AI5-AI8", "RTD1", "DI1-DI16")] == ["spare"] * 3
    assert states["AI9-AI12"] == states["RTD2"] == "not_fitted"
    # A quarter of 0 to 2.5 MPa.
    assert read["AI1"]["meaning"] == "0.625 MPa, at 25.0 % of the range"
    assert "8.000 mA" in printed and "run.line1.pressure" in printed and "passed" in printed


def test_a_loop_at_4_ma_reads_a_plain_zero(tmp_path):
    read = selftest(tmp_path, starters.text("natural-gas"), AI4=4.0)[2]
    assert read["AI4"]["meaning"] == "0 MPa gauge, at 0.0 % of the range"


def test_sound_wiring_does_not_hide_an_alarm(tmp_path):
    printed = selftest(tmp_path, site_text(), AI2=5.0)[0]  # -44 C, below the tables
    assert "passed" in printed and "line1 has alarms: outside_table" in printed


def test_a_bare_pico_says_what_is_missing(tmp_path):
    def strip(rig):
        model = rig.model
        for chip in (
            model.fram,
            model.rtc,
            model.display,
            model.contacts,
            *model.adcs,
            *model.rtds,
        ):
            chip.present = False

    printed, states, read = selftest(tmp_path, site_text(), strip, status=1)
    missing = [name for name, state in states.items() if state == "missing"]
    assert missing == ["fram", "clock", "display", "AI1-AI4"]
    assert read["AI1"]["value"] is None and "its chip does not answer" in printed


@pytest.mark.parametrize(
    ("current", "meaning"),
    [(0, "loop is broken"), (3.75, "signals a failure"), (20.7, "end of its"), (24, "is shorted")],
)
def test_a_loop_that_measures_nothing_fails_with_its_cause(tmp_path, current, meaning):
    _, states, read = selftest(tmp_path, site_text(), status=1, AI1=current)
    assert states["AI1-AI4"] == "present" and meaning in read["AI1"]["meaning"]


def test_an_open_thermometer_is_told_from_a_missing_converter(tmp_path):
    # A Pt100 has 107.79 ohms at 20 C (IEC 60751).
    signals = {"RTD1": 107.794, "RTD2": 1e6}
    _, states, read = selftest(tmp_path, starters.text("psychrometer"), status=1, **signals)
    assert float(read["RTD1"]["meaning"].split()[0]) == pytest.approx(20, abs=0.04)
    assert states["RTD2"] == "present" and "open or shorted" in read["RTD2"]["meaning"]


def test_pulses_are_shown_in_hertz(tmp_path):
    assert "123.0 Hz" in selftest(tmp_path, starters.text("oil"), FI1=123)[0]


def test_slow_pulses_are_shown_by_their_period_and_their_flow(tmp_path):
    text = mass_meter(meter='input = "FI1"\nk_factor = 1').replace('"mass"', '"volume"')
    read = selftest(tmp_path, text, seconds=50, FI1=0.05)[2]["FI1"]
    assert (read["value"], read["meaning"]) == (0.05, "a pulse every 20 s, which is 180 m3/h")


def test_a_silent_instrument_fails(tmp_path):
    assert "SILENT" in selftest(tmp_path, starters.text("digital"), status=1, MB1=1)[0]


def test_declared_absences_pass_and_an_output_that_falls_behind_is_named(tmp_path):
    extra = "[parts]\nclock = false\ndisplay = false\n"
    extra += '[output.DO1]\ntype = "pulse"\nrun = "line1"\nper_pulse = 0.01\n'
    printed, states, _ = selftest(tmp_path, site_text(extra=extra))
    assert states["clock"] == states["display"] == "absent"
    assert "DO1 needs 25.8 pulses a second and can give 5" in printed
