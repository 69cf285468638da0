"""Alarms, as bits of a mask. The bits are stored and published: add, never renumber."""

# A run's alarms. Masks have 32 bits, but one with bit 30 or 31 is no longer a small integer.
PRESSURE_FAILED = 1 << 0
TEMPERATURE_FAILED = 1 << 1
INPUT_FAILED = 1 << 2
OUTSIDE_TABLE = 1 << 3
NOT_CHOKED = 1 << 4
REYNOLDS_RANGE = 1 << 5
BETA_RANGE = 1 << 6
METHOD_RANGE = 1 << 7
NO_TABLE = 1 << 8
CALCULATION_FAILED = 1 << 9
PRESSURE_LOW = 1 << 10
PRESSURE_HIGH = 1 << 11
TEMPERATURE_LOW = 1 << 12
TEMPERATURE_HIGH = 1 << 13
VALUE_LOW = 1 << 14
VALUE_HIGH = 1 << 15
TRANSMITTER_FAILED = 1 << 16
TRANSMITTERS_DISAGREE = 1 << 17
ANALYSIS_FAILED = 1 << 18
SATURATION = 1 << 19
IMPOSSIBLE_READINGS = 1 << 20
OVER_RANGE = 1 << 21
REVERSE_FLOW = 1 << 22
NEGATIVE_HEAT = 1 << 23
RETURN_STOPPED = 1 << 24
FLOW_RANGE = 1 << 25
SMALL_DIFFERENCE = 1 << 26
IMBALANCE = 1 << 27
PULSES_DISAGREE = 1 << 28
METER_TAMPERED = 1 << 29
PULSATION = 1 << 30

# The device's alarms.
FRAM_FAILED = 1 << 0
FLASH_FAILED = 1 << 1
CLOCK_FAILED = 1 << 2
NOT_CONFIGURED = 1 << 3
LATE_CYCLE = 1 << 4
TASK_FAILED = 1 << 5
EVENT_LOG_FULL = 1 << 6
LOCKED_OUT = 1 << 7
CORRUPT_RECORD = 1 << 8
MAINTENANCE = 1 << 9
KEY_FAILED = 1 << 10
PULSES_BEHIND = 1 << 11
JOB_FAILED = 1 << 12

# Names by bit. One string takes less heap than a tuple of them.
RUN_NAMES = (
    "pressure_failed temperature_failed input_failed outside_table not_choked reynolds_range "
    "beta_range method_range no_table calculation_failed pressure_low pressure_high "
    "temperature_low temperature_high value_low value_high transmitter_failed "
    "transmitters_disagree analysis_failed saturation impossible_readings over_range "
    "reverse_flow negative_heat return_stopped flow_range small_difference imbalance "
    "pulses_disagree meter_tampered pulsation"
)
DEVICE_NAMES = (
    "fram_failed flash_failed clock_failed not_configured late_cycle task_failed event_log_full "
    "locked_out corrupt_record maintenance key_failed pulses_behind job_failed"
)

# The alarms whose time is counted as "outside a limit of the method".
LIMITS = (
    OUTSIDE_TABLE
    | NOT_CHOKED
    | REYNOLDS_RANGE
    | BETA_RANGE
    | METHOD_RANGE
    | NO_TABLE
    | CALCULATION_FAILED
    | SATURATION
    | IMPOSSIBLE_READINGS
    | OVER_RANGE
    | NEGATIVE_HEAT
    | RETURN_STOPPED
)


def names(mask: int, all_names: str) -> "list[str]":
    """The alarms in `mask`, by RUN_NAMES or DEVICE_NAMES."""
    return [name for bit, name in enumerate(all_names.split()) if mask >> bit & 1]
