"""The psychrometer on the PC: one pair of readings, and the tables of GOST 8.524-85."""

from dataclasses import dataclass

from flowcomputer.meters import humidity

# Half the step of the standard's tables, which end each column at a rounded 100 %.
_TOLERANCE_K = 0.05


@dataclass(frozen=True)
class Conditions:
    """What a result or a table holds for. The pressure is in pascals."""

    pressure: float
    coefficient: float
    ice: bool
    enhanced: bool


@dataclass(frozen=True)
class Air:
    vapour_pressure_hPa: float
    relative_humidity: float
    dew_point_C: float
    frost_point_C: float | None  # where it is not above 0 C
    deficit_hPa: float


def air(dry_c: float, wet_c: float, conditions: Conditions) -> Air:
    """By the firmware's own formulas. Raises ValueError with the cause if no air reads so."""
    method = humidity.Psychrometer(conditions.coefficient, conditions.enhanced, _TOLERANCE_K)
    pressure, zero = conditions.pressure, humidity.FREEZING
    vapour, percent, deficit = method.solve(pressure, dry_c + zero, wet_c + zero, conditions.ice)
    dew_point, frost_point = (
        method.dew_point(pressure, vapour, ice) - zero for ice in (False, True)
    )
    frost = frost_point if frost_point <= 0 else None
    return Air(vapour / 100, percent, dew_point, frost, deficit / 100)
