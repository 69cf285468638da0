"""The panel and the ports on the emulated Pico, whose heap twelve runs nearly fill."""

import contextlib
import struct
from functools import partial

import pytest

from flowcomputer.crc import framed
from flowctl import site
from flowctl.device import live, session, settings
from host_tests.support.panel_operator import PIN, Operator
from host_tests.support.pico import device_of, pico_with_site
from host_tests.support.station import FLOW, seconds, site_text

pytestmark = pytest.mark.board

NAMES = [f"line{number}" for number in range(12)]


@pytest.fixture(scope="module")
def pico(tmp_path_factory):
    """A contract day has just ended."""
    text = site_text(runs=NAMES, extra="[enron]\naddress = 2\nvalues = 18\n")
    pico = pico_with_site(
        tmp_path_factory.mktemp("faces"), site.loads(text), seconds("2026-01-15T09:59:52")
    )
    pico.model.set("AI1", 12), pico.model.set("AI2", 12)
    pico.run(18)
    yield pico
    status = live.read(device_of(pico))
    assert (status["alarms"], status["late_cycles"], pico.resets) == ([], 0, 0)


class Patient(Operator):
    """Twelve runs make a page slow to open. This operator waits until a key has had its effect."""

    @property
    def rows(self):
        for _ in range(20):
            with contextlib.suppress(AssertionError):  # a row is half drawn
                return super().rows
            self.wait(0.05)
        return super().rows

    def press(self, keys):
        for key in keys.split():
            before = bytes(self.display.ram)
            super().press(key)
            for _ in range(100):
                shown = bytes(self.display.ram)
                self.wait(0.2)
                if before != shown == bytes(self.display.ram) and (
                    key != "ok" or not self._waits()
                ):
                    break

    def _waits(self):
        return self.sees("✓ Flowing") or self.sees("Please wait")


def enron(pico, register, count):
    pico.model.host.send(framed(struct.pack(">BBHH", 2, 3, register, count)))
    reply = bytearray()

    def answered():
        reply.extend(pico.model.host.take())
        return reply and framed(reply[:-2]) == reply

    # The first request waits while the protocol's modules are loaded.
    pico.run_until(answered, 3, step=0.1)
    assert reply[:2] == b"\2\3"
    return struct.unpack(f">{reply[2] // 4}f", reply[3:-2])


def see_pages(pico, operator, *pages):
    for page, words in pages:
        operator.open(page)
        pico.run_until(partial(operator.sees, words), 20, step=0.5)
        operator.press("back back")


def test_the_menus_open_beside_twelve_runs(pico):
    assert live.read(device_of(pico))["station"]["qc_m3_h"] == pytest.approx(12 * FLOW, rel=1e-4)
    operator = Patient(pico.model, pico.run)
    # The panel reads the day's record only when it has been signed.
    pico.run_until(lambda: not operator.sees("Yesterday ---"), 45, step=0.5)
    see_pages(pico, operator, ("Gas in use", "Wobbe"), ("Constants", "10.012 mm"))


def test_one_entry_on_the_panel_gives_twelve_runs_a_new_gas(pico):
    device = device_of(pico)
    session.set_first_password(device, "panel", PIN)
    pico.run(30)  # for the modules that this host has borrowed to go
    operator = Patient(pico.model, pico.run)
    operator.press("ok up up up ok")
    operator.give_pin()
    operator.press("ok ok up")
    while not operator.sees("OK: save"):
        assert operator.presses < 120, operator.rows
        operator.press("ok")
    Operator.press(operator, "ok")
    pico.run_until(lambda: operator.sees("Saved"), 180, step=1.01)
    operator.press("back")
    gases = [run["gas"]["mole_percent"] for run in settings.read(device)["run"].values()]
    assert [(gas["methane"], gas["ethane"]) for gas in gases] == [(95.5, 2.8)] * 12
    assert live.composition(device, 12)["ethane"] == pytest.approx(2.8)


def test_the_last_day_of_the_last_run_is_the_same_on_the_panel_and_by_enron(pico):
    """Last, since Enron Modbus then stays loaded, and leaves **Change values** too little."""
    flow = sum(run["qc_m3_h"] for run in live.read(device_of(pico))["runs"])
    pico.run(15)  # for the modules that this host has borrowed to go
    volume = enron(pico, 724, 1)[3]
    assert enron(pico, 7001 + 50 * 13, 62)[5] == pytest.approx(flow, rel=1e-4)
    assert volume > 1 and enron(pico, 32, 1)
    operator = Patient(pico.model, pico.run)
    operator.press("up up")
    assert operator.sees(f"Yesterday {volume:.6f}"[:-3]), operator.rows
    see_pages(pico, operator, ("Daily archive", "Day: line11"))
