"""`[site]`"""

from flowcomputer.config.schema import (
    ENGINEER,
    FLAG,
    FLASHED,
    INTEGER,
    OPERATOR,
    TEXT,
    UTC_OFFSET,
    Parameter,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings

PARAMETERS = (
    Parameter("name", TEXT, "Shown on the display and in reports.", required=True, high=64),
    Parameter("board", TEXT, "The board.", "pico", choices=("pico", "pico2"), access=FLASHED),
    Parameter(
        "utc_offset",
        UTC_OFFSET,
        "Periods follow this fixed offset; there is no summer time.",
        0,
        low=-12 * 3600,
        high=14 * 3600,
    ),
    Parameter("contract_hour", INTEGER, "The hour at which a day ends.", 0, low=0, high=23),
    Parameter("contract_day", INTEGER, "The day on which a month begins.", 1, low=1, high=28),
    Parameter("cycle", "time", "The metering cycle.", 1.0, low=0.25, high=60, access=FLASHED),
    Parameter(
        "atmospheric_pressure",
        "pressure",
        "Added to gauge pressures.",
        101325.0,
        low=50e3,
        high=120e3,
        access=OPERATOR,
    ),
    Parameter(
        "reference_temperature",
        "temperature",
        "Of standard conditions: 0, 15 or 20 C, at 101.325 kPa.",
        293.15,
        access=FLASHED,
    ),
    Parameter("maintenance", FLAG, "Counts gas in the maintenance totals.", False, access=ENGINEER),
    Parameter("language", TEXT, "Of the display.", "en", choices=("en", "ru"), access=OPERATOR),
)


def check(settings: "Settings") -> None:
    if min(abs(settings["reference_temperature"] - 273.15 - t) for t in (0, 15, 20)) > 0.001:
        raise ValueError("reference_temperature: must be 0, 15 or 20 C")
    if settings["utc_offset"] % 900:
        raise ValueError("utc_offset: must be a whole number of quarter hours")
