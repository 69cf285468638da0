"""What an entry puts right: a run's settings as they should have been, and instruments' errors."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

from flowcomputer.config import schema
from flowctl.billing.adjustments import entries
from flowctl.billing.adjustments.entries import Adjustment, Measure, WrongKey
from flowctl.device import gas
from flowctl.errors import InputError
from flowctl.gases import analyses
from flowctl.i18n import _
from flowctl.site import changes, values
from flowctl.site.mistakes import SiteError
from flowctl.site.tree import ROOT, Node, Settings, all_tables, find

# The keys whose effect on an hour follows from its record. A cut-off's, for one, does not.
_RECALCULABLE = re.compile(
    r"(nozzle|element)\.(kind|taps|throat|(pipe_)?(diameter|expansion)|measured_at"
    r"|recovery_factor|edge_radius|inspection_interval|roughness|calibration\.(?!reynolds)\w+)"
    r"|meter\.(k_factor|meter_factor|factor_curve|body_expansion|calibrated_at"
    r"|pressure_effect|proving_pressure)"
    r"|gas\.(mole_percent|passport\.\w+|method|viscosity|viscosity_method|carbon_dioxide)"
    r"|fluid\.(kind|method)|heat\.cold_water_pressure"
    r"|(pressure|temperature|differential_pressure|standard_density|meter\.flow)"
    r"\.(range|gauge|square_root|correction|substitute|value)"
    r"|(density|dryness|humidity|cold_water)\.value"
)
_OF_INPUT = (".range", ".gauge", ".square_root", ".correction")
_GASES = ("mole_percent", "passport", "chromatograph")  # each takes the others' place


@dataclass(frozen=True)
class Correction:
    """`settings` are in SI units, by their full dotted keys. None removes a key."""

    settings: dict[str, Any] = field(default_factory=dict)
    errors: dict[str, Measure] = field(default_factory=dict)

    @classmethod
    def of_all(cls, several: Iterable["Correction"]) -> "Correction":
        whole = cls()
        for each in several:
            whole.settings.update(each.settings)
            whole.errors.update(each.errors)
        return whole

    @property
    def is_of_gas(self) -> bool:
        return any(map(changes.is_of_gas, self.settings))

    def contradicts(self, other: "Correction") -> str:
        """The key to which the two give different values, if there is one."""
        ours, theirs = self.settings | self.errors, other.settings | other.errors
        return next((x.split(".", 2)[-1] for x in ours if theirs.get(x, ours[x]) != ours[x]), "")


def correctable(run: Settings) -> Iterator[tuple[str, schema.Parameter, Node]]:
    """The keys of a run that an entry may put right, each with the table that it is in."""
    (table,) = (each for each in all_tables(ROOT) if each.key == "run")
    for node in Node(table, run).walk():
        for parameter in node.parameters():
            idle = parameter.key == "gauge" and node.quantity != "pressure"
            if _RECALCULABLE.fullmatch(key := node.place + parameter.key) and not idle:
                yield key, parameter, node


def gas_path(entry: Adjustment) -> Path:
    """Only a file in the folder reaches the other party. Raises WrongKey."""
    written = PureWindowsPath(entry.gas_file)  # which takes either slash
    if written.anchor or ".." in written.parts:
        message = _('gas_file = "{name}" is outside the folder; copy the file into it')
        raise WrongKey(entries.GAS_FILE, message.format(name=entry.gas_file))
    return entry.path.parent.joinpath(*written.parts)


def of(entry: Adjustment, tree: Settings, analysis: analyses.Analysis | None) -> Correction:
    """Of a run that had these settings. Raises WrongKey if they cannot take it."""
    if entry.errors:
        for instrument, error in entry.errors.items():
            _require_instrument(entry.run, tree["run"][entry.run], instrument, error)
        return Correction(errors=entry.errors)
    try:
        found = _analysed(entry, tree, analysis) if analysis else _written(entry, tree)
        changes.applied(_alone(tree, entry.run), found)
    except SiteError as error:
        raise WrongKey(entry.kind, "; ".join(each.text for each in error.mistakes)) from None
    except InputError as error:
        raise WrongKey(entry.kind, error.message) from None
    return Correction(found)


def _alone(tree: Settings, name: str) -> Settings:
    """Without the other runs, which may share its transmitters and have entries of their own."""
    run = tree["run"][name]
    needed = {name, *pipes(run), run.get("gas", {}).get("psychrometer")}
    kept = {key: table for key, table in tree.items() if key not in ("output", "enron")}
    return kept | {"run": {key: each for key, each in tree["run"].items() if key in needed}}


def pipes(run: Settings) -> dict[str, int]:
    """Each with the sign of its heat in the balance. Only a circuit has any."""
    circuit, signs = run.get("heat", {}), {"supply": 1, "return": -1}
    return {name: sign for side, sign in signs.items() for name in circuit.get(side, ())}


def sharing(entry: Adjustment, tree: Settings) -> list[str]:
    """The other runs that read a transmitter which the entry corrects."""
    keys = [*entry.errors, *(x.split(".")[0] for x in entry.settings if x.endswith(_OF_INPUT))]

    def wired(run: Settings) -> set[object]:
        tables = (run[key].get("flow", run[key]) for key in keys if key in run)
        return {(x["input"], x.get("address"), x.get("register")) for x in tables if "input" in x}

    runs = tree.get("run", {})
    own = wired(runs.get(entry.run, {}))
    return [name for name, run in runs.items() if name != entry.run and own & wired(run)]


def _require_instrument(name: str, run: Settings, instrument: str, error: Measure) -> None:
    if instrument not in run and "heat" in run:
        message = _('run "{name}" takes its readings from its pipes; adjust one of {pipes}')
        raise WrongKey(instrument, message.format(name=name, pipes=", ".join(pipes(run))))
    if instrument not in run or "value" in run[instrument]:
        message = _('run "{name}" has no instrument for {key}')
        raise WrongKey(instrument, message.format(name=name, key=instrument))
    if instrument == "meter" and error.quantity not in ("percent", flow_quantity(run)):
        message = _('the meter of run "{name}" measures in {unit}; use that, or percent')
        unit = "kg/h" if run["meter"]["measures"] == "mass" else "m3/h"
        raise WrongKey(instrument, message.format(name=name, unit=unit))


def flow_quantity(run: Settings) -> str:
    return f"{run['meter']['measures']}_flow"


def _written(entry: Adjustment, tree: Settings) -> dict[str, Any]:
    prefix = f"run.{entry.run}."
    gases = [x for x in _GASES if any(key.startswith(f"gas.{x}") for key in entry.settings)]
    found = _only(prefix, gases) if gases and "gas" in tree["run"][entry.run] else {}
    if found and "passport" in gases:
        tree = _with_a_passport(tree, entry.run)
    for key, written in entry.settings.items():
        try:
            parameter, quantity = find(tree, prefix + key)
        except ValueError as error:
            raise WrongKey(key, str(error).removeprefix(prefix)) from None
        if not _RECALCULABLE.fullmatch(key):
            message = _("{key}: the records do not show what it changed; use an estimate")
            raise WrongKey(key, message.format(key=key))
        several = parameter.pair or parameter.kind in (schema.MAPPING, schema.CURVE)
        read = values.parse_value if several and isinstance(written, str) else values.convert
        try:
            found[prefix + key] = read(parameter, quantity, written)
        except ValueError as error:
            text = "; ".join(str(error).splitlines())
            raise WrongKey(key, key.removesuffix(parameter.key) + text) from None
    return found


def _analysed(entry: Adjustment, tree: Settings, analysis: analyses.Analysis) -> dict[str, Any]:
    """As the device would have taken it. A passport alone replaces a whole composition too."""
    own = tree["run"][entry.run].get("gas", {})
    by_passport = "passport" in own or ("mole_percent" in own and not analysis.complete)
    found = _only(f"run.{entry.run}.", ["passport" if by_passport else "mole_percent"])
    if by_passport:
        tree = _with_a_passport(changes.merged(tree, found), entry.run)
    found |= analyses.changes(analysis, tree, [entry.run])
    return found | gas.entered_densities(analysis, tree, found)


def _only(prefix: str, kept: list[str]) -> dict[str, Any]:
    return {f"{prefix}gas.{key}": None for key in _GASES if key not in kept}


def _with_a_passport(tree: Settings, name: str) -> Settings:
    passport = tree["run"][name]["gas"].get("passport", {})
    return changes.merged(tree, {f"run.{name}.gas.passport": passport})
