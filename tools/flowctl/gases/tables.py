"""The property tables of a site, built by the firmware's own builder and kept in a cache."""

import contextlib
import functools
import hashlib
import os
import tempfile
from array import array
from importlib import metadata
from pathlib import Path
from typing import Any

from flowcomputer import reasons
from flowcomputer.fluids import table_spec, tabulate
from flowcomputer.fluids.table import Table
from flowcomputer.refusal import is_for
from flowcomputer.runs.gases import path_of
from flowctl import paths
from flowctl.errors import InputError
from flowctl.gases import steam_sites
from flowctl.i18n import _, explained
from flowctl.toolchain import binary32, boards, bundle

Settings = dict[str, Any]

_RUN_BYTES = 2560  # of heap, for each run beyond the four that a board's budget allows for
_CACHED_TABLES = 400


def table_budget(tree: Settings) -> int:
    """The bytes of heap that the site's board has for all its tables."""
    return boards.of(tree).table_bytes - _RUN_BYTES * max(0, len(tree["run"]) - 4)


def tables_for(tree: Settings) -> dict[str, bytes]:
    """The tables of each run, by their paths on the device."""
    budget = table_budget(tree)
    tables: dict[str, bytes] = {}
    way_out = _("narrow the operating ranges")
    board = boards.of(tree)
    if (larger := boards.with_chip(board, "RP2350")) not in (None, board.name):
        way_out = _('narrow the operating ranges, or use board = "{name}"').format(name=larger)
    for name, run in tree["run"].items():
        try:
            tables.update(steam_sites.tables(name, tree))
            if "gas" in run:
                spec = table_spec.of_run(run, tree["site"]["reference_temperature"])
                tables[path_of(name)] = _table(spec, budget)
        except (ArithmeticError, ValueError) as error:
            hint = (
                way_out
                if is_for(error, reasons.TABLE_TOO_LARGE)
                else _("check the gas and the operating ranges")
            )
            message = _('run "{name}": no table can be made: {cause}; {hint}')
            cause = explained(error)
            raise InputError(message.format(name=name, cause=cause, hint=hint)) from None
        needed = sum(map(len, set(tables.values())))
        if needed > budget:
            message = _(
                'run "{name}": with its table the site needs {needed} bytes, and the board has '
                "{budget} for tables; {hint}"
            )
            raise InputError(message.format(name=name, needed=needed, budget=budget, hint=way_out))
    return tables


def _table(spec: array, most_bytes: int) -> bytes:
    natural = spec[table_spec.KIND] == table_spec.NATURAL_GAS
    library = b"" if natural else metadata.version("CoolProp").encode()
    key = hashlib.sha256(_builder_digest() + library + bytes(spec)).hexdigest()
    path = bundle.cache_directory() / "tables" / key
    with contextlib.suppress(OSError, ValueError):
        Table(data := path.read_bytes())
        return data
    if natural:
        builder = binary32.Runtime().load("flowcomputer.fluids.gas_table")
        data = tabulate.finish(builder.natural_gas(spec, most_bytes))
    else:
        from flowctl.gases import pure

        data = pure.table(spec, most_bytes)
    _remember(path, data)
    return data


@functools.cache
def _builder_digest() -> bytes:
    here = Path(__file__).parent
    sources = [*(paths.FIRMWARE / "flowcomputer" / "fluids").glob("*.py"), *here.glob("data/*")]
    sources += [here / "pure.py", here / "annex_b.py", Path(binary32.__file__)]
    return bundle.fingerprint({source.name: source.read_bytes() for source in sources})


def _remember(path: Path, data: bytes) -> None:
    with contextlib.suppress(OSError):  # the cache only saves time
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
            draft.write(data)
        os.replace(draft.name, path)
        for old in sorted(path.parent.iterdir(), key=os.path.getmtime)[:-_CACHED_TABLES]:
            old.unlink()
