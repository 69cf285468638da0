"""`flowctl adjust`: list, add or withdraw the adjustments of a download folder."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from flowctl.billing.records import exports, succession
from flowctl.billing.records.folder import Folder
from flowctl.documents import blocks
from flowctl.errors import InputError
from flowctl.gases import analyses
from flowctl.i18n import _
from flowctl.text import textfiles
from flowctl.text.locales import spoken

_KEYS = {"run": "--run", "from": "--from", "to": "--to", "reason": "--reason", "author": "--author"}


@click.command()
@click.argument("paths", metavar="DIR...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--run", "runs", multiple=True, metavar="NAME", help="As it was named at that time.")
@click.option("--from", "since", metavar="TIME", help="An hour, a day or a month.")
@click.option("--to", "until", metavar="TIME", help="The end. A day or a month is included.")
@click.option("--reason", metavar="TEXT", help="Why, as the act will print it.")
@click.option("--author", metavar="TEXT", help="Who answers for the entry.")
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help='A key of the run as it should have been: "element.diameter=60.02 mm".',
)
@click.option(
    "--gas-file",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The laboratory's analysis. A copy is kept in the folder.",
)
@click.option(
    "--sample",
    type=click.IntRange(min=1),
    metavar="N",
    help="Which analysis, if the file has several.",
)
@click.option(
    "--error",
    "errors",
    multiple=True,
    metavar="NAME=VALUE",
    help='What an instrument read, less the true value: "pressure=-3 %".',
)
@click.option(
    "--estimate",
    multiple=True,
    metavar="RULE=VALUE",
    help="For the uncounted time: rate, mean_of_days, amount or actual_volume.",
)
@click.option("--disturbed", is_flag=True, help="The estimate replaces the disturbed gas too.")
@click.option("--bill-in", metavar="MONTH", help="The later month whose act takes the difference.")
@click.option("--withdraw", type=int, metavar="N", help="Mark that entry as withdrawn.")
@click.option("--dry-run", is_flag=True, help="Show the effect, and save nothing.")
@click.option("--yes", is_flag=True, help="Save without asking.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def command(
    paths: tuple[Path, ...],
    withdraw: int | None,
    dry_run: bool,
    yes: bool,
    as_json: bool,
    **given: Any,
) -> None:
    """Correct a bill for a late analysis, an instrument's error or an outage.

    With only DIR, it lists the entries. A new one takes --run, --from, --to, --reason, --author,
    and one of --set, --gas-file, --error and --estimate. Its effect is shown before it is saved.

    If the board was replaced, name the folders of both boards.
    """
    from flowctl.billing.adjustments import editing  # slow to import
    from flowctl.billing.report import as_data, entry_texts

    folder = succession.joined([Folder.existing(each) for each in paths])
    table = _table(**given)
    if withdraw is None and not table:
        _list(folder, as_json)
        return
    if withdraw is None:
        _require_whole(table)
        file = given["gas_file"]
        content = textfiles.read_bytes(file, analyses.MOST_BYTES) if file else None
        proposal = editing.adding(folder, table.pop("run"), table, content)
    elif table.keys() - {"reason", "author"}:
        raise InputError(_("--withdraw goes only with --reason and --author"))
    else:
        proposal = editing.withdrawing(folder, withdraw, "; ".join(table.values()))
    if not as_json:
        _show(entry_texts.preview(folder, proposal, spoken()))
    for warning in proposal.warnings:
        click.echo(_("Warning: {warning}").format(warning=warning), err=True)
    question = _("Save this entry?") if withdraw is None else _("Withdraw this entry?")
    saved = not dry_run and (
        yes or as_json or not _on_a_terminal() or click.confirm(question, err=True)
    )
    if saved:
        proposal.save()
    if as_json:
        click.echo(exports.json_text(as_data.proposal(folder, proposal) | {"saved": saved}))
    message = _("Saved in {path}. Make the report again.") if saved else _("Nothing was saved.")
    if saved and withdraw is not None:
        message = _("Entry {number} is withdrawn. Make the report again.")
    click.echo(message.format(path=proposal.path, number=withdraw), err=True)


def _table(**given: Any) -> dict[str, Any]:
    """With the keys of the file."""
    from flowctl.billing.adjustments.editing import pairs

    estimate: dict[str, Any] = pairs(given["estimate"])
    if given["disturbed"] and not estimate:
        raise InputError(
            _("{key} goes only with {other}").format(key="--disturbed", other="--estimate")
        )
    table = {
        "run": given["runs"],
        "from": given["since"],
        "to": given["until"],
        "reason": given["reason"],
        "author": given["author"],
        "settings": pairs(given["settings"]),
        "gas_file": given["gas_file"] and given["gas_file"].name,
        "sample": given["sample"],
        "error": pairs(given["errors"]),
        "estimate": estimate | ({"disturbed": True} if given["disturbed"] else {}),
        "bill_in": given["bill_in"],
    }
    return {key: value for key, value in table.items() if value not in (None, {}, ())}


def _require_whole(table: dict[str, Any]) -> None:
    if missing := [option for key, option in _KEYS.items() if key not in table]:
        raise InputError(_("a new entry needs {options} too").format(options=", ".join(missing)))
    if sum(key in table for key in ("settings", "gas_file", "error", "estimate")) != 1:
        raise InputError(_("give exactly one of --set, --gas-file, --error and --estimate"))


def _list(folder: Folder, as_json: bool) -> None:
    from flowctl.billing.adjustments import editing
    from flowctl.billing.report import as_data, entry_texts

    outcomes = editing.listed(folder)
    if as_json:
        click.echo(exports.json_text([as_data.adjustment(folder, each) for each in outcomes]))
    elif outcomes:
        _show(x for each in outcomes for x in entry_texts.described(folder, each, spoken()))
    else:
        click.echo(_("There are no adjustments."))


def _show(shown: Iterable[blocks.Block]) -> None:
    for each in shown:
        match each:
            case blocks.Heading(text):
                click.echo(f"\n{text}")
            case blocks.Paragraph(text):
                click.echo(f"  {text}")
            case blocks.Facts(rows):
                lines = (enumerate(value.text.split("\n")) for _label, value in rows)
                labelled = zip(rows, lines, strict=True)
                _columns(
                    [["" if at else row[0], x] for row, own in labelled for at, x in own], (0, 1)
                )
            case blocks.Grid(headings, cells, left):
                _columns([headings, *cells], left)


def _columns(rows: list[list[str]], left: tuple[int, ...]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (
            x.ljust(widths[at]) if at in left else x.rjust(widths[at]) for at, x in enumerate(row)
        )
        click.echo(("  " + "  ".join(cells)).replace("\xa0", " ").rstrip())


def _on_a_terminal() -> bool:
    return sys.stdin.isatty()
