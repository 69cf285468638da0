"""One month across the stations. Every figure and mark is that of the station's own report."""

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
from flowctl.fleet import history, summary_document
from flowctl.fleet.stations import Station, Stations
from flowctl.fleet.totals import GAS, Balance, Basis, Line, balances
from flowctl.i18n import _
from flowctl.text.locales import Locale


@dataclass
class Summary:
    """`problems` are of the list itself."""

    month: Month
    lines: list[Line] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        """Whether every station's folder could be read, and none has failed verification."""
        return not self.problems and not any(each.problems for each in self.lines)

    @property
    def complete(self) -> bool:
        whole = (x.marks and x.marks.whole == marks.PROVED for x in self.lines)
        return not self.problems and all(whole)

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
            "totals": list(map(_total, totals)),
            "stations": list(map(_station, self.lines)),
        }

    def document(self, language: str | None = None) -> documents.Document:
        t = Locale(language or i18n.language())
        return summary_document.of(self.month, self.lines, self.problems, self.complete, t)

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
    for done, station in enumerate(listed):
        progress(done, len(listed))
        planned = not (station.connection.port or station.serial or station.archives.exists())
        if not planned and station.key not in replaced:
            line = Line(station.name, station.inlet)
            try:
                _fill(line, _act(stations, station, month), owners)
            except (FlowctlError, OSError) as error:
                line.problems = [errors.message_of(error)]
            summary.lines.append(line)
    return summary


def _act(stations: Stations, station: Station, month: Month) -> Act | None:
    folder = history.of(stations, station, month)
    has_month = folder and selection.select(folder, month, month)
    return report.prepare(folder, month) if folder and has_month else None


def _fill(line: Line, act: Act | None, owners: dict[tuple[str, bytes], str]) -> None:
    """`owners` has the station of each record so far, so that no gas is added twice."""
    if not act:
        return
    line.serial = act.folder.identity["serial"]
    own = [(line.serial, each.period.frame) for each in act.periods]
    for other in (owners[each] for each in own if each in owners):
        raise FlowctlError(_('its records are those of "{name}"').format(name=other))
    owners |= dict.fromkeys(own, line.name)
    line.start, line.end = act.local(act.selection.start), act.local(act.selection.end)
    line.marks, line.problems = marks.of(act), list(act.verdict.problems)
    line.file_problems = list(act.verdict.file_problems)
    for basis, amount in _billed(act):
        line.billed[basis] = line.billed.get(basis, Decimal(0)) + amount


def _billed(act: Act) -> Iterator[tuple[Basis, Decimal]]:
    """The headlines of the report's page 1."""
    for account in act.fluids:
        quantity = account.quantities[0]
        shown = sheets.shown_as(account, quantity)
        size = columns.MJ_PER_HEAT_UNIT.get(shown.removeprefix("heat_"))
        fluid = MIXED.join(GAS if x == "gas" else x for x in account.fluid.split(MIXED))
        for part in act.parts:
            kelvins = {each.reference_temperature for each in part if quantity == "vc_m3"}
            basis = Basis(shown, fluid, tuple(sorted(round(x - 273.15, 2) for x in kelvins)))
            amount = act.share(account, part).billed(quantity)
            yield basis, round(amount / size, 9) if size else amount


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
        "marks": line.marks and line.marks._asdict(),
        "problems": list(line.problems),
        "file_problems": list(line.file_problems),
    }
