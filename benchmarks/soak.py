"""`make soak`: 400 days on MicroPython, with power cuts, failures, clock changes and downloads."""

import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from tqdm import tqdm

from flowctl import site
from flowctl.device import Device, Line, session
from host_tests.support import micropython, nozzle_reference
from host_tests.support.commands import flowctl, read_csv, wired_to
from host_tests.support.station import seconds, site_text

_CYCLE_S = 60
_RUNS = ("line1", "line2", "line3", "line4")
_HEAP_KB = 640  # for the chip models too, and a 64-bit object is twice the size of a Pico's
_PASSWORD = "soak password"
_TOLERANCE = 5e-5
_FLASH_ENDURANCE, _FRAM_ENDURANCE = 100_000, 1e14
_MOST_GROWTH_BYTES = 2048
_TROUBLE = {"exception", "records_lost", "totals_lost", "totals_restored"}


class Remote:
    """The device in host_tests/on_micropython/remote.py. It is also a serial link to it."""

    def __init__(self, flash: Path) -> None:
        start = seconds("2026-01-15T09:00:00")
        self._process = micropython.start(
            "remote", str(flash), start, heap_kb=_HEAP_KB, stdin=subprocess.PIPE, text=True
        )
        self.now = self.counted = 0.0  # its seconds, and those at its last whole cycle
        self._sending = b""

    def __call__(self, *command: object) -> Any:
        print(json.dumps(command), file=self._process.stdin, flush=True)
        line = self._process.stdout.readline()
        while command[0] == "power_on" and line.endswith("EIO\n"):  # of a file that was left open
            line = self._process.stdout.readline()
        if not line.startswith("["):
            raise RuntimeError(line + self._process.communicate()[0])
        now, counted, result = json.loads(line)
        self.now, self.counted = now / 1e6, counted / 1e6
        return result

    def write(self, data: bytes) -> None:
        self._sending += data

    def read(self, size: int) -> bytes:
        sending, self._sending = self._sending, b""
        return bytes.fromhex(self("usb", sending.hex()))

    def line(self) -> Line:
        return Line(self, "usb", clock=lambda: self.now)


class Soak:
    """Drives the device, and integrates the reference flow over the same time."""

    def __init__(self, folder: Path) -> None:
        text = site_text(_CYCLE_S, _RUNS)
        self._run = site.loads(text).tree["run"]["line1"]
        self._gas = nozzle_reference.gas_of(self._run)
        self._out = folder / "download"
        self._chance = random.Random(400)
        self.device = Remote(micropython.installed(folder, text, line_numbers=False).flash)
        self.expected = [0.0, 0.0, 0.0]
        self.counts = dict.fromkeys(("power_cuts", "failures", "clock_changes", "downloads"), 0)
        self.heap: list[int] = []
        self._flows, self._since = [0.0] * 3, 0.0
        self._move()
        self.device("power_on")
        session.set_first_password(Device(self.device.line()), "engineer", _PASSWORD)

    def day(self, cuts: bool) -> None:
        chance, end = self._chance, self.device.now + 86_400
        while self.device.now < end:
            self.device("cycles", chance.randint(10, 400))
            self._move()
            draw = chance.random()
            if draw < 0.06 and cuts:
                self._cut()
            elif 0.1 < draw < 0.13:
                self._fail()
            elif 0.2 < draw < 0.21:
                self._set_clock()
            elif 0.3 < draw < 0.31:
                self.download()
        if not cuts:
            self.heap.append(self.device("heap"))

    def settle(self) -> None:
        span, self._since = self.device.counted - self._since, self.device.counted
        self.expected = [old + span * q for old, q in zip(self.expected, self._flows, strict=True)]

    def download(self) -> None:
        self.counts["downloads"] += 1
        with wired_to(self.device, self.device, lambda: self.device.now):
            flowctl("download", "--port", "usb", "--out", self._out)

    def verify(self) -> list[dict[str, str]]:
        self.download()
        flowctl("verify", self._out)
        return read_csv(self._out / "events.csv")

    def _expect(self, pressure: float) -> None:
        self.settle()
        flows = nozzle_reference.flows(self._run, pressure, self._kelvins, gas=self._gas)
        self._flows = [flows.qm, flows.qc, flows.qv]

    def _move(self) -> None:
        pressure, celsius = self._chance.uniform(0.3e6, 2.4e6), self._chance.uniform(-15, 45)
        self._kelvins = celsius + 273.15
        self._expect(pressure)
        self.device("set", {"AI1": 4 + 16 * pressure / 2.5e6, "AI2": 12 + 16 * celsius / 100})

    def _fail(self) -> None:
        self.counts["failures"] += 1
        self.device("cycles", 3)
        self.device("set", {"AI1": self._chance.choice((0, 22))})
        self.device("cycles", 1)  # for which the last good value is held
        self._expect(self._run["pressure"]["substitute"])
        self.device("cycles", self._chance.randint(3, 200))
        self._move()

    def _cut(self) -> None:
        self.counts["power_cuts"] += 1
        memory, most = self._chance.choice((("fram", 60_000), ("flash", 60)))
        self.device("cut", memory, self._chance.randrange(most))
        self.settle()
        self.device("power_on", self._chance.choice((5, 600, 20_000)))
        self._since = self.device.counted

    def _set_clock(self) -> None:
        self.counts["clock_changes"] += 1
        device = Device(self.device.line())
        step = self._chance.choice((-2400, -30, 45, 5000, 90_000))
        session.log_in(device, "engineer", _PASSWORD).set_clock(self.device("time") + step)


def main(days: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_DATA_HOME"] = folder  # for the record key
        soak = Soak(Path(folder))
        for day in tqdm(range(days), unit="day", mininterval=30):
            soak.day(cuts=day < days * 3 // 4)  # a restart would hide a leak
        events = soak.verify()
        soak.settle()
        totals, wear = soak.device("totals"), soak.device("wear")
    lives = 20 * 365.25 * 86_400 / soak.device.now
    window = max(1, len(soak.heap) // 10)
    figures = {
        "days": soak.device.now / 86_400,
        **soak.counts,
        "error_percent": 100
        * max(
            abs(total / 1e6 / expected - 1)
            for run in totals
            for total, expected in zip(run, soak.expected, strict=True)
        ),
        "heap_first_bytes": statistics.median(soak.heap[:window]),
        "heap_last_bytes": statistics.median(soak.heap[-window:]),
        "flash_erases": wear["erases"],
        "worst_block_erases_in_20_years": round(wear["worst_block"] * lives),
        "fram_writes_in_20_years_at_250_ms": round(wear["worst_address"] * lives * _CYCLE_S * 4),
    }
    print(json.dumps(figures, indent=2))
    checks = {
        "totals": figures["error_percent"] <= 100 * _TOLERANCE,
        "heap": figures["heap_last_bytes"] - figures["heap_first_bytes"] <= _MOST_GROWTH_BYTES,
        "flash wear": figures["worst_block_erases_in_20_years"] <= _FLASH_ENDURANCE,
        "FRAM wear": figures["fram_writes_in_20_years_at_250_ms"] <= _FRAM_ENDURANCE,
        "events": not _TROUBLE & {row["event"] for row in events},
    }
    if failed := [name for name in checks if not checks[name]]:
        sys.exit(f"Failed: {', '.join(failed)}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 400)
