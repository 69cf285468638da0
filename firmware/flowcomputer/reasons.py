"""Every reason for which the firmware refuses, with its code. A code keeps its meaning for good.

Raise one with `refusal.refusal`. Its Russian is in the PC tool's `firmware.po`, with the same `%`
fields in the same order. The linker puts each in place where it is raised, so a Pico never loads
this module.
"""


def reason(coded: str) -> str:
    """The code, a space and the sentence. Joined here, each would be in the heap twice."""
    return coded


def rule(coded: str) -> str:
    """A reason whose sentence linked firmware lacks, since no user needs to hear it from a device.

    Either `flowctl` finds it before it sends a change and the panel cannot meet it, or the device
    handles it itself.
    """
    return coded


# Requests.
UNKNOWN_OPERATION = reason("1 unknown operation")
REQUEST_INCOMPLETE = reason("2 the request is incomplete")
REQUEST_LENGTH = reason("3 the request has the wrong length")
REQUEST_NOT_TEXTS = reason("4 the request is not a table of texts")
PAYLOAD_NOT_SERVICE = reason('5 the payload must be "service"')
NO_SUCH_RUN = reason("6 no such run")
NO_RUN_NAMED = reason("7 there is no run named %s")
NO_SUCH_ARCHIVE = reason("8 no such archive")
NO_SUCH_EVENT = reason("9 there is no such event yet")
FLASH_UNREADABLE = reason("10 flash cannot be read there")
LATER_RECORDS = reason("11 its records are of format 2; update flowctl")
KEY_FAILED = reason("12 the signing key has failed; flash the device with --new-key")
IMPOSSIBLE_CONDITIONS = reason("13 no gas has that pressure or temperature")
INPUT_UNUSED = reason("14 no signal uses that input")
NO_READING = reason("15 that input has no reading")
NOT_A_NOZZLE_RUN = reason("16 not a nozzle run")
UNKNOWN_ACTION = reason("17 unknown action")
PROVING_NEEDS_PULSES = reason("18 proving needs a meter with a pulse input")
NO_PROVER = reason("19 the run has no [run.prover] table")

# Access.
NO_PASSWORD = reason("20 no password is set for this role")
NO_SUCH_ROLE = reason("21 no such role")
WRONG_PASSWORD = reason("22 wrong password")
NO_CHALLENGE = reason("23 ask for a challenge first")
NOT_LOGGED_IN = reason("24 log in first")
LOCKED_OUT = reason("25 locked out for %d min")
SEAL_CLOSED = reason("26 the seal is closed")
USB_ONLY = reason("27 this can be done only over USB")
ANOTHER_ROLES_PASSWORD = reason("28 only the engineer can set another role's password")

# The clock.
YEAR_OUT_OF_RANGE = reason("29 the clock holds the years 2000 to 2099")
CORRECTION_TOO_LARGE = reason(
    "30 the clock may be corrected by %d s a day, of which %d s are left; more takes the "
    "engineer and an open seal",
)
CLOCK_CHIP_SILENT = reason(
    "31 the clock chip is silent, so the new time lasts only until a restart"
)
CHIP_YEAR = rule("32 year outside 2000-2099")

# Changes.
NO_CHANGE_ASKED = reason("33 no change has been asked for")
CHANGE_UNDER_WAY = reason("34 another change is being made")
NOT_CONFIGURED = reason("35 the device has no configuration; flash it")
CONFIGURATION_DAMAGED = reason("36 the stored configuration is damaged; flash it again")
EVENT_LOG_FULL = reason("37 the event log is full; download and acknowledge it")
FLASH_FAILED = reason("38 flash has failed, so a change cannot be logged")
NO_SUCH_TABLE = reason("39 %s: no such table")
NO_SUCH_PARAMETER = reason("40 no such parameter")
NOT_A_VALUE = reason("41 is not a value")
NOT_REMOVABLE = reason("42 cannot be removed")
ADDING_NEEDS_OPEN_SEAL = reason("43 can be added or removed only while the seal is open")
FLASHING_ONLY = reason("44 can be changed only by flashing")
SEALED = reason("45 is protected by the seal")
BENCH_TEST_ROLE = reason("190 only the engineer can begin a bench test")
ENGINEER_ONLY = reason("46 can be changed only by the engineer")

# One value.
BELOW = reason("47 is below %s")
ABOVE = reason("48 is above %s")
NOT_FINITE = reason("49 must be a finite number")
NOT_A_CHOICE = reason("50 must be one of %s")
TOO_LONG = reason("51 is longer than %s bytes")
NOT_WHOLE = rule("52 must be a whole number")
NOT_A_FLAG = rule("53 must be true or false")
NOT_TEXT = rule("54 must be text")
CONTROL_CHARACTER = rule("55 has a control character")
NOT_A_PAIR = rule("56 must be a list of two")
NOT_NAMES = rule("57 must list names")
NOT_A_MAPPING = rule("58 must be a table of numbers")
UNKNOWN_NAME = rule("59 has an unknown name")
NOT_POINTS = rule("60 must be a list of points")
POINT_COUNT = rule("61 needs 1 to %d points")
NOT_A_POINT = rule("62 a point is two numbers")
POINTS_MUST_RISE = rule("63 points must rise")
IMPOSSIBLE_FOR_QUANTITY = reason("64 %s: is not possible for this quantity; check its unit")
IMPOSSIBLE_IN_RANGE = reason("65 %s: is not possible within the transmitter's range")
IMPOSSIBLE_FOR_LIQUID = reason("66 %s: is not possible for this liquid; check its unit")
DENSITY_UNLIKELY = reason("67 %s: is far from the %.2g kg/m3 of this gas")

# The site.
REFERENCE_TEMPERATURE = rule("68 reference_temperature: must be 0, 15 or 20 C, or 60 F")
COMBUSTION_TEMPERATURE = rule("69 combustion_temperature: must be 0, 15, 20 or 25 C, or 60 F")
UTC_OFFSET = rule("70 utc_offset: must be a whole number of quarter hours")
TIME_ZONE = rule("165 time_zone: must be a name, a space and a rule")

# Signals and transmitters.
OUTSIDE_OPERATING_RANGE = reason("71 %s: lies outside the operating range")
NEEDLESS_WITH_VALUE = reason("72 %s: has no use with an entered value")
INPUT_OR_VALUE = rule("73 input: give either an input or an entered value")
SUBSTITUTE_MISSING = rule("74 substitute: is missing, and on_failure asks for it")
LIMITS_CROSS = rule("75 low: must be below high, by more than the dead band")
OPERATING_REVERSED = rule("76 operating: the lower end comes first")
NEEDLESS_WITHOUT_EXTRA = rule("77 %s: has no use without an extra transmitter")
UP_TO_WITHOUT_SPLIT = rule('78 up_to: is for combine = "split"')
UP_TO_MISSING = rule("79 up_to: every transmitter but the widest needs one of its own")
INPUT_MISSING = rule("80 input: is missing")
ENDS_EQUAL = rule("81 %s: its ends are equal")
RANGE_MISSING = rule("82 range: is missing; it says what 4 and 20 mA mean")
SQUARE_ROOT_INPUT = rule("83 square_root: is for a current or a frequency")
SQUARE_ROOT_RANGE = rule("84 range: must rise from zero for a square root")
DATA_TYPE_TOO_SMALL = rule("85 data_type: is smaller than a register")
SCALE_ZERO = rule("86 scale: cannot be zero")
STATUS_REGISTER_MISSING = rule("87 status_register: is missing; status_mask is for it")
NOT_A_UNIT = reason("88 %s is no unit of %s")

# Meters.
THROAT_TOO_WIDE = rule(
    "89 diameter: a throat of %.6g mm is too wide for a pipe of %.6g mm; are they swapped?"
)
DIFFUSER_INCOMPLETE = rule("90 diffuser_length: give it together with diffuser_half_angle")
CUTOFF_RATIO = rule("91 cutoff_pressure_ratio: must be above tested_pressure_ratio")
TEST_INCOMPLETE = rule("92 tested_reynolds: give it together with tested_pressure_ratio")
NOT_A_STANDARD_NOZZLE = rule(
    "93 %s: is %.3g %s, and a standard nozzle has %g to %g; any other needs a calibration"
)
IMPOSSIBLE_CD = rule(
    "94 calibration: gives Cd = %.4g, which no nozzle has; check its figures and the diameter"
)
POINTS_OR_FORMULA = rule("95 points: give either points, or all of a, b and n")
NOT_A_REYNOLDS_NUMBER = rule("96 points: each is Re and then the value; %g is no Re")
REYNOLDS_MISSING = rule("97 reynolds: is missing (the range over which the calibration holds)")
REYNOLDS_REVERSED = rule("98 reynolds: the lower end comes first")
BORE_TOO_WIDE = rule(
    "99 diameter: a bore of %.6g mm is too wide for a pipe of %.6g mm; are they swapped?"
)
EDGE_RADIUS_MISSING = rule("100 inspection_interval: has no use without edge_radius")
NOT_A_PULSE_INPUT = rule(
    "101 input: %s counts no pulses; use an FI input, or name this one in [run.meter.flow]"
)
PULSES_OR_FLOW = rule("102 input: give either a pulse input or the table [run.meter.flow]")
CAPACITY_WITHOUT_PULSES = rule("103 capacity: is for pulses; give the flow signal a range")
CAPACITY_TOO_LOW = rule("104 capacity: must be above the cut-off")
PROVING_PRESSURE_MISSING = rule(
    "105 proving_pressure: is missing; pressure_effect is counted from it"
)
NEGATIVE_FLOW = rule("106 factor_curve: a flow cannot be negative")
COEFFICIENT_OR_SPEED = rule("107 coefficient: give either a coefficient or an air_speed")
REYNOLDS_TOO_LOW = rule("108 Re is far too low")

# Gases and other fluids.
CONFLICTS_WITH_PASSPORT = rule("109 %s: cannot go with passport; leave one of them out")
COMPOSITION_MISSING = rule("110 mole_percent is missing (the composition; or give a passport)")
BAD_COMPONENT = reason("111 cannot have %s = %s")
SUM_TOO_LOW = reason("112 adds up to %.6g, not 100; is a component missing?")
SUM_TOO_HIGH = reason("113 adds up to %.6g, not 100; is a component given twice?")
SUM_OF_FRACTIONS = reason("114 adds up to %.6g, not 100; give percent, not fractions")
OUTSIDE_ANNEX_V = reason(
    "115 has %.4g %% of gases other than alkanes, nitrogen and carbon dioxide, which Annex V "
    'leaves out; use method = "eos"',
)
PASSPORT_TOO_LIGHT = reason(
    "116 standard_density: is too low for that much nitrogen and carbon dioxide; the rest would "
    "be lighter than methane",
)
NET_VALUE_UNLIKELY = reason(
    "117 calorific_value: the site counts the net value, which for this gas is near %.1f MJ/m3"
)
GROSS_VALUE_UNLIKELY = reason(
    "118 calorific_value: the site counts the gross value, which for this gas is near %.1f MJ/m3"
)
NO_COMBUSTION_DATA = reason("119 must be 0, 15, 20 or 25 C, or 60 F")
GAS_TOO_RICH = reason("120 the gas is too rich for GOST 30319.2 at %.4g MPa, %.1f K")
GAS_CONDENSES = reason("121 the gas would condense at %.4g MPa, %.1f K")
PROPERTIES_JUMP = reason("122 the properties jump near %.4g MPa, %.1f K")
TABLE_TOO_LARGE = reason("123 the table needs more than %d bytes")
TABLE_DAMAGED = reason("124 damaged table")
NATURAL_GAS_ONLY = reason("125 is for natural gas only")
NOT_FOR_PASSPORT = reason("126 is not for a gas that is known by its passport")
NO_SUCH_OIL = reason("127 no oil has that density")

# Chromatographs.
REGISTER_NOT_WHOLE = rule("128 registers: give a whole number for each component")
REGISTERS_OVERLAP = rule("129 registers: two components overlap")
REGISTERS_TOO_FAR = rule("130 registers: are too far apart for the one request that reads them")
STREAM_INCOMPLETE = rule("131 stream: give it together with stream_register")
CALIBRATION_REGISTER_MISSING = rule("132 calibration_register: is missing; %s is for it")
C6_SPLIT_EMPTY = rule("133 c6_split: has no share above zero")
COMPONENT_OUT_OF_LIMITS = reason("134 %s is %.5g %%, outside %g to %g")
ANALYSIS_SUM = reason("135 the components add up to %.5g %%")
CHROMATOGRAPH_FAULT = reason("136 the chromatograph reports a fault")

# Psychrometers.
WET_BULB_RANGE = rule("137 no wet bulb works at such a temperature")
ICE_ABOVE_ZERO = rule("138 a bulb above 0 C cannot carry ice")
WICK_BOILS = rule("139 the wick would boil at this pressure")
WET_BULB_TOO_COLD = rule("140 the wet bulb is colder than perfectly dry air would make it")
WET_BULB_TOO_WARM = rule("141 the wet bulb is warmer than saturated air would leave it")

# Totals and records.
TOTAL_FULL = reason("142 a total is full; give the run a new name")
RESULT_IMPOSSIBLE = reason("143 the result is not finite, or is beyond any meter")
RECORD_DAMAGED = rule("144 damaged record")
RECORD_FORMAT = rule("145 unknown record format")
RECORD_OF_ANOTHER_ARCHIVE = rule("146 record of another archive")
RECORD_SHORT = rule("147 record ends early")
UNKNOWN_RUN_TYPE = rule("148 unknown type of run")
NUMBER_TOO_LONG = rule("149 a number is longer than any counter")
NOT_A_NUMBER = rule("150 not a number")
STATEMENT_LENGTH = rule("151 the statement has the wrong length")
NOT_A_PRIVATE_KEY = rule("152 not a private key")

# Heat circuits.
NEEDLESS_WITHOUT_RETURN_METER = rule("153 %s: has no use without a return meter")
CLOSED_CIRCUIT_ONLY = rule('154 %s: is for circuit = "closed"')
FLOW_LIMITS_REVERSED = rule("155 %s: the least flow comes first")

# Jobs that were given up.
CHANGE_FAILED = reason("156 the change failed (%s); read the value back")
SIGNING_FAILED = reason("157 the statement could not be signed; restart the device")

# Meters with a counter.
INDEX_WITHOUT_PULSES = rule("170 index: is followed by pulses, and this meter has no pulse input")
INDEX_TOO_LONG = rule("171 index: has more digits than index_digits")
NOT_A_CONTACT = rule("172 tamper_input: must be a contact input, such as DI1")
CHANNELS_SHARE_INPUT = rule("173 second_channel: needs an input of its own")
DEBOUNCE_TOO_LONG = rule(
    "174 debounce: would lose pulses at the meter's capacity; the most is %.3g ms"
)
CHANNEL_NOT_PULSES = rule("175 input: %s counts no pulses; use an FI input")
