"""`flowctl bench-test` on an emulated Pico 2."""

import contextlib
import os

import pytest

from flowctl import site
from flowctl.device import Device, Line
from flowctl.sim.state import Shell
from flowctl.toolchain import bundle
from host_tests.support import verifier
from host_tests.support.commands import flowctl
from host_tests.support.pico import PicoLink, emulated, pico_with_site, plugged

pytestmark = pytest.mark.board

SITE = verifier.SITE.replace("[site]\n", '[site]\ncycle = "0.5 s"\n')


class Bench:
    """True time, which the PC and the clock chip keep, runs at `pace` times the processor's."""

    def __init__(self, folder, pace=1.0):
        self.pico = pico = pico_with_site(folder, site.loads(SITE))
        rtc, self._pace = pico.model.rtc, pace
        now, rtc._clock = rtc.time(), lambda: round(pico.seconds * pace * 1e6)
        rtc.set_time(now)
        pico.run(5)
        self.verifier = verifier.Verifier(pico.model, pico.run, self.power_cycle)

    def power_cycle(self):
        self.pico.power_cycle(10)
        self.pico.run(5)

    def connect(self):
        line = Line(PicoLink(self.pico), "usb", clock=lambda: self.pico.seconds * self._pace)
        return contextlib.nullcontext(Device(line))

    def causes(self):
        """The stand-in for the display's driver gives another digest."""
        causes = verifier.tested(self.connect, self.verifier, seconds=20)[1]
        if not os.environ.get("MICROPYTHON_LIB"):
            assert "the firmware is not the one" in causes.pop(0)
        return causes


def test_a_sound_board_passes(tmp_path):
    assert Bench(tmp_path).causes() == []


def test_each_of_five_faults_is_given_its_cause(tmp_path):
    bench = Bench(tmp_path, pace=1.005)
    model = bench.pico.model
    bench.verifier.gain["AI1"] = 1.003
    bench.verifier.wired = {"AI2": "AI4", "AI4": "AI2"}
    model.outputs["DO2"].set = lambda closed: None
    bench.verifier.power_cycle = lambda: (verifier.forget(model.fram), bench.power_cycle())
    said = [
        "AI1 is out by 0.3 % at every point: check its shunt",
        "the signal for AI2 arrives at AI4",
        "the signal for AI4 arrives at AI2",
        "The processor's crystal is 0.",
        "DO2 is stuck",
        "the FRAM has forgotten",
    ]
    causes = bench.causes()
    assert len(causes) == len(said) and causes[3].endswith("slow"), causes
    assert all(cause.startswith(words) for cause, words in zip(causes, said, strict=True)), causes


def test_a_changed_start_up_file_is_named(tmp_path):
    flash = tmp_path / "flash.bin"
    flash.write_bytes(pico_with_site(tmp_path, site.loads(SITE)).filesystem)
    pins = bundle.starter_sources("pico2-modules")["pins.py"].replace(b"= 82", b"= 100")
    with Shell(flash) as shell:
        shell.fs_writefile("pins.mpy", bundle.compile_module("pins.py", pins, "armv7emsp"))
    with plugged(emulated("pico2-modules", flash.read_bytes()), tmp_path / "usb") as port:
        result = flowctl("bench-test", "--port", port, "--out", tmp_path / "p.html", status=1)
    assert "a start-up file has been changed" in result.stderr
    assert "a start-up file has been changed" in (tmp_path / "p.html").read_text("utf-8")
