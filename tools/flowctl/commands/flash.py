"""`flowctl flash`: the firmware, a site and the time of day onto a board."""

import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from flowctl import site
from flowctl.commands._port import ADDRESS
from flowctl.errors import FlowctlError
from flowctl.i18n import _, ngettext
from flowctl.text import terminal

if TYPE_CHECKING:
    from flowctl.device.flash_plan import Plan

_say = partial(click.echo, err=True)


@click.command()
@click.argument("site_file", metavar="SITE", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--port", required=True, help="The board's USB port: COM5, /dev/ttyACM0.")
@click.option(
    "--lib",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Take ssd1306 from this copy of micropython-lib, not through mip.",
)
@click.option("--keep-entered", is_flag=True, help="Keep the values that were set on the device.")
@click.option("--yes", is_flag=True, help="Replace them without asking.")
@click.option("--dry-run", is_flag=True, help="Only show what would change.")
@click.option("--new-key", is_flag=True, help="Have the device make a new signing key.")
@click.option(
    "--address", type=ADDRESS, help="The device's Modbus address, to save looking for it."
)
def command(
    site_file: Path,
    port: str,
    lib: Path | None,
    keep_entered: bool = False,
    yes: bool = False,
    dry_run: bool = False,
    new_key: bool = False,
    address: int | None = None,
) -> None:
    """Install the firmware and a site on a board, and set its clock. Records are kept."""
    from flowctl.device import flashing
    from flowctl.device.repl import Port

    station = site.load(site_file)
    for warning in station.warnings:
        _say(_("Warning: {warning}").format(warning=warning))
    usb = Port(port, _say, [address or 0, station.tree["port"]["address"]])
    plan = flashing.plan(station, usb)
    if keep_entered:
        station = plan.keeping_entered(station)
    _show(plan, keep_entered)
    if dry_run:
        return
    if plan.entered and not (keep_entered or yes) and _asked_and_refused(len(plan.entered)):
        raise FlowctlError(_("nothing was changed; --keep-entered keeps those values"))

    with terminal.progress_bar(desc=_("Flashing"), unit="B", unit_scale=True, delay=1) as bar:

        def progress(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        say = partial(bar.write, file=sys.stderr)
        flashing.flash(station, usb, lib, new_key=new_key, progress=progress, say=say)


def _show(plan: "Plan", keep_entered: bool) -> None:
    if plan.present is None:
        _say(_("The board has no settings; it takes all of the site file's."))
    elif not plan.changes:
        _say(_("The device's settings are those of the site file."))
    else:
        _say(_("The site file differs from the device's settings:"))
    for change in plan.changes:
        if change.restated and keep_entered:
            line = _(
                "{key}: {old} was entered on the device, and becomes {restated} at the new "
                "conditions; the file has {new}"
            )
        elif change.entered and keep_entered:
            line = _("{key}: {old} was entered on the device, and stays; the file has {new}")
        elif change.entered:
            line = _("{key}: {old} -> {new}, replacing a value entered on the device")
        else:
            line = "{key}: {old} -> {new}"
        _say("  " + line.format(**vars(change)))


def _asked_and_refused(count: int) -> bool:
    question = ngettext(
        "Replace {count} value that was entered on the device?",
        "Replace {count} values that were entered on the device?",
        count,
    )
    return _on_a_terminal() and not click.confirm(question.format(count=count), err=True)


def _on_a_terminal() -> bool:
    return sys.stdin.isatty()
