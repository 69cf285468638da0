"""What a person may enter in place of a reading: `value` and `substitute` of a signal."""

from flowcomputer import reasons
from flowcomputer.config.schema.fluid import OILS
from flowcomputer.inputs import quality
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings

# By the end of a table's name. The rest measure a temperature.
_QUANTITIES = (
    ("differential_pressure", "pressure_difference"),
    ("drop", "pressure_difference"),
    ("pressure", "pressure"),
    ("barometer", "pressure"),
    ("density", "density"),
    ("humidity", "percent"),
    ("dryness", "percent"),
)
# Tables that allow less than their quantity does.
_NARROWER = {
    "barometer": (50e3, 120e3),
    "cold_water": (271.15, 333.15),
    "dryness": (70.0, 100.0),
    "humidity": (0.0, 100.0),
}
_OIL_DENSITIES = (500.0, 1250.0)
_MOLAR_VOLUME = 0.0235  # m3, at any standard conditions to within 5 %


def check(key: str, settings: "Settings", table: str, run: "Settings") -> None:
    """Raises ValueError with the key and the cause. `table` is the table's last name."""
    value, quantity = settings[key], _quantity(table, run)
    least, most = _NARROWER.get(table) or quality.POSSIBLE[quantity]
    if not max(least, 0.0) <= value <= most:
        raise refusal(reasons.IMPOSSIBLE_FOR_QUANTITY, key)
    if table in ("flow", "differential_pressure") and "range" in settings:
        tables = [settings] + list(settings.get("extra", {}).values())
        if value > max(max(each.get("range", (most,))) for each in tables):
            raise refusal(reasons.IMPOSSIBLE_IN_RANGE, key)
    if quantity != "density":
        return
    kind = run.get("fluid", {}).get("kind")
    if kind == "water" or kind in OILS:
        least, most = quality.WATER_DENSITIES if kind == "water" else _OIL_DENSITIES
        if not least <= value <= most:
            raise refusal(reasons.IMPOSSIBLE_FOR_LIQUID, key)
    elif table == "standard_density" and "gas" in run:
        expected = _standard_density(run)
        if quality.compare(value, expected):
            raise refusal(reasons.DENSITY_UNLIKELY, key, expected)


def _quantity(table: str, run: "Settings") -> str:
    if table == "flow":
        return run["meter"]["measures"] + "_flow"
    for ending, quantity in _QUANTITIES:
        if table.endswith(ending):
            return quantity
    return "temperature"


def _standard_density(run: "Settings") -> float:
    """Roughly."""
    from flowcomputer.fluids import table_spec
    from flowcomputer.fluids.estimate import Estimate

    return Estimate(table_spec.of_run(run, 293.15)).constants[table_spec.MOLAR_MASS] / _MOLAR_VOLUME
