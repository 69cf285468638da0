"""`flowctl download`: devices' archives and logs, into a folder."""

import contextlib
import sys
from pathlib import Path
from typing import Any

import click
from tqdm import tqdm

from flowctl import api, device
from flowctl.billing.records import downloading
from flowctl.billing.records.fetching import Outcome
from flowctl.billing.records.folder import Folder, downloads_in, is_download
from flowctl.billing.records.window import Named
from flowctl.commands._dates import DATE
from flowctl.commands._login import logged_in, login_options
from flowctl.commands._port import port_options
from flowctl.commands.export import format_option
from flowctl.errors import FlowctlError, InputError
from flowctl.i18n import N_, _
from flowctl.text import terminal

_COUNTS = (
    N_("{count} hourly"),
    N_("{count} daily"),
    N_("{count} monthly"),
    N_("{count} events"),
    N_("{count} alarms"),
)


@click.command()
@port_options(address=False)
@click.option(
    "--address",
    "addresses",
    multiple=True,
    metavar="LIST",
    help="Such as 1, or 1,2,5-8: each device then gets a folder of its own.",
)
@click.option("--out", required=True, type=click.Path(file_okay=False, path_type=Path))
@format_option
@click.option("--from", "since", type=DATE, help="The first month, day or moment.")
@click.option("--to", "until", type=DATE, help="The last.")
@click.option(
    "--wait",
    type=click.FloatRange(0),
    default=30,
    show_default=True,
    metavar="SECONDS",
    help="How long a link that breaks in mid-download is waited for.",
)
@click.option("--acknowledge", is_flag=True, help="Log in, and let the device reuse its event log.")
@login_options
def command(
    addresses: tuple[str, ...],
    out: Path,
    formats: tuple[str, ...],
    since: Named | None,
    until: Named | None,
    wait: float,
    acknowledge: bool,
    role: str,
    password_file: Path | None,
    **port: Any,
) -> None:
    """Download archives and logs. Run again, it fetches only what is new."""
    downloading.require_order(since, until)
    failures: list[FlowctlError] = []
    folders = _folders(out, _addresses(addresses))
    for address, path in folders.items():
        link: dict[str, Any] = port | {"address": address}
        try:
            with _Bar() as bar:
                api.download(
                    folder=path,
                    formats=formats,
                    since=since,
                    until=until,
                    wait=wait,
                    progress=bar,
                    **link,
                )
            if acknowledge:
                with (
                    device.connect(**link) as computer,
                    logged_in(computer, role, password_file) as session,
                ):
                    session.acknowledge(downloading.last_event(Folder.existing(path)))
        except FlowctlError as error:
            if len(folders) == 1:
                raise
            error.show()
            failures.append(error)
    if failures:
        message = _("{failed} of {count} devices were not downloaded")
        raise FlowctlError(message.format(failed=len(failures), count=len(folders)))


def _addresses(lists: tuple[str, ...]) -> list[int]:
    found: list[int] = []
    for text in ",".join(lists or ["1"]).split(","):
        ends = [int(end) if end.strip().isdecimal() else 0 for end in text.split("-", 1)]
        if not 1 <= ends[0] <= ends[-1] <= 247:
            message = _('--address: "{text}" is not 1 to 247, or a range such as 5-8')
            raise InputError(message.format(text=text))
        found += range(ends[0], ends[-1] + 1)
    return list(dict.fromkeys(found))


def _folders(out: Path, addresses: list[int]) -> dict[int, Path]:
    if len(addresses) > 1 and is_download(out):
        message = _("{path}: holds one device's records; give --out another folder")
        raise InputError(message.format(path=out))
    within = [each for each in downloads_in(out) if each != out and each.name.isdecimal()]
    shared = len(addresses) > 1 or within
    return {address: out / str(address) if shared else out for address in addresses}


class _Bar(contextlib.ExitStack, downloading.Progress):
    """A progress bar for each archive that has new records."""

    def expect(self, archive: str, count: int) -> None:
        self.close()
        if count:
            bar = terminal.progress_bar(desc=archive, total=count, unit="", leave=False)
            self._bar = self.enter_context(bar)

    def advance(self) -> None:
        self._bar.update()

    def waiting(self, message: str) -> None:
        tqdm.write(_("Waiting: {message}").format(message=message), sys.stderr)

    def finished(self, outcome: Outcome) -> None:
        self.close()
        for warning in outcome.warnings:
            click.echo(_("Warning: {warning}").format(warning=warning), err=True)
        counts = zip(_COUNTS, outcome.new, strict=True)
        new = ", ".join(_(text).format(count=count) for text, count in counts if count)
        message = (
            _("{path}: {site}: new records: {new}")
            if new
            else _("{path}: {site}: new records: none")
        )
        folder = outcome.folder
        click.echo(
            message.format(path=folder.path, site=folder.identity["site"], new=new), err=True
        )
