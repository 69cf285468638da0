"""The registers of Enron Modbus. They are published: add, never move.

Each range has a block for the device and then one for each run. A block is a text of names, in
which "-" keeps a place.
"""

from micropython import const

from flowcomputer import calendar
from flowcomputer.fluids import table_spec

EVENTS = const(32)
HISTORY = const(701)  # a run's hours and then its days, run after run
MONTHS = const(741)  # run after run
FIRST_FLUID = const(13)  # the number of the block that has the sum of the first fluid's runs

# Each range: its first register, the length of a block, `struct`'s code, and the two blocks.
BOOLEANS = const(1001)  # the bits of the alarm masks
BOOLEAN_BLOCK = const(32)
SHORTS = (3001, 10, "H", "runs sealed unacknowledged", "type state fluid members")
LONGS = (
    5001,
    20,
    "I",
    "time alarms late_cycles",
    "alarms flow_time_s total_1_whole total_2_whole total_3_whole "
    "disturbed_1_whole disturbed_2_whole disturbed_3_whole energy_whole disturbed_energy_whole "
    "reverse_whole all_1_whole all_2_whole all_3_whole all_energy_whole",
)
FLOATS = (
    7001,
    50,
    "f",
    "hourly_index daily_index monthly_index date time_of_day unacknowledged atmosphere_kPa",
    "p_MPa t_C mean_3 mean_4 rate_1 rate_2 rate_3 total_1_fraction total_2_fraction "
    "total_3_fraction disturbed_1_fraction disturbed_2_fraction disturbed_3_fraction "
    "energy_MJ_h calorific_MJ_m3 wobbe_MJ_m3 standard_density_kg_m3 dp_kPa energy_fraction "
    "disturbed_energy_fraction - - - reverse_kg_h reverse_fraction "
    + table_spec.COMPONENTS
    + " all_1_fraction all_2_fraction all_3_fraction all_energy_fraction",
)

# The values of a history record, after its date and time.
RECORD = (
    "quantity_1 quantity_2 quantity_3 p_MPa t_C mean_3 mean_4 flow_time_s "
    "disturbed_1 disturbed_2 disturbed_3 disturbed_time_s "
    "energy_MJ disturbed_energy_MJ standard_density_kg_m3 calorific_MJ_m3 dp_kPa reverse_mass_kg"
)

# Registers that name the subject of an event. All but the last two are in a run's floats.
PARAMETERS = (
    ("pressure.substitute", 20, "MPa", 1e-6, 0.0),
    ("temperature.substitute", 21, "C", 1.0, -273.15),
    ("nozzle.diameter", 22, "mm", 1e3, 0.0),
)  # key, place, unit, scale, offset
COMPOSITION = const(25)  # and on, by component
OTHER_PARAMETER = const(7000)
OTHER_EVENTS = const(6000)  # plus the event's code


def date_and_time(seconds: int) -> "tuple[int, int]":
    """MMDDYY and HHMMSS."""
    year, month, day, hour, minute, second = calendar.from_seconds(seconds)
    return month * 10000 + day * 100 + year % 100, hour * 10000 + minute * 100 + second


def register(block: tuple, number: int, name: str) -> int:
    """Of a value of run `number`, or of the device if that is 0."""
    return block[0] + number * block[1] + block[4 if number else 3].split().index(name)
