"""The drivers on each emulated processor, with its real `machine` module, PWM, PIO and timers."""

import ast
from pathlib import Path

import pytest

from flowctl.toolchain import boards, bundle
from host_tests.support.pico import emulated

pytestmark = pytest.mark.board

START = """
import gc, time
from carrier import Carrier
c = Carrier()
def run(ms):
    end = time.ticks_add(time.ticks_ms(), ms)
    due = [time.ticks_ms()] * len(c.tasks)
    while True:
        now = time.ticks_ms()
        sleep = time.ticks_diff(end, now)
        if sleep <= 0:
            return
        for i, task in enumerate(c.tasks):
            if time.ticks_diff(due[i], now) <= 0:
                due[i] = time.ticks_add(now, task.step(now))
            sleep = min(sleep, time.ticks_diff(due[i], now))
        c.wait(sleep)
def churn(ms):
    end, n = time.ticks_add(time.ticks_ms(), ms), 0
    while time.ticks_diff(end, time.ticks_ms()) > 0:
        litter = [[i] for i in range(200)]
        gc.collect()
        n += 1
    return n
"""


class Repl:
    """The raw REPL of an emulated Pico."""

    def __init__(self, board, filesystem=None):
        self.pico = emulated(board, filesystem)
        self.model = self.pico.model
        self.pico.write_usb(b"\r\x01")
        self._read_until(b"CTRL-B to exit\r\n>")

    def begin(self, source):
        self.pico.write_usb(source.encode() + b"\x04")

    def finish(self):
        """The value that the code printed, if any."""
        output, error, _ = self._read_until(b"\x04>").removeprefix(b"OK").split(b"\x04")
        assert not error, error.decode()
        return ast.literal_eval(output.decode()) if output else None

    def __call__(self, source):
        self.begin(source)
        return self.finish()

    def _read_until(self, ending):
        heard = bytearray()
        self.pico.run_until(
            lambda: heard.extend(self.pico.read_usb()) or heard.endswith(ending), timeout=30
        )
        return bytes(heard)


@pytest.fixture(scope="module", params=["pico", "pico2"])
def board(request):
    return request.param


@pytest.fixture(scope="module")
def filesystem(board):
    """Flash with the carrier and its drivers, and nothing that starts by itself."""
    sources = bundle.sources(board) | bundle.starter_sources()
    wanted = (
        "carrier",
        "pins",
        "flowcomputer/__init__",
        "flowcomputer/calendar",
        "flowcomputer/features",
        "flowcomputer/heap",
        "flowcomputer/reasons",
        "flowcomputer/refusal",
    )
    files = {
        name: source
        for name, source in sources.items()
        if name.removesuffix(".py") in wanted or name.startswith("flowcomputer/drivers/")
    }
    # The stand-in keeps this test from needing micropython-lib.
    files["ssd1306.py"] = (Path(bundle.__file__).parents[1] / "sim/fake/ssd1306.py").read_bytes()
    repl = Repl(board)
    repl("import os\nos.mkdir('flowcomputer')\nos.mkdir('flowcomputer/drivers')")
    for name, source in files.items():
        compiled = bundle.compile_module(
            name, source, boards.load(board).architecture, line_numbers=True
        )
        repl(f"with open('{name[:-3]}.mpy', 'wb') as f: f.write({compiled!r})")
    return repl.pico.filesystem


@pytest.fixture
def repl(board, filesystem):
    repl = Repl(board, filesystem)
    repl(START)
    return repl


def test_every_chip_is_read_on_the_shared_buses(repl):
    for name, value in {"AI2": 12.5, "AI16": 21.5, "RTD8": 138.5, "DI16": 1, "SEAL": 1}.items():
        repl.model.set(name, value)
    repl("""
inputs = [c.analog('AI2', 250), c.analog('AI16', 250), c.rtd('RTD8', 3, 100, 250)]
c.fram.write(1000, bytes(range(200)))
c.rtc.set(2200000000)
run(300)
back = bytearray(200)
c.fram.read_into(1000, back)
c.display.show(0)
c.display.buffer[1023] = 0x80
c.display.show(7)
""")
    assert repl("print([i.value for i in inputs])") == pytest.approx([12.5, 21.5, 138.5], rel=5e-5)
    assert repl("print(c.fram.present(), back == bytes(range(200)), sep=',')") == (True, True)
    assert repl("print(c.rtc.read())") == repl.model.rtc.time() == 2200000000
    assert repl("print([c.contact(n).closed() for n in ('DI15', 'DI16')])") == [False, True]
    assert repl("print(c.sealed())")
    assert repl.model.display.pixels()[63][-2:] == [0, 1]


def test_a_held_data_line_is_clocked_free(repl):
    repl.model.rtc.set_time(1800000000)
    repl.model.hold_sda(8)
    assert repl("print(c.rtc.read())") == 1800000000


def test_pulses_at_10_khz_are_counted_exactly_across_garbage_collections(repl):
    repl("counters = [c.pulses(name) for name in ('FI1', 'FI2', 'FI3')]")
    for name, hertz in {"FI1": 10_000, "FI2": 7_000, "FI3": 50}.items():
        repl.model.set(name, hertz)
    # Long enough to wrap a 16-bit slice.
    assert repl("print(churn(1000))\nrun(6000)") > 20
    for name in ("FI1", "FI2", "FI3"):
        repl.model.set(name, 0)
    sent = [train.count() for train in repl.model.pulses]
    assert sent[0] > 70_000
    assert repl("print([counter.count() for counter in counters])") == sent


@pytest.mark.parametrize("board", ["pico2"], indirect=True)
def test_a_reed_contact_that_bounces_is_counted_exactly_while_flash_is_erased(repl):
    train = repl.model.pulses[0]
    train.bounce_us = 5000
    repl("c.debounce('FI1', 0.02)\nreed = c.pulses('FI1')")
    repl.pico.erase_ms, written = 400, repl.pico.flash_commands
    repl.model.set("FI1", 2)
    repl("with open('litter', 'wb') as f: f.write(bytes(20000))")
    for hertz, ms in ((2, 3000), (0, 500)):
        repl.model.set("FI1", hertz)
        repl(f"run({ms})")
    assert repl.pico.flash_commands > written and train.count() > 6 * train.closings() > 6 * 6
    assert repl("print(reed.count())") == train.closings()


@pytest.mark.parametrize(("name", "reverse"), [("FI1", False), ("FI3", True)])
def test_the_gate_is_exact_while_interrupts_are_masked(repl, name, reverse):
    first, second = ("DET2", "DET1") if reverse else ("DET1", "DET2")
    train = repl.model.pulses[int(name[2]) - 1]
    repl.model.set(name, 10_000)
    repl(f"import machine\ngate = c.gate('{name}')\ngate.arm({reverse})")
    repl.begin("""
state = machine.disable_irq()
start = time.ticks_us()
while time.ticks_diff(time.ticks_us(), start) < 300000: pass
machine.enable_irq(state)
""")
    marks = []
    for detector, seconds in ((first, 0.05), (second, 0.123_400)):
        repl.pico.run(seconds)
        # Just after a falling edge, so that the count is in no doubt.
        repl.pico.run_until(lambda: train.level(repl.model.clock()), 1, step=1e-5)
        repl.pico.run_until(lambda: not train.level(repl.model.clock()), 1, step=1e-5)
        repl.model.set(detector, 1)
        marks.append((train.count(), repl.model.clock()))
    repl.finish()
    pulses, microseconds = repl("print(gate.result())")
    assert pulses == marks[1][0] - marks[0][0]
    assert microseconds == pytest.approx(marks[1][1] - marks[0][1], abs=2)


def test_passes_are_gated_one_after_another_while_the_processor_sleeps(repl):
    repl.model.set("FI2", 10_000)
    repl("gate = c.gate('FI2')")
    for seconds in (0.2, 7.0):
        repl.begin(f"gate.arm()\nrun({round(seconds * 1000) + 300})")
        repl.pico.run(0.1)
        for detector, then in (("DET1", seconds), ("DET2", 0.01)):
            repl.model.set(detector, 1)
            repl.pico.run(0.005)
            repl.model.set(detector, 0)
            repl.pico.run(then - 0.005)
        repl.finish()
        # Asleep, the emulator lets a state machine move only at the next pulse edge.
        pulses, microseconds = repl("print(gate.result())")
        assert pulses == pytest.approx(seconds * 10_000, abs=1)
        assert microseconds == pytest.approx(seconds * 1e6, abs=100)


@pytest.mark.parametrize(("port", "baud"), [("host", 9600), ("host", 115200), ("field", 1200)])
@pytest.mark.parametrize("size", [5, 70])
def test_the_line_is_released_after_the_stop_bit_during_garbage_collections(repl, port, baud, size):
    line = getattr(repl.model, port)
    repl(f"link = c.{port}_port({baud}, 'even', 1)")
    repl(f"link.write(bytes(range({size})))\nchurn({size * 11_000 // baud + 20})")
    assert line.take() == bytes(range(size))
    # The next station may start 3.5 characters later, or 1.75 ms at the higher rates.
    assert 0 <= line.held_us < max(line.character_us, 1750 / 2)
    line.send(b"reply")
    assert repl("time.sleep_ms(60)\nb = bytearray(9)\nprint(bytes(b[: link.read_into(b)]))") == (
        b"reply"
    )


def test_a_frame_held_up_by_masked_interrupts_is_not_cut_short(repl):
    repl("""
import machine
link = c.host_port(19200, 'even', 1)
link.write(bytes(range(200)))
state = machine.disable_irq()
start = time.ticks_us()
while time.ticks_diff(time.ticks_us(), start) < 50000: pass
machine.enable_irq(state)
churn(200)
""")
    line = repl.model.host
    assert line.take() == bytes(range(200))
    assert 0 <= line.held_us < 3.5 * line.character_us


def test_usb_carries_every_byte_and_wakes_the_processor(repl):
    repl.begin("""
c = Carrier()  # the REPL turns Ctrl-C on again for each command
b, n = bytearray(256), 0
while n < 256 and c.wait(5000):
    n += c.usb.read_into(memoryview(b)[n:])
print(list(b))
""")
    repl.pico.run(0.1)
    repl.pico.write_usb(bytes(range(256)))
    start = repl.pico.seconds
    assert repl.finish() == list(range(256))
    assert repl.pico.seconds - start < 1


def test_a_key_pressed_during_garbage_collections_is_kept(repl):
    repl.begin("churn(200)")
    for down in (True, False, True, False):
        repl.pico.run(0.04)
        repl.model.key(3, down)
    repl.finish()
    assert repl("print([c.keys.pop() for _ in range(3)])") == [3, 3, None]
