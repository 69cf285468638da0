"""Gives a simulated gas station a past, quickly: it is metered in cycles of half an hour."""

import math
import random
from collections.abc import Callable, Mapping
from datetime import timedelta
from typing import Any

from flowctl.sim.computer import Computer
from flowctl.text.zones import Zone

_STEP = 1800
_SHORT = 10  # two such cycles follow a loop's break and its mending, for the journal's sake
_DAY = 86400
_LEAD_US = 700_000  # before a cycle, for the converters
_NEVER = 1 << 60

# In seconds from the start: when the pressure loop is broken, and when the power is off.
_BROKEN = range(11 * _DAY + 3 * 3600, 11 * _DAY + 8 * 3600)
_OUTAGE = range(19 * _DAY + 5 * 3600, 19 * _DAY + 6 * 3600 + _STEP)


def start_before(now: int, site: Mapping[str, Any]) -> int:
    """The start of the last contract day before the previous calendar month, in Unix seconds."""
    zone = Zone.of(site)
    here = zone.local(now).replace(tzinfo=None) - timedelta(hours=site["contract_hour"])
    first = (here.replace(day=1) - timedelta(days=1)).replace(day=1) - timedelta(days=1)
    return zone.seconds(first.replace(hour=site["contract_hour"], minute=0, second=0))


def meter(
    computer: Computer,
    run: Mapping[str, Any],
    healthy: Mapping[str, float],
    seconds: int,
    progress: Callable[[int, int], object],
) -> None:
    """Switch on and live through `seconds`, with a daily swing, a broken loop and an outage."""
    pressure, temperature = run["pressure"]["input"], run["temperature"]["input"]
    noise = random.Random(1)
    origin = computer.clock.us
    steps = seconds // _STEP
    if not steps:
        computer.power_on()
    for step in range(steps):
        moment = step * _STEP
        day = math.sin(2 * math.pi * moment / _DAY)
        week = math.sin(2 * math.pi * moment / _DAY / 9)
        load = healthy[pressure] + 1.2 * day + 0.9 * week + noise.gauss(0, 0.1)
        computer.model.set(pressure, 0.0 if moment in _BROKEN else load)
        computer.model.set(temperature, healthy[temperature] + 1.0 + 0.5 * day - 0.6 * week)
        if moment in _OUTAGE:
            computer.power_off(_STEP)
            continue
        if computer.app is None:
            computer.power_on()
            usual_ms = _set_period(computer, _STEP * 1000)
            due = _cycle(computer)
        while moment < (step + 1) * _STEP:
            moment += _length(moment)
            _set_period(computer, 1000 * _length(moment) if moment < steps * _STEP else usual_ms)
            # Nothing happens between two cycles, so that time is skipped.
            computer.pico.watchdog_at = _NEVER
            computer.pico.advance(due - _LEAD_US - computer.clock.us)
            _cycle(computer)
            due += _length(moment) * 1_000_000
        progress(step + 1, steps)
    computer.run(max(0, seconds - (computer.clock.us - origin) / 1e6))


def _length(moment: int) -> int:
    """Of the cycle that begins then, in seconds."""
    if any(0 <= moment - edge < 2 * _SHORT for edge in (_BROKEN.start, _BROKEN.stop)):
        return _SHORT
    return _STEP - moment % _STEP


def _set_period(computer: Computer, ms: int) -> int:
    """Returns the period that the cycle had."""
    scheduler = computer.app.scheduler
    before, scheduler.period_ms = scheduler.period_ms, ms
    return before


def _cycle(computer: Computer) -> int:
    """Run through the next cycle and the records that it closes. Returns when the next is due."""
    scheduler, storage = computer.app.scheduler, computer.app.station.storage
    before, began = scheduler.cycles, computer.clock.us
    computer.run(_STEP, lambda: scheduler.cycles > before)
    computer.run(_STEP / 2, lambda: not storage.busy())
    return began + _STEP * 1_000_000
