"""All that `flowctl check` says of a valid site file."""

import contextlib
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

from flowcomputer import alarms
from flowcomputer.fluids import table_spec
from flowcomputer.fluids.table import Table
from flowcomputer.runs.gases import path_of
from flowctl import gases
from flowctl.errors import InputError
from flowctl.gases import steam_sites
from flowctl.gases.calculator import Calculator
from flowctl.gases.direct import DirectGas
from flowctl.i18n import N_, _, ngettext
from flowctl.site import Site, capacity, condensation, meanings, pulse_outputs
from flowctl.site.meanings import shown
from flowctl.site.tree import Settings
from flowctl.site.warnings import warnings_of
from flowctl.text import alarm_advice
from flowctl.text.zones import Zone, local_time

_RECORDS_A_DAY = {"hourly": 24, "daily": 1, "monthly": 12 / 365.25}
_LONGEST_MONTH_DAYS = 31
_ARCHIVES = (N_("hourly"), N_("daily"), N_("monthly"), N_("events"), N_("alarms"))
_STEAM_TABLES = (N_("liquid"), N_("saturation"), N_("vapour"), N_("pressure"))


@dataclass
class Review:
    lines: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # whole messages, with the file's name


def review(site: Site) -> Review:
    """Builds the site's tables. Raises InputError if they cannot be made, or do not fit."""
    tree = site.tree
    try:
        tables = gases.tables_for(tree)
    except InputError as error:
        raise InputError(f"{site.path}: {error.message}") from None
    lines = [*_zone(tree), *_inputs(tree)]

    first_user: dict[bytes, str] = {}
    for name, run in tree["run"].items():
        for path, data in steam_sites.tables(name, tree):
            first_user[data] = name
            lines.append(_describe_water(name, path, data))
        data = tables.get(path_of(name), b"")
        if not data:
            continue
        lines.append(_('Run "{name}": {kind}, {method}').format(name=name, **run["gas"]))
        lines += [f"  {line}" for line in _describe_gas(run, tree["site"])]
        if first_user.setdefault(data, name) == name:
            lines.append(f"  {_describe_table(Table(data))}")
        else:
            lines.append("  " + _('shares the table of "{name}"').format(name=first_user[data]))
        if run["type"] == "nozzle":
            lines.append(f"  {_try_corners(tree, name)[0]}")
    lines.append(
        _("Tables: {used} of the {budget} bytes that a {board} has").format(
            used=sum(map(len, first_user)),
            budget=gases.table_budget(tree),
            board=tree["site"]["board"],
        )
    )
    depth = capacity.depth(tree)
    lines += _archives(depth)
    warnings = all_warnings(site)
    if (days := depth["hourly"] / 24) < _LONGEST_MONTH_DAYS:
        message = _(
            "{path}: this board keeps hours for only {time}, so a monthly download loses some, "
            "and they cannot be audited or adjusted; download more often, or use a Pico 2"
        )
        warnings.append(message.format(path=site.path, time=_duration(days)))
    return Review(lines, warnings)


def all_warnings(site: Site) -> list[str]:
    """Whole messages, with the file's name. It is quick, since it builds no table of a gas."""
    tree, warnings = site.tree, warnings_of(site)
    for name, run in tree["run"].items():
        if run["type"] == "nozzle":
            with contextlib.suppress(ArithmeticError, ValueError):  # its table is refused too
                warnings += _try_corners(tree, name)[1]
            warnings += [f'run "{name}": {each}' for each in condensation.warnings(tree, name)]
    warnings += pulse_outputs.warnings(tree)
    return site.warnings + [f"{site.path}: {warning}" for warning in warnings]


def _zone(tree: Settings) -> Iterator[str]:
    zone, now = Zone.of(tree["site"]), int(time.time())
    if zone.setting:
        yield _("Time zone {name}: now {offset}").format(
            name=zone.name, offset=zone.local(now).tzname()
        )
        for change in zone.changes(now, now + 366 * 86400):
            old, new = local_time(change, zone.offset_at(change - 1)), zone.local(change)
            yield f"  {old:%Y-%m-%d %H:%M} -> {new:%H:%M}, {new.tzname()}"


def _inputs(tree: Settings) -> Iterator[str]:
    run = None
    for each in meanings.of(tree):
        if each.run != run:
            run = each.run
            yield _('Inputs of run "{name}":').format(name=run) if run else _("Inputs of the site:")
        yield f"  {each.key}: {each.text}"
        if each.on_failure:
            yield "    " + _("if it fails, {result}").format(result=each.on_failure)


def _describe_gas(run: Settings, site: Settings) -> Iterator[str]:
    gas = DirectGas(run, site)
    if gas.standard_density:
        yield _("standard density: {density:.4f} kg/m3 at {reference}").format(
            density=gas.standard_density,
            reference=shown(site["reference_temperature"], "temperature"),
        )
    if gas.calorific_value:
        text = (
            _("net calorific value: {value:.2f} MJ/m3")
            if site.get("calorific_value") == "net"
            else _("gross calorific value: {value:.2f} MJ/m3")
        )
        yield text.format(value=gas.calorific_value)
    if "passport" in run["gas"]:
        yield _("the composition is estimated from the passport's density, nitrogen and CO2")


def _describe_water(name: str, path: str, data: bytes) -> str:
    return _('Run "{name}": table of {what}: {size} bytes; error {error:.5f} %').format(
        name=name,
        what=_(path.rpartition(".")[2]),
        size=len(data),
        error=100 * max(Table(data).errors),
    )


def _describe_table(table: Table) -> str:
    errors = [
        _("of {name} {error:.5f} %").format(name=name, error=100 * table.errors[at])
        for name, at in (("C*", table_spec.C_STAR), ("Z", table_spec.Z))
        if at < len(table.errors)
    ]
    return _("table {identifier}: {size} bytes, {tiles}; error {errors}").format(
        identifier=table.identifier,
        size=table.size,
        tiles=ngettext("{count} tile", "{count} tiles", table.tiles()).format(count=table.tiles()),
        errors=", ".join(errors),
    )


def _try_corners(tree: Settings, name: str) -> tuple[str, list[str]]:
    """The range of flow, and a warning for each end of it where the nozzle breaks a limit."""
    run = tree["run"][name]
    calculated = {key: run[key] for key in run if not key.endswith("density")}
    calculator = Calculator({**tree, "run": {name: calculated}}, name)
    pressures, temperatures = run["pressure"]["operating"], run["temperature"]["operating"]
    corners = ((pressures[0], temperatures[1]), (pressures[1], temperatures[0]))
    results = [calculator.calculate(*corner) for corner in corners]
    warnings = []
    for (pressure, temperature), (_values, raised) in zip(corners, results, strict=True):
        raised &= alarms.REYNOLDS_RANGE | alarms.NOT_CHOKED | alarms.CALCULATION_FAILED
        if raised:
            warnings.append(
                _(
                    'run "{name}": gas at {pressure} and {temperature} will be counted as '
                    "disturbed: {alarms}"
                ).format(
                    name=name,
                    pressure=shown(pressure, "pressure"),
                    temperature=shown(temperature, "temperature"),
                    alarms=alarm_advice.listed(alarms.names(raised, alarms.RUN_NAMES)),
                )
            )
    least, most = results[0][0], results[1][0]
    flows = _("flow: {least:.5g} to {most:.5g} kg/h, Re {low:.3g} to {high:.3g}").format(
        least=3600 * least[0], most=3600 * most[0], low=least[5], high=most[5]
    )
    return flows, warnings


def _archives(depth: dict[str, int]) -> Iterator[str]:
    yield _("Archive depth:")
    for archive, records in depth.items():
        count = ngettext("{count} record", "{count} records", records).format(count=records)
        rate = _RECORDS_A_DAY.get(archive)
        yield f"  {_(archive)}: {count}" + (f", {_duration(records / rate)}" if rate else "")


def _duration(days: float) -> str:
    if days >= 730:
        return _("{years:.1f} years").format(years=days / 365.25)
    return ngettext("{count} day", "{count} days", round(days)).format(count=round(days))
