"""`flowctl download`: devices' archives and logs, into a folder."""

import contextlib
import sys
import time
from pathlib import Path
from typing import Any

import click
from tqdm import tqdm

from flowcomputer.records import frames
from flowctl import device
from flowctl.commands._dates import DATE
from flowctl.commands._login import logged_in, login_options
from flowctl.commands._port import port_options
from flowctl.errors import FlowctlError, InputError
from flowctl.records import exports, fetching
from flowctl.records.folder import DamagedIndex, Folder, downloads_in, is_download
from flowctl.records.window import Calendar, Named

_PAUSE_S = 0.5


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
@click.option(
    "--format",
    "formats",
    multiple=True,
    type=click.Choice(exports.FORMATS, case_sensitive=False),
    help="csv-ru is for Russian Excel. xlsx and json come beside the CSV files.",
)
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
    if since and until and Calendar().start(since) >= Calendar().end(until):
        raise InputError("--from is later than --to")
    failures: list[FlowctlError] = []
    folders = _folders(out, _addresses(addresses))
    for address, path in folders.items():
        try:
            folder = _open(path)
            with _Bar() as bar:
                fetcher = fetching.Fetcher(folder, bar, since, until)
                _fetch(fetcher, wait, address, port)
            exports.write(folder, formats, fetcher.outcome.window)
            _say_outcome(folder, fetcher.outcome)
            fetching.require_complete(folder)
            if acknowledge:
                _acknowledge(folder, role, password_file, address, port)
        except FlowctlError as error:
            if len(folders) == 1:
                raise
            error.show()
            failures.append(error)
    if failures:
        raise FlowctlError(f"{len(failures)} of {len(folders)} devices were not downloaded")


def _addresses(lists: tuple[str, ...]) -> list[int]:
    found: list[int] = []
    for text in ",".join(lists or ["1"]).split(","):
        ends = [int(end) if end.strip().isdecimal() else 0 for end in text.split("-", 1)]
        if not 1 <= ends[0] <= ends[-1] <= 247:
            raise InputError(f'--address: "{text}" is not 1 to 247, or a range such as 5-8')
        found += range(ends[0], ends[-1] + 1)
    return list(dict.fromkeys(found))


def _folders(out: Path, addresses: list[int]) -> dict[int, Path]:
    if len(addresses) > 1 and is_download(out):
        raise InputError(f"{out}: holds one device's records; give --out another folder")
    within = [each for each in downloads_in(out) if each != out and each.name.isdecimal()]
    shared = len(addresses) > 1 or within
    return {address: out / str(address) if shared else out for address in addresses}


def _open(path: Path) -> Folder:
    if not is_download(path):
        for name in frames.ARCHIVES:
            if (path / f"{name}.csv").exists():
                raise InputError(f"{path}: has a {name}.csv but no records; name another folder")
        return Folder(path)
    folder = Folder(path)
    try:
        folder.read_index()
    except DamagedIndex:
        click.echo(f"Warning: {path}: its index was missing or damaged; rebuilding it", err=True)
    return folder


def _fetch(fetcher: fetching.Fetcher, wait: float, address: int, port: dict[str, Any]) -> None:
    """A device that has answered once is waited for, as long as each return brings records."""
    deadline, fetched = 0.0, -1
    while True:
        try:
            with device.connect(address=address, **port) as computer:
                return fetcher.fetch(computer)
        except InputError:
            raise
        except FlowctlError as error:
            if not fetcher.outcome.answered:
                raise
            if sum(fetcher.outcome.new) > fetched:
                deadline, fetched = time.monotonic() + wait, sum(fetcher.outcome.new)
                tqdm.write(f"Waiting: {error.message}", sys.stderr)
            if time.monotonic() >= deadline:
                raise FlowctlError(
                    f"{error.message}\n{fetched} new records are saved; "
                    "run the same command to go on"
                ) from error
            time.sleep(_PAUSE_S)


def _say_outcome(folder: Folder, outcome: fetching.Outcome) -> None:
    for warning in outcome.warnings:
        click.echo(f"Warning: {warning}", err=True)
    counts = zip(frames.ARCHIVES, outcome.new, strict=True)
    new = ", ".join(f"{count} {name}" for name, count in counts if count) or "none"
    click.echo(f"{folder.path}: {folder.identity['site']}: new records: {new}", err=True)


def _acknowledge(
    folder: Folder, role: str, password_file: Path | None, address: int, port: dict[str, Any]
) -> None:
    with (
        device.connect(address=address, **port) as computer,
        logged_in(computer, role, password_file) as session,
    ):
        session.acknowledge(max(folder.records[frames.EVENTS], default=0))


class _Bar(contextlib.ExitStack):
    """A progress bar for each archive that has new records."""

    def expect(self, archive: str, count: int) -> None:
        self.close()
        self._bar = self.enter_context(
            tqdm(desc=archive, total=count, unit=" records", leave=False, disable=not count)
        )

    def advance(self) -> None:
        self._bar.update()
