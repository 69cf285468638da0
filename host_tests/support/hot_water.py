"""Hot-water stations with 4-20 mA thermometers, whose steps are too fine to matter."""

from iapws import IAPWS97

from host_tests.support.signals import metering

_THERMOMETER = 'input = "AI{}"\nrange = ["0 C", "160 C"]\n'
_PULSES = 'input = "FI{}"\nk_factor = 3600'
_LOOP = 'cutoff = "0.1 m3/h"\n[run.meter.flow]\ninput = "AI{}"\nrange = ["0 m3/h", "160 m3/h"]'
_PIPE = """[[run]]
name = "{name}"
type = "linear"
[run.meter]
measures = "volume"
{meter}
[run.fluid]
kind = "water"
[run.pressure]
value = "{pressure} MPa"
[run.temperature]
"""
RETURN = f"[run.return_temperature]\n{_THERMOMETER.format(2)}"
RETURN_PRESSURE = (
    '[run.return_pressure]\ninput = "AI3"\nrange = ["0 MPa", "1 MPa"]\ngauge = false\n'
)
CHECKED = 'return = ["return"]\ncircuit = "closed"\nmass_from = "supply"\n'
OPEN = 'return = ["return"]\ncircuit = "open"\n[run.cold_water]\nvalue = "5 C"\n'
LIMITS = 'supply_limits = ["2 m3/h", "72 m3/h"]\nleast_difference = "3 K"\n'


def site_text(keys, cycle=60, pulses=True):
    """The heat is the last run. The supply is at 0.7 MPa, and a metered return at 0.5."""
    pipes = [("supply", 1, 0.7)] + [("return", 2, 0.5)] * ('["return"]' in keys)
    text = f'[site]\nname = "Test"\nboard = "pico2"\ncycle = "{cycle} s"\ncontract_hour = 0\n'
    text += 'utc_offset = "+03:00"\n'
    for name, number, pressure in pipes:
        meter = _PULSES.format(number) if pulses else _LOOP.format(number + 4)
        text += _PIPE.format(name=name, meter=meter, pressure=pressure)
        text += _THERMOMETER.format(number)
    return f'{text}[[run]]\nname = "heat"\ntype = "heat"\n[run.heat]\nsupply = ["supply"]\n{keys}'


def water(celsius, megapascals=0.7):
    return IAPWS97(P=megapascals, T=273.15 + celsius)


def signals(flow=36, t1=90, t2=60, returned=1):
    """`flow` is in m3/h, and `returned` is the share of its mass that the return's meter sees."""
    back = flow * returned * water(t1).rho / water(t2, 0.5).rho
    loops = {"AI1": t1, "AI2": t2, "AI3": 80, "AI5": flow, "AI6": back}
    return {"FI1": flow, "FI2": back} | {name: 4 + value / 10 for name, value in loops.items()}


def closed_mw(flow=36, t1=90, t2=60, p2=0.7):
    return flow / 3600 * water(t1).rho * (water(t1).h - water(t2, p2).h) / 1000


def circuit(folder, keys, cycle=10, **state):
    return metering(folder, site_text(keys, cycle), 1, **signals(**state))
