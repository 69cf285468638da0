"""`flowctl selftest`: what is fitted to a device, and what its inputs read."""

import dataclasses
import json
from collections.abc import Iterator
from typing import Any

import click

from flowctl import api
from flowctl.commands._port import port_options
from flowctl.device import selftest
from flowctl.i18n import _


@click.command()
@port_options()
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def command(as_json: bool, **port: Any) -> None:
    """Show each part of a device, and each input in mA, ohms or hertz.

    The exit status is 1 if a part is missing or an input is not sound.
    """
    report = api.selftest(**port)
    if as_json:
        click.echo(json.dumps({"passed": report.passed, **dataclasses.asdict(report)}, indent=2))
    else:
        click.echo("\n".join(_lines(report)))
    for warning in report.warnings:
        click.echo(_("Warning: {warning}").format(warning=warning), err=True)
    click.get_current_context().exit(0 if report.passed else 1)


def _lines(report: selftest.Report) -> Iterator[str]:
    seal = _("seal closed") if report.sealed else _("seal open")
    yield f"{report.board} {report.serial}, {seal}"
    yield "\n" + _("Parts")
    unused = [part for part in report.parts if part.state == selftest.NOT_FITTED]
    rows = [(p.title, _(selftest.STATE_TEXTS[p.state])) for p in report.parts if p not in unused]
    if unused:
        names = ", ".join(part.name for part in unused)
        rows.append((_(selftest.STATE_TEXTS[selftest.NOT_FITTED]), names))
    yield from _aligned(rows)
    if report.inputs:
        yield "\n" + _("Inputs")
        yield from _aligned(
            [(x.name, _reading(x), ", ".join(x.used_by), x.meaning) for x in report.inputs]
        )
    if report.instruments:
        yield "\n" + _("Digital instruments")
        yield from _aligned([_instrument(each) for each in report.instruments])
    yield "\n" + (_("The self-test passed.") if report.passed else _("The self-test FAILED."))


def _reading(each: selftest.Input) -> str:
    if each.value is None or not each.unit:
        return "-"
    forms = {"mA": _("{value:.3f} mA"), "ohm": _("{value:.2f} ohm"), "Hz": _("{value:.1f} Hz")}
    return forms[each.unit].format(value=each.value)


def _instrument(each: selftest.Instrument) -> tuple[str, ...]:
    state = _("answers") if each.answers else _("SILENT: check its address, speed and wires")
    counts = _("failed requests: {failures} of {requests}")
    return each.name, state, counts.format(failures=each.failures, requests=each.requests)


def _aligned(rows: list[Any]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()
