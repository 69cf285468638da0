"""`[site]`"""

from flowcomputer import features, reasons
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
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings

PARAMETERS = (
    Parameter("name", TEXT, "Shown on the display and in reports.", required=True, high=64),
    Parameter("supplier", TEXT, "The party that delivers, as reports name it.", high=160),
    Parameter("consumer", TEXT, "The party that receives.", high=160),
    Parameter("board", TEXT, "The board: a folder of `boards/`.", "pico", access=FLASHED),
    Parameter(
        "utc_offset",
        UTC_OFFSET,
        "Periods follow this offset all year.",
        0,
        low=-12 * 3600,
        high=14 * 3600,
    ),
    Parameter(
        "time_zone",
        TEXT,
        "In place of `utc_offset`, where there is summer time: a name such as `Europe/Berlin`.",
        high=255,
        feature="SUMMER_TIME",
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
        "Of standard conditions: 0, 15 or 20 C, or 60 F, at 101.325 kPa.",
        293.15,
        access=FLASHED,
    ),
    Parameter(
        "calorific_value",
        TEXT,
        "The one by which energy is counted.",
        "gross",
        choices=("gross", "net"),
        access=FLASHED,
    ),
    Parameter(
        "combustion_temperature",
        "temperature",
        "Of the calorific value: 0, 15, 20 or 25 C, or 60 F.",
        298.15,
        access=FLASHED,
    ),
    Parameter("maintenance", FLAG, "Counts gas in the maintenance totals.", False, access=ENGINEER),
    Parameter("language", TEXT, "Of the display.", "en", choices=("en", "ru"), access=OPERATOR),
)


def check(settings: "Settings") -> None:
    if not _is_among(settings["reference_temperature"], (0, 15, 20)):
        raise refusal(reasons.REFERENCE_TEMPERATURE)
    if not _is_among(settings.get("combustion_temperature", 298.15), (0, 15, 20, 25)):
        raise refusal(reasons.COMBUSTION_TEMPERATURE)
    if settings["utc_offset"] % 900:
        raise refusal(reasons.UTC_OFFSET)
    if features.SUMMER_TIME and "time_zone" in settings:
        from flowcomputer.zone import Zone

        try:
            Zone(settings["time_zone"])
        except ValueError:
            raise refusal(reasons.TIME_ZONE)


def _is_among(kelvins: float, degrees: "tuple[int, ...]") -> bool:
    """60 F is always among them, however it has been rounded."""
    celsius = kelvins - 273.15
    return 15.549 < celsius < 15.561 or any(abs(celsius - each) <= 0.001 for each in degrees)
