"""What each type of run counts and averages.

Every run has the same counters. They are integers that are never reset, so a period is
the difference of two sets of them.
"""

from micropython import const

# Three quantities each, in millionths of their units.
PLAIN = const(0)
DISTURBED = const(3)
MAINTENANCE = const(6)
# Four sums of value * scale * seconds, over the flow time.
SUMS = const(9)
# Milliseconds.
TIMES = const(13)
FLOW_TIME = const(13)  # plain and disturbed flow
DISTURBED_TIME = const(14)
MAINTENANCE_TIME = const(15)
PRESSURE_TIME = const(16)
TEMPERATURE_TIME = const(17)
INPUT_TIME = const(18)
LIMIT_TIME = const(19)
COUNTERS = const(20)  # those of format 1
# Millionths of a MJ, and of a kg.
ENERGY = const(20)
DISTURBED_ENERGY = const(21)
REVERSE = const(22)
# Milliseconds of the flow time that had no means, and that the sums leave out.
UNKNOWN_TIME = const(23)
# Milliseconds in which gas may have flowed, and the billed quantity was not counted.
UNCOUNTED_TIME = const(24)
# Millionths of a m3 that a linear meter measured while the fluid's state was unknown.
UNCONVERTED = const(25)
ALL_COUNTERS = const(26)

# The counters of quantities, whose readings a record can close with.
TOTALS = (0, 1, 2, 3, 4, 5, 6, 7, 8, ENERGY, DISTURBED_ENERGY, REVERSE)

QUANTITY_DECIMALS = const(6)
GROUP_PREFIXES = ("", "disturbed_", "maintenance_")
TIME_NAMES = (
    "flow_time_s disturbed_time_s maintenance_time_s pressure_failed_s temperature_failed_s "
    "input_failed_s outside_limits_s"
)

# The limits of a hot-water circuit, each of which has a time.
LOW_FLOW = const(0)
HIGH_FLOW = const(1)
SMALL_DIFFERENCE = const(2)
IMBALANCE = const(3)
LIMITS = const(4)

# Types of run, by their stored numbers.
TYPES = ("nozzle", "linear", "heat", "psychrometer", "differential")
NOZZLE = const(0)
LINEAR = const(1)
HEAT = const(2)
PSYCHROMETER = const(3)
DIFFERENTIAL_RUN = const(4)

# By type, the columns of `Run.rates`, which are in these units per second.
_FLOW = "mass_kg vc_m3 v_m3"
QUANTITY_NAMES = (_FLOW, _FLOW, "heat_MJ supplied_kg lost_kg", "", _FLOW)

# `Run.extras`, in SI units. What a run does not have stays zero.
ENERGY_RATE = const(0)  # MJ/s: the mass flow times the gas's calorific value
REVERSE_RATE = const(1)  # kg/s against the meter's direction; counted in any state
# The part of the mass flow that moves quickly. The rest, mass flow / drive, is a slow function of
# the state, so an hour can be calculated again from the drive's integral and flow-weighted means.
# A nozzle has p/sqrt(T). A differential run has sqrt(dp p/T), or sqrt(dp) for water. A linear run
# has its volume flow, times p/T for gas and steam. A heat circuit has the watts that replace
# its lost water: the mass not returned times the cold water's enthalpy. A closed one, which loses
# none, has its mass flow times the return's pressure.
DRIVE = const(2)
DIFFERENTIAL = const(3)  # Pa. A closed circuit has the return's temperature here, in K.
STANDARD_DENSITY = const(4)  # kg/m3, of the gas or oil in use
CALORIFIC_VALUE = const(5)  # MJ per standard m3, gross or net as the site says
EXTRAS = const(6)

# A value of `Run.means`, in SI units, is stored as the integer value * scale. Its column shows
# (integer - zero) / 10**decimals. Each is (column, scale, zero, decimals).
_P = ("p_MPa", 1.0, 0, 6)
_T = ("t_C", 1e3, 273150, 3)
MEANS = (
    (_P, _T, ("c_star", 1e6, 0, 6), ("cd", 1e6, 0, 6)),
    (_P, _T, ("density_kg_m3", 1e4, 0, 4), ("meter_factor", 1e6, 0, 6)),
    (_P, _T, ("supply_kJ_kg", 1.0, 0, 3), ("return_kJ_kg", 1.0, 0, 3)),
    (_P, _T, ("relative_humidity", 1e3, 0, 3), ("dew_point_C", 1e3, 273150, 3)),
    (_P, _T, ("discharge_coefficient", 1e6, 0, 6), ("expansibility", 1e6, 0, 6)),
)
