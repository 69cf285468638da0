"""`flowctl clock`: reads or sets a device's clock."""

import sys
import time
from pathlib import Path
from typing import Any

import click

from flowctl.commands._login import logged_in, login_options
from flowctl.commands._port import port_options
from flowctl.device import clock, connect
from flowctl.i18n import _
from flowctl.text import times, zone_rules
from flowctl.text.zones import Zone

_LARGE_STEP_S = 120  # more than an operator may correct in a day


@click.command()
@port_options()
@login_options
@click.option(
    "--set",
    "wanted",
    metavar="TIME",
    help='"now" for the PC\'s time, or ISO 8601; with no offset, in site time.',
)
@click.option("--yes", is_flag=True, help="Do not ask before a step of more than two minutes.")
def command(
    role: str, password_file: Path | None, wanted: str | None, yes: bool = False, **port: Any
) -> None:
    """Show a device's time, or set it."""
    with connect(**port) as device:
        if wanted is not None:
            zone = Zone.of(device.identification())
            now = wanted.strip().lower() == "now"
            seconds = None if now else times.clock_seconds("--set", wanted, zone)
            if not yes and sys.stdin.isatty():
                _confirm(clock.read(device), seconds or round(time.time()))
            with logged_in(device, role, password_file) as session:
                for warning in clock.set_time(session, seconds):
                    click.echo(_("Warning: {warning}").format(warning=warning), err=True)
        reading = clock.read(device)
    click.echo(reading.time.isoformat())
    click.echo(_against_pc(reading.ahead_s), err=True)
    for warning in zone_rules.outdated(reading.zone):
        click.echo(_("Warning: {warning}").format(warning=warning), err=True)
    if wanted is None and not reading.trusted:
        click.echo(_("The device does not trust this time; the engineer must set it"), err=True)


def _confirm(reading: clock.Reading, seconds: int) -> None:
    """Archives are closed by the clock and cannot be rewritten, so a slip of the finger stays."""
    shown, wanted = reading.time, reading.zone.local(seconds)
    if abs(wanted - shown).total_seconds() <= _LARGE_STEP_S:
        return
    step = abs(wanted - shown)
    question = (
        _("This moves the clock forward by {days} d {rest}, from {old} to {new}. Go on?")
        if wanted > shown
        else _("This moves the clock back by {days} d {rest}, from {old} to {new}. Go on?")
    )
    rest = time.strftime("%H:%M:%S", time.gmtime(step.seconds))
    old, new = (f"{each:%Y-%m-%d %H:%M}" for each in (shown, wanted))
    click.confirm(
        question.format(days=step.days, rest=rest, old=old, new=new), abort=True, err=True
    )


def _against_pc(ahead_s: int) -> str:
    if abs(ahead_s) <= 1:
        return _("That is in step with this PC")
    if ahead_s > 0:
        return _("That is {time} ahead of this PC").format(time=times.span(ahead_s))
    return _("That is {time} behind this PC").format(time=times.span(ahead_s))
