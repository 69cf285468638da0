"""`flowctl download`: a device's archives and logs, into a folder."""

from pathlib import Path
from typing import Any

import click

from flowctl.commands._port import port_options
from flowctl.device import connect
from flowctl.records import exports, fetching
from flowctl.records.folder import Folder, is_download


class _Quiet:
    def expect(self, archive: str, count: int) -> None:
        click.echo(f"{archive}: {count} new", err=True)

    def advance(self) -> None:
        pass


@click.command()
@port_options()
@click.option("--out", required=True, type=click.Path(file_okay=False, path_type=Path))
def command(out: Path, **port: Any) -> None:
    """Download a device's archives and logs, and write them as CSV."""
    folder = Folder.existing(out) if is_download(out) else Folder(out)
    fetcher = fetching.Fetcher(folder, _Quiet(), None, None)
    with connect(**port) as device:
        fetcher.fetch(device)
    exports.write(folder, (), fetcher.outcome.window)
    fetching.require_complete(folder)
