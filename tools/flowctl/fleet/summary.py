"""One month across the stations. Every figure and mark is that of the station's own report."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

from flowctl import documents, errors, i18n
from flowctl.billing import report
from flowctl.billing.records import columns, files, selection
from flowctl.billing.records.window import Month
from flowctl.billing.report import marks, sheets
from flowctl.billing.report.act import Act
from flowctl.billing.report.fluids import MIXED
from flowctl.errors import FlowctlError
from flowctl.fleet import copies, history, summary_document
from flowctl.fleet.stations import Station, Stations
from flowctl.fleet.totals import GAS, Balance, Basis, Line, balances, outside
from flowctl.i18n import _
from flowctl.text.locales import Locale


@dataclass
class Summary:
    """`problems` are of the list itself. `removed` names those off it that have that month."""

    month: Month
    lines: list[Line] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    unbilled: list[str] = field(default_factory=list)  # warnings of adjustments in other copies

    @property
    def passed(self) -> bool:
        """Whether every station's folder could be read, and none has failed verification."""
        return not self.problems and not any(each.problems for each in self.lines)

    @property
    def complete(self) -> bool:
        whole = (x.marks and x.marks.whole == marks.PROVED for x in self.lines)
        return not self.problems and all(whole)

    def warnings(self) -> Iterator[str]:
        """Why a total or a balance may mislead, though no station has failed."""
        if not self.complete:
            yield _(
                "Not every station has the whole month proved, so the totals may be incomplete."
            )
        for name in self.removed:
            message = _('"{name}" has records of this month, but is off the list and in no total.')
            yield message.format(name=name)
        yield from self.unbilled
        balanced = [each for each in balances(self.lines) if each.inlet is not None]
        if names := dict.fromkeys(x.name for each in balanced for x in outside(each, self.lines)):
            message = _(
                "The balance is not that of the whole network: it leaves out what is metered at "
                "another standard temperature, by {names}."
            )
            yield message.format(names=", ".join(names))
        spans = {(x.start, x.end) for x in self.lines if x.marks and x.marks.whole == marks.PROVED}
        if balanced and len(spans) > 1:
            yield _("The stations' months begin at different times, which moves the balance.")

    def as_dict(self) -> dict[str, Any]:
        """What the JSON file holds, with quantities as `Decimal`."""
        totals = balances(self.lines)
        gas = next((each for each in totals if each.basis.quantity == "vc_m3"), None)
        return {
            "month": str(self.month),
            "billed_vc_m3": gas and gas.billed,
            "inlet_vc_m3": gas and gas.inlet,
            "imbalance_vc_m3": gas and gas.imbalance,
            "passed": self.passed,
            "complete": self.complete,
            "problems": self.problems,
            "warnings": list(self.warnings()),
            "totals": list(map(_total, totals)),
            "stations": list(map(_station, self.lines)),
        }

    def document(self, language: str | None = None) -> documents.Document:
        t = Locale(language or i18n.language())
        with i18n.speaking(t.language):
            warnings = list(self.warnings())
        return summary_document.of(self.month, self.lines, self.problems, warnings, t)

    def write(self, path: str | Path, language: str | None = None) -> None:
        """As .html, .pdf, .xlsx or .json."""
        if (form := report.format_of(Path(path))) == "json":
            files.write(Path(path), report.json_file(self.as_dict()))
        else:
            files.write(Path(path), documents.render(self.document(language), form))


def draw_up(stations: Stations, month: Month, progress: Callable[[int, int], object]) -> Summary:
    """A station that is only a site file is left out, and an old board is in its successor."""
    listed, damaged = stations.listed()
    summary, replaced = Summary(month, problems=damaged), history.replaced(stations)
    owners: dict[tuple[str, bytes], str] = {}
    lines: dict[str, Line] = {}
    for done, station in enumerate(copies.fullest_first(listed)):
        progress(done, len(listed))
        planned = not (station.connection.port or station.serial or station.archives.exists())
        if not planned and station.key not in replaced:
            line = lines[station.key] = Line(station.name, station.inlet)
            try:
                act = _act(stations, station, month)
                if act and _owner(act, owners) == station.name:  # an older copy of that station
                    del lines[station.key]
                elif act:
                    _fill(line, act, owners)
                    summary.unbilled += copies.warnings(stations, station, act.folder)
            except (FlowctlError, OSError) as error:
                line.problems = [errors.message_of(error)]
    summary.lines = [lines[each.key] for each in listed if each.key in lines]
    for station in stations.removed():
        with contextlib.suppress(FlowctlError, OSError):  # nobody answers for its files now
            if (folder := history.archives_of(station)) and selection.select(folder, month, month):
                summary.removed.append(station.name or station.key)
    return summary


def _act(stations: Stations, station: Station, month: Month) -> Act | None:
    folder = history.of(stations, station, month)
    has_month = folder and selection.select(folder, month, month)
    return report.prepare(folder, month) if folder and has_month else None


def _records(act: Act) -> list[tuple[str, bytes]]:
    return [(act.folder.identity["serial"], each.period.frame) for each in act.periods]


def _owner(act: Act, owners: dict[tuple[str, bytes], str]) -> str | None:
    """`owners` has the station of each record so far, so that no gas is added twice."""
    return next((owners[each] for each in _records(act) if each in owners), None)


def _fill(line: Line, act: Act, owners: dict[tuple[str, bytes], str]) -> None:
    line.serial = act.folder.identity["serial"]
    if (other := _owner(act, owners)) is not None:
        raise FlowctlError(_('its records are those of "{name}"').format(name=other))
    owners |= dict.fromkeys(_records(act), line.name)
    line.start, line.end = act.local(act.selection.start), act.local(act.selection.end)
    line.marks, line.problems = marks.of(act), list(act.verdict.problems)
    line.file_problems = list(act.verdict.file_problems)
    for basis, amount, adjusted in _billed(act):
        line.billed[basis] = line.billed.get(basis, Decimal(0)) + amount
        line.adjusted |= adjusted


def _billed(act: Act) -> Iterator[tuple[Basis, Decimal, bool]]:
    """The headlines of the report's page 1, and whether each differs from what was metered."""
    for account in act.fluids:
        quantity = account.quantities[0]
        shown = sheets.shown_as(account, quantity)
        size = columns.MJ_PER_HEAT_UNIT.get(shown.removeprefix("heat_"))
        fluid = MIXED.join(GAS if x == "gas" else x for x in account.fluid.split(MIXED))
        for part in act.parts:
            kelvins = {each.reference_temperature for each in part if quantity == "vc_m3"}
            basis = Basis(shown, fluid, tuple(sorted(round(x - 273.15, 2) for x in kelvins)))
            figures = act.share(account, part)
            amount = figures.billed(quantity)
            adjusted = amount != figures.all(quantity)
            yield basis, round(amount / size, 9) if size else amount, adjusted


def _basis(basis: Basis) -> dict[str, Any]:
    one = basis.celsius[0] if len(basis.celsius) == 1 else None
    return {"quantity": basis.quantity, "fluid": basis.fluid, "reference_temperature_C": one}


def _total(total: Balance) -> dict[str, Any]:
    amounts = {"billed": total.billed, "inlet": total.inlet, "imbalance": total.imbalance}
    return _basis(total.basis) | amounts


def _station(line: Line) -> dict[str, Any]:
    volumes = [x for x in sorted(line.billed, key=Basis.order) if x.quantity == "vc_m3"]
    same_fluid = [line.billed[x] for x in volumes if x.fluid == volumes[0].fluid]
    return {
        "name": line.name,
        "serial": line.serial or None,
        "inlet": line.inlet,
        "start": line.start and line.start.isoformat(),
        "end": line.end and line.end.isoformat(),
        "billed_vc_m3": sum(same_fluid) if same_fluid else None,
        "figures": [_basis(basis) | {"billed": amount} for basis, amount in line.billed.items()],
        "adjusted": line.adjusted,
        "marks": line.marks and line.marks._asdict(),
        "problems": list(line.problems),
        "file_problems": list(line.file_problems),
    }
