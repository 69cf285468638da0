"""The runs of a proving, from their file: what the meter said, and what the reference did."""

from dataclasses import dataclass
from pathlib import Path

from flowcomputer.config.schema.fluid import OILS
from flowcomputer.fluids import oil
from flowcomputer.meters import linear
from flowctl import textfiles
from flowctl.proving.schema import STEELS
from flowctl.site.tree import Settings

LEAST_PULSES = 10_000
LEAST_RIG_SECONDS = 30
MOST_DRIFT_K = 0.2

# By method, the columns beside `point`, `seconds` and the meter's reading.
COLUMNS = {
    "prover": ("prover_t_C", "prover_p_MPa", "density_kg_m3", "density_t_C", "density_p_MPa"),
    "master": ("reference_kg",),
    "rig": ("reference_kg",),
    "scales": ("before_kg", "after_kg", "density_kg_m3"),
    "measure": ("measure_t_C", "density_kg_m3"),
}
OPTIONAL = ("pulses", "reading", "meter_factor", "meter_p_MPa", "meter_density_kg_m3", "drift_K")
_ICE_POINT = 273.15


@dataclass(frozen=True)
class Pass:
    """Quantities are in the meter's unit: kilograms, or cubic metres."""

    line: int
    point: str
    seconds: float
    pulses: float | None
    indicated: float
    reference: float
    mass_flow: float
    factor_set: float
    conditions: dict[str, float]  # the method's columns
    expansion: float = 0.0  # of the oil in the prover, per kelvin

    @property
    def factor(self) -> float:
        """(D.10)"""
        return self.factor_set * self.reference / self.indicated

    @property
    def error(self) -> float:
        """In percent (1, 2, 9)."""
        return 100 * (self.indicated / self.reference - 1)


def read(path: Path, run: Settings) -> list[Pass]:
    required = ("point", "seconds", *COLUMNS[run["proving"]["method"]])
    rows = textfiles.read_table(path, required, OPTIONAL, refuse_unknown=True, most_rows=1000)
    passes = []
    for row in rows:
        try:
            passes.append(_pass(row, run))
        except (ValueError, ArithmeticError) as error:
            raise row.error(str(error)) from None
    return passes


def _positive(row: textfiles.Row, column: str) -> float:
    if not row.has(column):
        raise ValueError(f"{column} is missing")
    if row.number(column) <= 0:
        raise ValueError(f"{column} must be above zero")
    return row.number(column)


def _pass(row: textfiles.Row, run: Settings) -> Pass:
    meter, proving = run["meter"], run["proving"]
    seconds = _positive(row, "seconds")
    factor = _positive(row, "meter_factor") if row.has("meter_factor") else meter["meter_factor"]
    pulses = None if row.has("reading") or "k_factor" not in meter else _positive(row, "pulses")
    _check_rules(row, pulses, seconds, proving["method"])
    if pulses is None:
        indicated = _positive(row, "reading")
    else:
        indicated = pulses / meter["k_factor"] * factor  # (6)
        if "factor_curve" in meter:
            indicated *= linear.curve_factor(meter["factor_curve"], indicated / factor / seconds)
        if "pressure_effect" in meter:
            pressure = 1e6 * _positive(row, "meter_p_MPa")
            effect = meter["pressure_effect"]
            indicated *= linear.pressure_factor(effect, pressure, meter["proving_pressure"])
    conditions = {column: row.number(column) for column in COLUMNS[proving["method"]]}
    mass, expansion = _reference_mass(conditions, run)
    reference = (
        mass / _positive(row, "meter_density_kg_m3") if meter["measures"] == "volume" else mass
    )
    if not 0.8 < reference / indicated < 1.25:
        raise ValueError(
            f"the meter gave {indicated:.6g} and the reference {reference:.6g}; "
            "check the units and k_factor"
        )
    point = row.text("point")
    flow = mass / seconds
    return Pass(
        row.line, point, seconds, pulses, indicated, reference, flow, factor, conditions, expansion
    )


def _check_rules(row: textfiles.Row, pulses: float | None, seconds: float, method: str) -> None:
    long_enough = method == "rig" and seconds >= LEAST_RIG_SECONDS
    if pulses is not None and pulses < LEAST_PULSES and not long_enough:
        rig = f", or {LEAST_RIG_SECONDS} s on a rig" * (method == "rig")
        raise ValueError(f"has {pulses:g} pulses; a run needs at least {LEAST_PULSES}{rig}")
    if pulses is None and method == "rig" and not long_enough:
        raise ValueError(f"lasts {seconds:g} s; a run on a rig needs at least {LEAST_RIG_SECONDS}")
    if method == "prover" and row.has("drift_K") and abs(row.number("drift_K")) > MOST_DRIFT_K:
        raise ValueError(f"the temperature may drift by {MOST_DRIFT_K} C at most in a run")


def _reference_mass(x: dict[str, float], run: Settings) -> tuple[float, float]:
    proving = run["proving"]
    method = proving["method"]
    if method in ("master", "rig"):
        return x["reference_kg"], 0.0
    density = x["density_kg_m3"]
    if method == "scales":
        weights, air = proving["weights_density"], proving["air_density"]
        buoyancy = round(density / weights * (weights - air) / (density - air), 4)  # (12)
        return (x["after_kg"] - x["before_kg"]) * buoyancy, 0.0
    alpha, modulus = STEELS[proving["steel"]]
    if method == "measure":
        return proving["volume"] * (1 + 3 * alpha * (x["measure_t_C"] - 20)) * density, 0.0  # (3)

    # (D.1) to (D.5). These pressures are above the atmosphere.
    kind = run.get("fluid", {}).get("kind")
    if kind not in OILS:
        raise ValueError("a pipe prover's corrections are those of oil, and this run has none")
    kelvins, pascals = x["prover_t_C"] + _ICE_POINT, 1e6 * x["prover_p_MPa"]
    volume = proving["volume"] * (1 + 3 * alpha * (x["prover_t_C"] - 20))
    volume *= 1 + 0.95 * pascals * proving["bore"] / (modulus * proving["wall"])
    at_densitometer = x["density_t_C"] + _ICE_POINT, 1e6 * x["density_p_MPa"]
    density_15, alpha_15 = oil.at_15(kind, density, *at_densitometer)
    if not oil.LEAST_DENSITY <= density_15 <= oil.MOST_DENSITY:
        raise ValueError(f"the density at 15 C is {density_15:.1f} kg/m3, outside 611 to 1164")
    density *= oil.ctl(alpha_15, kelvins) * oil.cpl(density_15, kelvins, pascals)
    density /= oil.ctl(alpha_15, at_densitometer[0]) * oil.cpl(density_15, *at_densitometer)
    return volume * density, oil.expansion(alpha_15, kelvins)
