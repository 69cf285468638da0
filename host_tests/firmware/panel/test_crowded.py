"""The panel when the heap is short. host_tests/board/test_faces.py does this on the Pico."""

import pytest

from flowctl.device import settings
from host_tests.support.panel_operator import PIN, at_rig, site_text
from host_tests.support.rig_link import device_of
from host_tests.support.station import device_alarms


def crowded(tmp_path):
    operator = at_rig(tmp_path, site_text(), PIN)
    operator.rig.leave_free(45_000)
    operator.wait(1.1)
    return operator


@pytest.mark.parametrize(
    ("typed", "outcome", "pascals"),
    [("01.100000", "Saved", 1.1e6), ("09.100000", "outside the operating range", 1.2e6)],
)
def test_a_change_is_made_or_refused_and_then_any_key_leads_home(tmp_path, typed, outcome, pascals):
    operator = crowded(tmp_path)
    operator.open("Change values")
    operator.give_pin()
    operator.choose("Substitute pressure")
    operator.type(typed)
    operator.press("ok")
    operator.wait(3)
    assert operator.sees(outcome)
    operator.press("ok")
    assert operator.sees("Today")
    stored = settings.read(device_of(operator.rig))["run"]["line1"]
    assert stored["pressure"]["substitute"] == pascals


def test_one_page_opens_after_another(tmp_path):
    operator = crowded(tmp_path)
    operator.open("Change values")
    operator.give_pin()
    operator.press("back")
    for page, words in (("Constants", "10.012 mm"), ("Gas in use", "Wobbe")):
        operator.choose(page)
        assert operator.sees(words)
        operator.press("back")


def test_a_page_that_finds_no_heap_waits_for_it_with_no_alarm(tmp_path, monkeypatch):
    def exhausted(path):
        raise MemoryError

    operator = crowded(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(operator.rig.load("flowcomputer.config.store"), "lines", exhausted)
        operator.open("Constants")
        operator.wait(5)
        assert operator.sees("Please wait")
    operator.wait(2)
    assert operator.sees("10.012 mm") and device_alarms(operator.rig) == []
