"""What each type of run counts and averages.

Every run has the same twenty counters. They are integers that are never reset, so a period is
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
COUNTERS = const(20)

QUANTITY_DECIMALS = const(6)
GROUP_PREFIXES = ("", "disturbed_", "maintenance_")
TIME_NAMES = (
    "flow_time_s disturbed_time_s maintenance_time_s pressure_failed_s temperature_failed_s "
    "input_failed_s outside_limits_s"
)

# Types of run, by their stored numbers.
TYPES = ("nozzle", "linear", "heat", "psychrometer")
NOZZLE = const(0)
LINEAR = const(1)
HEAT = const(2)
PSYCHROMETER = const(3)

# By type, the columns of `Run.rates`, which are in these units per second.
QUANTITY_NAMES = ("mass_kg vc_m3 v_m3", "mass_kg vc_m3 v_m3", "heat_MJ supplied_kg lost_kg", "")

# A value of `Run.means`, in SI units, is stored as the integer value * scale. Its column shows
# (integer - zero) / 10**decimals. Each is (column, scale, zero, decimals).
_P = ("p_MPa", 1.0, 0, 6)
_T = ("t_C", 1e3, 273150, 3)
MEANS = (
    (_P, _T, ("c_star", 1e6, 0, 6), ("cd", 1e6, 0, 6)),
    (_P, _T, ("density_kg_m3", 1e4, 0, 4), ("meter_factor", 1e6, 0, 6)),
    (_P, _T, ("supply_kJ_kg", 1.0, 0, 3), ("return_kJ_kg", 1.0, 0, 3)),
    (_P, _T, ("relative_humidity", 1e3, 0, 3), ("dew_point_C", 1e3, 273150, 3)),
)
