"""`flowctl clock`: reads or sets a device's clock."""

import time
from datetime import datetime, timedelta, timezone
from pathlib import Path
from typing import Any

import click

from flowcomputer.ports import registers
from flowctl import times
from flowctl.commands._login import logged_in, login_options
from flowctl.commands._port import port_options
from flowctl.device import connect


@click.command()
@port_options()
@login_options
@click.option(
    "--set",
    "wanted",
    metavar="TIME",
    help='"now" for the PC\'s time, or ISO 8601; with no offset, in site time.',
)
def command(role: str, password_file: Path | None, wanted: str | None, **port: Any) -> None:
    """Show a device's time, or set it."""
    with connect(**port) as device:
        offset = device.identification()["utc_offset"]
        if wanted is not None:
            now = wanted.strip().lower() == "now"
            seconds = None if now else times.clock_seconds("--set", wanted, offset)
            with logged_in(device, role, password_file) as session:
                session.set_clock(_next_second() if seconds is None else seconds)
        shown = device.block(0, registers.DEVICE)["time"]
    ahead = shown - int(time.time())
    click.echo(datetime.fromtimestamp(shown, timezone(timedelta(seconds=offset))).isoformat())
    difference = f"{abs(ahead)} s {'ahead of' if ahead > 0 else 'behind'}"
    click.echo(f"That is {difference if abs(ahead) > 1 else 'in step with'} this PC", err=True)


def _next_second() -> int:
    """Wait for it, since the device takes whole seconds."""
    time.sleep(-time.time() % 1)
    return round(time.time())
