"""Enters a laboratory's analysis in a running device: `preview` first, and then `send`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from flowctl.device import change, settings
from flowctl.device.client import Device
from flowctl.device.session import Session
from flowctl.errors import FlowctlError
from flowctl.gases import analyses, natural
from flowctl.gases.direct import DirectGas
from flowctl.i18n import _
from flowctl.site import changes
from flowctl.site.tree import Settings


@dataclass(frozen=True)
class Figures:
    """Of a run's gas, at the site's standard conditions."""

    mole_percent: dict[str, float]  # of a passport, its equivalent gas
    standard_density: float  # kg/m3
    calorific_value: float  # MJ/m3, gross or net as the site says


@dataclass(frozen=True)
class Preview:
    runs: dict[str, tuple[Figures, Figures]]  # before and after, by name
    values: dict[str, Any]  # what `send` sets; empty if the device has this gas already
    notes: list[str]  # how the file was read, and how its own figures compare with ours
    warnings: list[str]
    old: Settings
    new: Settings
    configuration: str  # the digest of `old`


def preview(device: Device, analysis: analyses.Analysis, runs: Sequence[str] = ()) -> Preview:
    """For these runs, or else for every natural-gas run with no chromatograph."""
    configuration = device.identification()["configuration"]
    old = settings.read(device)
    entered = analyses.changes(analysis, old, runs or ())
    if device.protocol < 2:
        entered = {key: _without_neopentane(value) for key, value in entered.items()}
    assessed = analyses.assess_at(analysis, old["site"])
    names = dict.fromkeys(key.split(".")[1] for key in entered)
    densities = entered_densities(analysis, old, entered)
    entered |= densities
    new, warnings = changes.applied(old, entered)
    note = _('Run "{name}" has an entered standard density, which is updated too.')
    return Preview(
        {name: (_figures(old, name), _figures(new, name)) for name in names},
        changes.between(old, new),
        [
            *assessed.notes,
            *assessed.comparisons,
            *(note.format(name=key.split(".")[1]) for key in densities),
        ],
        [
            *assessed.warnings,
            *changes.fresh(old, warnings),
            *changes.unused_densities(new, entered),
        ],
        old,
        new,
        configuration,
    )


def send(
    session: Session, previewed: Preview, waiting: Callable[[], object] = lambda: None
) -> None:
    """Every run takes the gas, or none does; a device of protocol 1 takes it run by run."""
    device = session.device
    if device.identification()["configuration"] != previewed.configuration:
        raise FlowctlError(_("the device's settings have changed meanwhile; read the file again"))
    if previewed.values:
        change.send(session, previewed.old, previewed.values, waiting=waiting)


def entered_densities(
    analysis: analyses.Analysis, old: Settings, entered: dict[str, Any]
) -> dict[str, float]:
    """By key, for the runs that take the `entered` gas and have a density in their settings.

    It is the laboratory's, or else the gas's own.
    """
    assessed, tree = analyses.assess_at(analysis, old["site"]), changes.merged(old, entered)
    stated = assessed.theirs["density"].value if assessed.agrees("density") else None
    runs = {name: tree["run"][name] for name in (key.split(".")[1] for key in entered)}
    return {
        f"run.{name}.standard_density.value": round(
            stated or DirectGas(run, tree["site"]).standard_density, 5
        )
        for name, run in runs.items()
        if "value" in run.get("standard_density", {})
    }


def _without_neopentane(percent: dict[str, float]) -> dict[str, float]:
    """A device of protocol 1 knows it only as isopentane, which is how AGA8 counts it."""
    known = dict(percent)
    if neopentane := known.pop("neopentane", 0):
        known["isopentane"] = round(known.get("isopentane", 0) + neopentane, 8)
    return known


def _figures(tree: Settings, name: str) -> Figures:
    run, site = tree["run"][name], tree["site"]
    gas = DirectGas(run, site)
    composition = natural.composition(run["gas"], site["reference_temperature"])
    density = run.get("standard_density", {}).get("value", gas.standard_density)
    return Figures(dict(composition), density, gas.calorific_value)
