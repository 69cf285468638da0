"""`flowctl status`: a device's live values."""

import json
from typing import Any

import click

from flowcomputer.records import kinds
from flowctl.commands._port import port_options
from flowctl.device import connect, live


@click.command()
@port_options()
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def command(as_json: bool, **port: Any) -> None:
    """Show a device's live values, totals and alarms."""
    with connect(**port) as device:
        status = live.read(device)
    click.echo(json.dumps(status, indent=2) if as_json else _text(status))


def _text(status: dict[str, Any]) -> str:
    lines = [
        f"{status['site'] or 'Not configured'}  {status['time']}",
        f"  firmware {status['version']} ({status['digest'][:16]}) on {status['board']} "
        f"{status['serial']}, configuration {status['configuration'] or 'none'}",
        f"  seal {'closed' if status['sealed'] else 'open'}, cycle {status['cycle_ms']} ms, "
        f"{status['late_cycles']} late",
        f"  alarms: {', '.join(status['alarms']) or 'none'}",
    ]
    for link in status["links"]:
        state = "answers" if link["answers"] else "is silent"
        lines.append(f"  {link['name']} {state}: {link['failures']} of {link['requests']} failed")
    for run in status["runs"]:
        kind = kinds.TYPES.index(run["type"])
        means = {mean[0]: run[mean[0]] for mean in kinds.MEANS[kind]}
        lines += ["", f"{run['name']}: {run['state']}"]
        lines.append(f"  alarms: {', '.join(run['alarms']) or 'none'}")
        lines.append("  " + "  ".join(f"{name} {value:g}" for name, value in means.items()))
        lines += _table(run, kind)
    if sum(run["type"] == "nozzle" for run in status["runs"]) > 1:
        lines += ["", "Station", *_table(status["station"], kinds.NOZZLE)]
    return "\n".join(lines)


def _table(values: dict[str, Any], kind: int) -> list[str]:
    rows = [
        f"  {name:12}{values[live.rate_name(name)]:14.3f}"
        + "".join(f"{values[prefix + name]:17.3f}" for prefix in kinds.GROUP_PREFIXES)
        for name in kinds.QUANTITY_NAMES[kind].split()
    ]
    heading = f"{'per hour':>28}{'total':>17}{'disturbed':>17}{'maintenance':>17}"
    return [heading, *rows] if rows else []
