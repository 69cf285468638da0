"""Stations with one meter, and what their totals gain, for tests of readings."""

import re
import struct
from collections import namedtuple

from flowcomputer.records import kinds
from flowctl.site import starters
from host_tests.support.station import total

Gain = namedtuple("Gain", "normal disturbed")

_WATER = """[site]
name = "Test"
cycle = "{cycle} s"
[[run]]
name = "meter"
type = "linear"
{run}
[run.meter]
measures = "mass"
{meter}
[run.fluid]
kind = "water"
[run.pressure]
value = "0.5 MPa"
[run.temperature]
{temperature}
"""
LOOP = 'input = "AI3"\nrange = ["0 t/h", "40 t/h"]\n'
LIMITS = """circuit = "closed"
supply_limits = ["2 m3/h", "72 m3/h"]
least_difference = "3 K"
imbalance_limit = "4 %"
"""
THERMOMETER = 'input = "AI2"\nrange = ["0 C", "50 C"]\n'


def mass_meter(flow="", meter="", temperature='value = "20 C"', run="", cycle=1):
    """A Coriolis meter on water, with a flow signal or with the pulse input in `meter`."""
    meter += f"\n[run.meter.flow]\n{flow}" if flow else ""
    return _WATER.format(meter=meter, temperature=temperature, run=run, cycle=cycle)


def plate(differential, cycle=1, board="pico"):
    """The orifice template, with these lines for its differential pressure, and no wear."""
    text, table, _ = starters.text("orifice", board).partition("[run.differential_pressure]")
    text = re.sub(r"(edge_radius|inspection_interval|roughness|viscosity_method) =.*", "", text)
    return text.replace("[site]", f'[site]\ncycle = "{cycle} s"') + f"{table}\n{differential}\n"


def split(more=""):
    """The manual's split range: the wide cell on AI3, and the narrow one on AI4."""
    wide = f'input = "AI3"\nrange = ["0 kPa", "63 kPa"]\ncombine = "split"\n{more}\n'
    narrow = 'input = "AI4"\nrange = ["0 kPa", "6.3 kPa"]\nup_to = "6 kPa"'
    return plate(f"{wide}[[run.differential_pressure.extra]]\n{narrow}")


def water_circuit(keys="", k_factor=1000, cycle=10, board="pico"):
    """Runs 0 to 2 are the supply on FI1 and RTD1, the return on FI2 and RTD2, and the heat."""
    pipes = (
        f'[[run]]\nname = "{name}"\ntype = "linear"\n[run.meter]\nmeasures = "volume"\n'
        f'input = "FI{number}"\nk_factor = {k_factor}\n[run.fluid]\nkind = "water"\n'
        f'[run.pressure]\nvalue = "0.7 MPa"\n'
        f'[run.temperature]\ninput = "RTD{number}"\nsensor = "Pt100"\n'
        for number, name in ((1, "supply"), (2, "return"))
    )
    return (
        f'[site]\nname = "Test"\nboard = "{board}"\ncycle = "{cycle} s"\n{"".join(pipes)}'
        f'[[run]]\nname = "heat"\ntype = "heat"\n[run.heat]\nsupply = ["supply"]\n'
        f'return = ["return"]\n{keys}\n[run.cold_water]\nvalue = "5 C"\n'
    )


def modbus(unit, data_type="float32", more=""):
    return (
        f'input = "modbus"\naddress = 1\nregister = 0\nunit = "{unit}"\n'
        f'data_type = "{data_type}"\n{more}\n'
    )


def registers(code, number, device="MB1", first=0):
    """The signals that put a number, packed by `struct`'s code, in an instrument's registers."""
    data = struct.pack(">" + code, number)
    words = struct.unpack(f">{len(data) // 2}H", data)
    return {f"{device}.{first + at}": word for at, word in enumerate(words)}


def gain(rig, seconds, run=0, quantity=0, settle=3, **signals):
    """What a run's totals gain in that time, in kg or its other units, once `signals` show."""
    rig.set(**signals)
    rig.doze(settle)
    groups = (kinds.PLAIN + quantity, kinds.DISTURBED + quantity)
    before = [total(rig, group, run) for group in groups]
    rig.doze(seconds)
    return Gain(*((total(rig, g, run) - b) / 1e6 for g, b in zip(groups, before, strict=True)))


def alternate(rig, name, levels, hertz, seconds, phase=0):
    """From now on that input spends equal parts of each period at these levels in turn."""
    step = 1 / hertz / len(levels)
    for at in range(round(seconds / step)):
        rig.after((at + phase * len(levels)) * step, **{name: levels[at % len(levels)]})


def counting(rig, run=0):
    """False while the run's time is uncounted."""
    return rig.app.station.runs[run].counting()


def ohms(celsius):
    """Of a Pt100, by IEC 60751."""
    return 100 * (1 + 3.9083e-3 * celsius - 5.775e-7 * celsius**2)
