"""`flowctl status`: a device's live values."""

import json
import textwrap
from collections.abc import Iterator
from typing import Any

import click

from flowcomputer import readout
from flowcomputer.records import kinds
from flowctl import api
from flowctl.commands._port import port_options
from flowctl.device import live
from flowctl.i18n import _, language, pgettext
from flowctl.text import alarm_advice, zone_rules
from flowctl.text.zones import Zone


@click.command()
@port_options()
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def command(as_json: bool, **port: Any) -> None:
    """Show a device's live values, totals and alarms."""
    status = api.status(**port)
    click.echo(json.dumps(status, indent=2) if as_json else _text(status))
    for warning in zone_rules.outdated(Zone.of(status)):
        click.echo(_("Warning: {warning}").format(warning=warning), err=True)


def _text(status: dict[str, Any]) -> str:
    lines = [f"{status['site'] or _('Not configured')}  {status['time']}"]
    lines += [f"  {line}" for line in _device(status)]
    for run in status["runs"]:
        lines += ["", f"{run['name']}: {_state(run['state'])}"]
        lines += [f"  {line}" for line in _run(run)]
    nozzles = [run["name"] for run in status["runs"] if run["type"] == "nozzle"]
    parts = {run["name"]: run.get("in_total") for run in status["runs"]}
    nozzles = [name for name in nozzles if parts[name] != "none"]
    sums = [each for each in status.get("fluids", ()) if len(each["runs"]) > 1]
    if len(nozzles) > 1 and nozzles not in [each["runs"] for each in sums]:
        sums.insert(0, status["station"] | {"runs": nozzles})
    for each in sums:
        names = ", ".join("-" * (parts[name] == "subtract") + name for name in each["runs"])
        lines += ["", _("Station") if each["runs"] == nozzles else f"{_('Station')}: {names}"]
        lines += [f"  {line}" for line in _table(each, kinds.NOZZLE)]
    return "\n".join(lines)


def _device(status: dict[str, Any]) -> Iterator[str]:
    yield _(
        "firmware {version} ({digest}) on {board} {serial}, configuration {configuration}"
    ).format(
        version=status["version"],
        digest=status["digest"][:16],
        board=status["board"],
        serial=status["serial"],
        configuration=status["configuration"] or pgettext("list", "none"),
    )
    seal = _("seal closed") if status["sealed"] else _("seal open")
    yield _("{seal}, cycle {cycle} ms, {late} late").format(
        seal=seal, cycle=status["cycle_ms"], late=status["late_cycles"]
    )
    yield _alarms(status["alarms"])
    if status.get("exception"):
        yield status["exception"]
    if status.get("missing"):
        yield _("missing: {parts}; see flowctl selftest").format(parts=", ".join(status["missing"]))
    if status.get("fingerprint"):
        yield _("key fingerprint {fingerprint}").format(fingerprint=status["fingerprint"])
    for link in status["links"]:
        line = (
            _("{name} answers: {failures} of {requests} failed")
            if link["answers"]
            else _("{name} is silent: {failures} of {requests} failed")
        )
        yield line.format(**link)


def _run(run: dict[str, Any]) -> Iterator[str]:
    kind = kinds.TYPES.index(run["type"])
    yield _alarms(run["alarms"])
    yield "  ".join(f"{mean[0]} {run[mean[0]]:g}" for mean in kinds.MEANS[kind])
    if "index_m3" in run:
        line = _("meter's index {index_m3:.2f} m3; missed at its last entry: {missed_m3:.2f} m3")
        yield line.format(**run)
    if run.get("in_total") == "subtract":
        yield _("Subtracted from the total")
    elif run.get("in_total") == "none":
        yield _("Not in the total")
    yield from _table(run, kind)
    properties = [
        f"{name} {run[name]:.5g}"
        for name in readout.PROPERTIES.split()
        if run.get(name) or (name == "dp_kPa" and kind == kinds.DIFFERENTIAL_RUN)
    ]
    if properties:
        yield "  ".join(properties)
    if percent := run.get("mole_percent"):
        parts = "; ".join(f"{name}={amount:g}" for name, amount in percent.items())
        line = _("gas in use, mole %: {components}").format(components=parts)
        yield from textwrap.wrap(line, 94, subsequent_indent="  ")


def _state(name: str) -> str:
    return {
        "stopped": pgettext("state", "stopped"),
        "flowing": pgettext("state", "flowing"),
        "disturbed": pgettext("state", "disturbed"),
    }[name]


def _alarms(names: list[str]) -> str:
    if language() != "en":
        names = [f"{alarm_advice.title(name)} ({name})" for name in names]
    return _("alarms: {alarms}").format(alarms=", ".join(names) or pgettext("list", "none"))


def _table(values: dict[str, Any], kind: int) -> Iterator[str]:
    """A run's rates and totals. The last column, if the device tells it, is what is billed."""
    rows = {
        name: [values[live.rate_name(name)]]
        + [values.get(prefix + name) for prefix in (*kinds.GROUP_PREFIXES, "all_")]
        for name in kinds.QUANTITY_NAMES[kind].split()
    }
    if not rows:
        return
    if values.get("all_energy_MJ") or values.get("calorific_MJ_m3"):
        totals = [values[f"{prefix}energy_MJ"] for prefix in ("", "disturbed_", "all_")]
        rows["energy_MJ"] = [values["energy_MJ_h"], *totals[:2], None, totals[2]]
    if values.get("reverse_mass_kg"):
        rows["reverse_kg"] = [values["reverse_kg_h"], values["reverse_mass_kg"]]
    headings = [
        pgettext("column", "total"),
        pgettext("column", "disturbed"),
        pgettext("column", "maintenance"),
        pgettext("column", "total+disturbed") if "fluid" in values else "",
    ]
    yield (f"{_('per hour'):>26}" + "".join(f"{each:>17}" for each in headings)).rstrip()
    for name, (rate, *totals) in rows.items():
        cells = "".join(" " * 17 if each is None else f"{each:17.3f}" for each in totals)
        yield f"{name:12}{rate:14.3f}{cells}".rstrip()
