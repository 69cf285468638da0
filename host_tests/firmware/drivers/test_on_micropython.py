"""The drivers, the chip models and the stand-ins together on the real interpreter."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import flowctl.sim
from flowctl import paths

SCRIPT = """
import sys
from array import array
sys.path[:0] = sys.argv[1:]
import pins
from chips.carrier import CarrierModel
from fake.pico import Pico
from fake.processor import Clock
clock = Clock()
model = CarrierModel(clock.now, pins)
sys.modules.update(Pico(model, clock).boot())
import time
from carrier import Carrier

carrier = Carrier()
for name, value in (("AI5", 12.5), ("RTD2", 1077.9), ("FI1", 10000), ("DI9", 1)):
    model.set(name, value)
channels = [carrier.analog("AI5", 1000), carrier.rtd("RTD2", 4, 1000, 1000)]
gate = carrier.gate("FI1")
gate.arm()
carrier.rtc.set(2200000000)
model.set("DET1", 1)
for _ in range(100):
    for task in carrier.tasks:
        task.step(time.ticks_ms())
    carrier.wait(10)
model.set("DET2", 1)
carrier.fram.write(8, array("i", (1, -2, 3)))
words = array("i", (0, 0, 0))
carrier.fram.read_into(12, memoryview(words)[1:])
print(([channel.value for channel in channels], gate.result(), list(words),
       carrier.rtc.read(), carrier.contact("DI9").closed()))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the Unix port is packaged for Linux only")
def test_every_kind_of_input_is_read_on_micropython(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(SCRIPT)
    folders = [Path(flowctl.sim.__file__).parent, paths.BOARDS / "pico", paths.FIRMWARE]
    command = [Path(sys.executable).with_name("micropython"), script, *folders]
    process = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert process.returncode == 0, process.stdout + process.stderr
    values, *rest = ast.literal_eval(process.stdout)
    assert values == pytest.approx([12.5, 1077.9], rel=1e-4)
    assert rest == [(10_000, 1_000_000), [0, -2, 3], 2200000001, True]
