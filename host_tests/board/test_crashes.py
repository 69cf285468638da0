"""An exception on each emulated board, as the PC shows it."""

import inspect

import pytest

from flowcomputer.records import frames, memory
from flowctl import site
from flowctl.billing.records import crashes
from flowctl.billing.records.source import Source
from flowctl.device import live
from flowctl.site import starters
from host_tests.support.pico import device_of, pico_with_site

pytestmark = pytest.mark.board

# The first start crashes, and at the second a task fails: both in the firmware's own code.
PROBE = """
def run(carrier, digest, sound=run):
    from flowcomputer import files, health
    from flowcomputer.records.memory import Memory

    if files.read("data/crash") is None:
        Memory.recall(None, "")

    def update(self, *arguments):
        health.Health.update = sound_update
        try:
            Memory.recall(None, "")
        except AttributeError as error:
            self.report("probe", error)
        return sound_update(self, *arguments)

    sound_update, health.Health.update = health.Health.update, update
    sound(carrier, digest)
"""


@pytest.mark.parametrize("board", ["pico", "pico2"])
def test_an_exception_is_shown_with_its_place_in_the_source(tmp_path, board):
    text = starters.text("oil").replace("[site]", f'[site]\nboard = "{board}"')
    pico = pico_with_site(tmp_path, site.loads(text), probe=PROBE)
    pico.run(9)
    device = device_of(pico)
    pico.run_until(lambda: "task_failed" in live.read(device)["alarms"], 20, step=1)
    last = live.read(device)["last_records"]["events"]
    log = map(Source(device, frames.EVENTS).exactly, range(1, last + 1))
    events = [each for each in log if each.name == "exception"]
    assert [each.subject for each in events] == ["start", "probe"]

    lines, first = inspect.getsourcelines(memory.Memory.recall)
    line = first + next(at for at, each in enumerate(lines) if "self._unasked" in each)
    wanted = {
        "pico": ") = records/memory.py, in Memory.recall",
        "pico2": f"(records/memory.py, line {line}, in recall, firmware ",
    }
    for event in events:
        note = crashes.readable(event.new, crashes.look_up(events, {}))
        assert note.startswith("AttributeError: ") and wanted[board] in note
