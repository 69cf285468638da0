"""What the pages say of a running device."""

import time

import pytest

from flowctl.text import times
from host_tests.support import meters
from host_tests.support.commands import wired_to
from host_tests.support.pages import Visitor
from host_tests.support.rig import Rig
from host_tests.support.station import site_text, started

SUBSTITUTE = 'substitute = "1.2 MPa"'


def values_of(rig, tmp_path, **signals):
    """The live values before those signals, and with them."""
    visitor = Visitor(tmp_path / "stations")
    with wired_to(rig):
        visitor.does("/add/device", port="usb")
        at = f"{visitor.job.onward}values?brief=1"
        before = visitor.reads(at)
        rig.set(**signals)
        rig.doze(120)
        return before, visitor.reads(at)


def running(folder, text, **signals):
    rig = Rig(folder, text)
    rig.set(**signals)
    rig.power_on()
    rig.doze(300)
    return rig


@pytest.mark.parametrize(
    "keys, shown",
    [
        (SUBSTITUTE, "Pressure, absolute substitute value 1.2000"),
        ('on_failure = "last_good"', "Pressure, absolute last good value 1.2500"),
        ("", "Pressure, absolute not measured"),
    ],
)
def test_a_pressure_that_is_not_measured_is_marked(tmp_path, keys, shown):
    assert SUBSTITUTE in site_text()
    rig = running(tmp_path, site_text(10).replace(SUBSTITUTE, keys), AI1=12, AI2=12)
    before, after = values_of(rig, tmp_path, AI1=0)
    assert "Pressure, absolute 1.2500" in before
    assert shown in after and "Temperature 0.00" in after


def test_a_meters_substitute_flow_is_marked(tmp_path):
    text = meters.mass_meter(
        flow='input = "AI1"\nrange = ["0 kg/h", "1000 kg/h"]\nsubstitute = "300 kg/h"', cycle=10
    )
    before, after = values_of(running(tmp_path, text, AI1=12), tmp_path, AI1=0)
    assert "Mass flow 500.0" in before and "Mass flow substitute value 300.0" in after


def test_a_slow_clock_is_told_in_days_and_hours(tmp_path, monkeypatch):
    rig, visitor = started(tmp_path, cycle=60), Visitor(tmp_path / "stations")
    with wired_to(rig):
        visitor.does("/add/device", port="usb")
        monkeypatch.setattr(time, "time", lambda: rig.model.rtc.time() + 96_935)
        assert "1 d 2 h 55 min behind" in visitor.reads("/stations/North-gate/service/state")
        assert "1 d 2 h 55 min behind" in visitor.reads("/stations/North-gate/values")
        monkeypatch.setattr(time, "time", lambda: rig.model.rtc.time() + 30)
        assert "this PC" not in visitor.reads("/stations/North-gate/values")
    assert list(map(times.span, (0, -59, 125, 7200))) == ["0 s", "59 s", "2 min 5 s", "2 h"]
