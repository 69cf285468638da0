"""`flowctl audit`: calculates downloaded hours again, with none of the device's tables."""

import dataclasses
import json
from itertools import groupby
from pathlib import Path

import click

from flowctl import api, i18n
from flowctl.billing.audit import Audit
from flowctl.billing.records import window
from flowctl.commands._dates import DATE
from flowctl.errors import FlowctlError
from flowctl.i18n import N_, _
from flowctl.text import terminal

_MOST_LINES = 20
_QUANTITIES = {
    "witness": N_("the flow of its witness cycle"),
    "mass_kg": N_("its mass"),
    "vc_m3": N_("its standard volume"),
    "energy_MJ": N_("its energy"),
    "heat_MJ": N_("its heat"),
    "drive": N_("its integral of the readings"),
    "standard_density": N_("its day's standard density"),
    "calorific_value": N_("its day's calorific value"),
}


@click.command()
@click.argument("path", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--from", "first", type=DATE, help="The first month, day or moment.")
@click.option("--to", "last", type=DATE, help="The last month, day or moment.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def command(
    path: Path, first: window.Named | None, last: window.Named | None, as_json: bool
) -> None:
    """Calculate each downloaded hour again from the equations of state, and compare.

    The exit status is 1 if an hour is further from the calculation than its bound. That the records
    are the device's own is for `flowctl verify` to show.
    """
    with (
        terminal.progress_bar(unit=_("hour"), delay=2, leave=False) as bar,
        i18n.speaking("en" if as_json else i18n.language()),
    ):

        def progress(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        result = api.audit(path, first, last, progress)
    if as_json:
        data = dataclasses.asdict(result) | {"passed": not result.beyond}
        click.echo(json.dumps(data, indent=2, ensure_ascii=False, default=lambda x: x.isoformat()))
    else:
        _show(result)
    if result.beyond:
        count = len({each.number for each in result.beyond})
        message = _("{path}: hours that the calculation does not confirm: {count}")
        raise FlowctlError(message.format(path=path, count=count))


def _show(result: Audit) -> None:
    for each in result.beyond[:_MOST_LINES]:
        line = _(
            'FAILED: the hour to {end:%Y-%m-%d %H:%M}, run "{run}": {what} is {percent:+.4f} % '
            "from the calculation, and may be {bound_percent:.4f} %"
        )
        click.echo(line.format(what=_(_QUANTITIES[each.quantity]), **vars(each)))
    if len(result.beyond) > _MOST_LINES:
        more = len(result.beyond) - _MOST_LINES
        click.echo(_("... and {count} more, which --json lists").format(count=more))
    ordered = sorted(result.unjudged, key=lambda each: (each.run, each.why, each.number))
    for (run, why), group in groupby(ordered, key=lambda each: (each.run, each.why)):
        hours = list(group)
        line = _("Not judged{run}: {why}. Hours: {count}, the first to {end:%Y-%m-%d %H:%M}.")
        named = _(', run "{name}"').format(name=run) if run else ""
        click.echo(line.format(run=named, why=why, count=len(hours), end=hours[0].end))
    if not result.hours:
        click.echo(_("No hour could be calculated again."))
        return
    line = _(
        "Hours calculated again: {hours}. The greatest difference is {worst_percent:.4f} %, "
        "and among {witnesses} witness cycles {worst_witness_percent:.4f} %."
    )
    click.echo(line.format(**vars(result)))
    if result.wide:
        line = _("Hours that passed only under a bound wider than 0.005 %: {wide}.")
        click.echo(line.format(wide=result.wide))
    if not result.beyond:
        click.echo(_("Each is within its bound."))
