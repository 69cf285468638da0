"""Stations with rotary gas meters, from the template."""

import re

from flowctl.site import starters
from host_tests.support.rig import Rig

SECOND = '[run.meter.second_channel]\ninput = "FI2"\ndebounce = "20 ms"\n'


def rotary_run(name="line1", run="", tables="", **meter):
    """The template's run, with more lines and tables. A key of the meter that is None goes."""
    text = "[[run]]" + starters.text("rotary").partition("[[run]]")[2]
    text = text.replace('"line1"', f'"{name}"').replace('"linear"', f'"linear"\n{run}')
    before, own, after = re.split(r"(?ms)(^\[run\.meter\].*?)(?=^\[run\.gas\])", text)
    for key, value in meter.items():
        own = re.sub(rf"(?m)^{key} =.*\n", "", own)
        own += "" if value is None else f"{key} = {value!r}\n"
    return before + own + tables + after


def rotary_site(*runs, cycle=1, **keys):
    head = starters.text("rotary").partition("[[run]]")[0].replace("pico2-modules", "pico2")
    return f'{head}cycle = "{cycle} s"\n' + "".join(runs or [rotary_run(**keys)])


def rotary_rig(folder, text, start="2026-01-15T09:00:00", bounce_us=0, serial=""):
    """Metering at 0.5 MPa and 0 C, with no flow."""
    rig = Rig(folder, text, start + "+03:00")
    if serial:
        rig.pico.unique_id = serial.encode().ljust(8)
    for train in rig.model.pulses:
        train.bounce_us = bounce_us
    rig.set(AI1=12, AI2=12, DI1=1)
    rig.power_on()
    rig.doze(0.1)
    return rig


def turn(rig, pulses, hertz=0.1, inputs=("FI1",), wait=None):
    """So many pulses, after which the meter stands with its contact open."""
    for name in inputs:
        train = rig.model.pulses[int(name[2]) - 1]
        first = 0.75 * (not train.level(rig.clock.us))  # a train begins closed
        rig.set(**{name: hertz})
        rig.after((pulses + first) / hertz, **{name: 0})
    (wait or rig.doze)((pulses + 1) / hertz + 2 * rig.app.scheduler.period_ms / 1000)


def index_of(rig, run=0):
    reading = rig.app.station.runs[run].index.reading
    return None if reading is None else reading / 1e6
