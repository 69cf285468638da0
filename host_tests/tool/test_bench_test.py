"""The bench test passes a sound computer, and names what is wrong with one that is not."""

import contextlib
import re
import time

import pypdf
import pytest

from flowcomputer.ports.operations import BENCH_SILENCE_S
from flowcomputer.records import kinds
from flowctl.device import Device, bench, live, session
from flowctl.fleet.stations import Connection, Station
from flowctl.metrology.bench import sitting
from flowctl.site import starters
from flowctl.text.locales import Locale
from flowctl.toolchain import bundle
from host_tests.support import verifier
from host_tests.support.commands import flowctl, refusal, wired_to
from host_tests.support.pages import Visitor
from host_tests.support.rig import Rig
from host_tests.support.rig_link import RigLink, device_of, line_to
from host_tests.support.verifier import PASSWORD, SITE


class QuickLink(RigLink):
    def read(self, size):
        if size == 1:  # only a wait asks for so little
            self._rig.run(0.25)
        return super().read(size)


class Bench:
    def __init__(self, folder, site=SITE, crystal_ppm=0):
        self.rig = rig = Rig(folder, site)
        rig.digest, rig.pico.crystal_ppm = bundle.digest_of(rig.board), crystal_ppm
        rig.power_on()
        rig.run(2)
        self.verifier = verifier.Verifier(rig.model, rig.run, self.power_cycle)

    def power_cycle(self, meanwhile=lambda: None):
        self.rig.power_off(10)
        meanwhile()
        self.rig.power_on()

    def connect(self):
        return contextlib.nullcontext(Device(line_to(self.rig, link=QuickLink(self.rig))))

    def test(self, seconds=15):
        return verifier.tested(self.connect, self.verifier, seconds=seconds)

    def billed(self):
        totalizer = self.rig.app.station.totalizers[0]
        return sum(map(totalizer.total, range(kinds.MAINTENANCE)))

    def status(self):
        return live.read(device_of(self.rig))


def test_a_sound_board_passes_and_none_of_the_test_is_billed(tmp_path):
    board = Bench(tmp_path)
    board.verifier.gain["AI2"] = 1.01  # a slip, until it is noticed
    board.verifier.mends = lambda: bool(board.verifier.gain.pop("AI2"))
    ask, billed = board.verifier.ask, []
    board.verifier.ask = lambda step: (ask(step), billed.append(board.billed()))
    result, causes = board.test()
    [coarse] = result.untested
    assert result.passed and not causes and "time it for longer" in coarse.shown(Locale())
    assert {each.section for each in result.checks} == set(sitting.SECTIONS)
    assert len(set(billed)) == 1 and board.status()["runs"][0]["maintenance_vc_m3"] > 1
    board.rig.run(2)
    assert "maintenance" not in board.status()["alarms"]
    assert board.status()["runs"][0]["all_vc_m3"] > 0


@pytest.mark.parametrize(
    "template",
    [
        name if name == "orifice" else pytest.param(name, marks=pytest.mark.exhaustive)
        for name in starters.names()
    ],
)
def test_every_template_passes_or_says_what_is_left_out(tmp_path, template):
    board = Bench(tmp_path, starters.text(template, "pico2"))
    result, causes = board.test()
    assert not causes and result.passed
    assert len(result.untested) > 1 or sitting.TOTAL in {each.section for each in result.checks}


def with_a_high_shunt(board):
    board.verifier.gain["AI1"] = 1.003


def with_swapped_inputs(board):
    board.verifier.wired = {"AI1": "AI2", "AI2": "AI1"}


def with_a_stuck_output(board):
    board.rig.model.outputs["DO2"].set = lambda closed: None


def with_a_fram_that_forgets(board):
    board.verifier.power_cycle = lambda: board.power_cycle(
        lambda: verifier.forget(board.rig.model.fram)
    )


def with_other_firmware(board):
    board.rig.digest = bytes(32)
    board.power_cycle()


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        (with_a_high_shunt, ["AI1 is out by 0.3 % at every point: check its shunt"]),
        (with_swapped_inputs, ["for AI1 arrives at AI2", "for AI2 arrives at AI1"]),
        (with_a_stuck_output, ["DO2 is stuck"]),
        (with_a_fram_that_forgets, ["the FRAM has forgotten"]),
        (with_other_firmware, ["the firmware is not the one"]),
    ],
)
def test_a_fault_fails_with_its_own_cause_alone(tmp_path, fault, said):
    board = Bench(tmp_path)
    fault(board)
    result, causes = board.test()
    assert not result.passed and len(causes) == len(said), causes
    assert all(words in cause for words, cause in zip(said, causes, strict=True))


@pytest.mark.exhaustive
def test_a_slow_crystal_is_told_from_the_clock_chip(tmp_path):
    result, [cause] = Bench(tmp_path, crystal_ppm=-500).test(seconds=200)
    percent = re.fullmatch(r"The processor's crystal is (.*) % slow", cause)[1]
    assert float(percent) == pytest.approx(0.05, abs=0.015) and not result.passed


@pytest.mark.exhaustive
def test_a_power_cut_that_was_not_made_is_asked_for_again(tmp_path):
    board = Bench(tmp_path)
    tries = iter([lambda: None, board.power_cycle])
    board.verifier.power_cycle = lambda: next(tries)()
    assert board.test()[0].passed
    cuts = [step.text for step in board.verifier.steps if step.kind == sitting.CUT_POWER]
    assert len(cuts) == 2 and cuts[1].startswith("The device has not restarted.")


def test_the_device_leaves_the_test_when_the_cable_is_pulled(tmp_path):
    board = Bench(tmp_path)
    board.rig.set(AI1=12, AI2=12, AI4=4)
    device, hold = device_of(board.rig), bench.Hold(board.connect)
    session.set_first_password(device, "engineer", PASSWORD)
    with session.logged_in(device, "engineer", PASSWORD) as login:
        hold.begin(login)
    hold.close_outputs([1])
    board.power_cycle()
    stranger = bench.Hold(board.connect)
    for _each in range(BENCH_SILENCE_S // 10 - 2):
        board.rig.run(10)
        assert not stranger.try_to_read().held
    assert board.status()["alarms"] == ["maintenance"]
    test = board.rig.app.station.bench
    board.rig.run(25)
    assert test and test not in [task for task, *_ in board.rig.app.scheduler._tasks]
    assert board.status()["alarms"] == []
    assert board.rig.model.outputs["DO1"].closed and not board.rig.model.outputs["DO2"].closed


@pytest.mark.parametrize(
    ("language", "verdict"),
    [pytest.param("en", "Failed.", marks=pytest.mark.exhaustive), ("ru", "Не годен.")],
)
def test_the_command_asks_line_by_line_and_writes_the_protocol(
    tmp_path, monkeypatch, language, verdict
):
    """Nobody applies a signal here, so the inputs fail."""
    board, out = (
        Bench(tmp_path, SITE.replace(verifier.OUTPUTS, "[parts]\nfram = false")),
        tmp_path / "p.pdf",
    )
    session.set_first_password(device_of(board.rig), "engineer", PASSWORD)
    options = ("--minutes", 0.25, "--calibrator", "Fluke 725", "--lang", language)
    with wired_to(board.rig, QuickLink(board.rig)):
        result = flowctl(
            *("bench-test", "--port", "usb", "--out", out, *options),
            status=1,
            env={"FLOWCTL_PASSWORD": PASSWORD},
            input=("\n" * 5 + "n\n") * 3 + "\n" * 4 + "what?\ny\n\n",
        )
    text = " ".join(page.extract_text() for page in pypdf.PdfReader(out).pages)
    assert "Fluke 725" in text and verdict in text and "AI4" in text
    assert "AI1: 8 m" in result.stderr.replace("мА", "m") and result.stderr.count("(y/n)") == 5
    assert not board.rig.app.station.maintenance


def test_input_that_ends_leaves_the_device_metering(tmp_path):
    board = Bench(tmp_path)
    session.set_first_password(device_of(board.rig), "engineer", PASSWORD)
    with wired_to(board.rig, QuickLink(board.rig)):
        arguments = ("bench-test", "--port", "usb", "--out", tmp_path / "p.html")
        said = refusal(*arguments, env={"FLOWCTL_PASSWORD": PASSWORD}, input="\n")
    board.rig.run(2)
    assert "cut short" in said and "maintenance" not in board.status()["alarms"]


def test_the_page_leads_through_the_steps_to_a_protocol(tmp_path):
    board, visitor = (
        Bench(tmp_path, SITE.replace(verifier.OUTPUTS, "[parts]\nfram = false")),
        Visitor(tmp_path / "home"),
    )
    session.set_first_password(device_of(board.rig), "engineer", PASSWORD)
    station = Station(visitor.workspace.stations.new_folder("North"), "North", Connection("usb"))
    station.save()
    page, steps = f"/stations/{station.key}/bench-test", []
    with wired_to(board.rig, QuickLink(board.rig)):
        form = {"password": PASSWORD, "calibrator": "", "minutes": 1}
        work = visitor.client.post(page, data=form).location
        job = visitor.workspace.jobs.get(work.rpartition("/")[2])
        while not job.ended.is_set():
            if question := job.question:
                steps.append(job.step)
                answer = "no" if job.step.endswith("again?") else "yes"
                for key in ("stale", question.key, question.key):
                    visitor.client.post(f"{work}/answer", data={"question": key, "answer": answer})
            time.sleep(0.01)
    assert steps[0] == "Apply AI1: 4 mA" and len(steps) == 24
    assert any("AI1 does not follow" in note.text for note in job.notes)
    name = re.search(r"bench-test-\S+\.pdf", visitor.reads(page))[0]
    assert visitor.client.get(f"{page}/{name}").data.startswith(b"%PDF")
