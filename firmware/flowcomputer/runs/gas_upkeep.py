"""Rebuilds and switches the tables of natural gas."""

import math
import os

from flowcomputer import files, heap, reasons
from flowcomputer.fluids import table_spec
from flowcomputer.fluids.table import Table
from flowcomputer.records import codes
from flowcomputer.refusal import cause_of, code_and_text, refusal
from flowcomputer.runs.gas import FOLDER, SUFFIX, path_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable, Generator, Iterator
    from typing import Protocol

    from flowcomputer.fluids.table import PropertyTable
    from flowcomputer.job import Work
    from flowcomputer.runs.gas import Gas

    class Gases(Protocol):
        gases: dict[str, Gas]
        normalised: list[Gas]
        refusals: dict[str, str]
        swept: bool
        gives_way: bool

        @property
        def log(self) -> Callable[[int, str, str, str], None]: ...

        def refuse(self, name: str, cause: str) -> None: ...


_DRAFT = FOLDER + "/draft" + SUFFIX
_SOLVER = "fluids.tabulate fluids.critical_flow fluids.gas_table"
_BOILING_K = (261, 273, 301, 309, 342, 372, 399, 424, 447)  # from isobutane to decane


def upkeep(gases: "Gases") -> "Work":
    """One round of all that is waiting."""
    while gases.normalised:
        gas = gases.normalised[0]
        gases.log(codes.COMPOSITION_NORMALISED, gas.name, "%.4f" % gas.total, "100")
        gases.normalised.pop(0)
        yield None
    if not gases.swept:
        yield from _sweep(gases)
        gases.swept = True
    for gas in list(gases.gases.values()):
        if gas.pending:
            yield from _renew(gases, gas, gas.pending)


def _sweep(gases: "Gases") -> "Iterator[None]":
    files.make_folder(FOLDER)
    wanted = [path_of(name) for name in gases.gases]
    for name in os.listdir(FOLDER):
        yield
        if name.endswith(SUFFIX) and FOLDER + "/" + name not in wanted:
            os.remove(FOLDER + "/" + name)


def _awaits(gas: "Gas", spec: "array") -> bool:
    return gas.pending is not None and table_spec.same(gas.pending, spec)


def _renew(gases: "Gases", first: "Gas", spec: "array") -> "Work":
    """Build one table, and give it to each run that waits for it."""
    data, cause = b"", ""
    gases.gives_way = True
    try:
        data = yield from _build(gases, first, spec)
        if not data:
            return
    except (ArithmeticError, ValueError) as error:
        cause = cause_of(error)
    gases.gives_way = False  # the rest is quick, and takes little heap
    yield ""
    table: PropertyTable | None = Table(data) if data else None
    for gas in list(gases.gases.values()):
        yield None
        if gas.table.size and table and gas.table.identifier == table.identifier:
            table = gas.table
    for gas in list(gases.gases.values()):
        yield None
        if table and (_awaits(gas, spec) or (gas is first and _still_of_use(gas, spec))):
            yield from _switch(gases, gas, spec, table, data)
        elif _awaits(gas, spec):
            gas.pending = None
            # After a chromatograph's bad analysis the last good one simply stays.
            if not table_spec.same_entry(gas.spec(), spec):
                gases.refuse(gas.name, cause)
            gases.log(codes.ANALYSIS_REJECTED, gas.name, *code_and_text(cause))


def _still_of_use(gas: "Gas", spec: "array") -> bool:
    """A newer analysis lets the work go on, or a quick chromatograph would never get a table."""
    waiting = gas.pending
    return waiting is not None and table_spec.same_entry(waiting, spec)


def _refuse_liquid(spec: "array") -> None:
    """AGA8 knows no dew point. This stops only a gross mistake, which `flowctl` refuses too.

    That is 5 % or more of a component, at 1.3 times its vapour pressure by Trouton's rule.
    """
    pressure, temperature = min(spec[table_spec.BOUNDS + 1], 2.5e6), spec[table_spec.BOUNDS + 2]
    for at, boiling in enumerate(_BOILING_K):
        percent = spec[table_spec.IN_USE + 5 + at]
        if percent > 5 and percent * pressure > 1.3e7 * math.exp(
            10.6 - 10.6 * boiling / temperature
        ):
            raise refusal(reasons.GAS_CONDENSES, pressure / 1e6, temperature)


def _build(gases: "Gases", gas: "Gas", spec: "array") -> "Generator[str | None, None, bytes]":
    """The table's bytes, or none if another composition is entered meanwhile."""
    from board import TABLE_BYTES  # type: ignore[import-not-found,unused-ignore]

    _refuse_liquid(spec)
    yield _SOLVER
    from flowcomputer.fluids.gas_table import natural_gas

    staying = {
        each.table.identifier: each.table.size
        for each in gases.gases.values()
        if not _awaits(each, spec)
    }
    work = natural_gas(spec, TABLE_BYTES - sum(staying.values()))
    try:
        while gas.pending is spec or _still_of_use(gas, spec):
            heap.imports_over()
            more = next(work)
            yield more and _SOLVER + " " + more
    except StopIteration as stop:
        return stop.value
    return b""


def _switch(
    gases: "Gases", gas: "Gas", spec: "array", table: "PropertyTable", data: bytes
) -> "Iterator[None]":
    """The log comes before the rename: a power cut may repeat an entry, but cannot lose one."""
    failure = None
    if gas.keep:
        try:
            with open(_DRAFT, "wb") as file:
                file.write(data)
        except OSError as error:
            failure = error  # the new table serves all the same, until the next restart
        yield
        if not _still_of_use(gas, spec):
            files.remove(_DRAFT)
            return
        gases.log(codes.TABLE_CHANGED, gas.name, gas.table.identifier, table.identifier)
        try:
            if not failure:
                os.rename(_DRAFT, path_of(gas.name))
        except OSError as error:
            failure = error
    gas.use(table)
    gases.refusals.pop(gas.name, None)
    if _awaits(gas, spec):
        gas.pending = None
    if failure:
        raise failure
