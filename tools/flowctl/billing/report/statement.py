"""The statement of a hot-water circuit: both pipes, the heat and its times, on one page."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from flowcomputer.records import kinds
from flowctl.billing.records import columns, times
from flowctl.billing.records.selection import Dated
from flowctl.billing.report import accounts, sheets, words
from flowctl.billing.report.accounts import DISTURBED, Account, Figures
from flowctl.billing.report.act import Act
from flowctl.documents.blocks import NOTE, Block, Grid, Heading, Number, Paragraph, Signatures
from flowctl.site.tree import Settings
from flowctl.text.locales import Locale

_HEAT = "heat_MJ"
_NONE = "–"
_SIDES = ("supply", "return")


def blocks(act: Act, t: Locale) -> Iterator[Block]:
    for account in act.accounts:
        if account.kind == kinds.HEAT and account.rows:
            statement = _Statement(act, account, t)
            if statement.is_of_water:
                yield from statement.blocks()


class _Statement:
    def __init__(self, act: Act, circuit: Account, t: Locale) -> None:
        self._act, self._circuit, self._t = act, circuit, t
        # A pipe may have had several names, so every configuration of the period is asked.
        digests = dict.fromkeys(each.period.configuration for each in act.periods)
        trees = [act.folder.settings(each).get("run", {}) for each in digests]
        pipes: dict[str, tuple[str, Settings]] = {}
        for runs in (*trees, act.settings.get("run", {})):
            own = runs.get(circuit.name, {}).get("heat", {})
            pipes |= {name: (side, runs[name]) for side in _SIDES for name in own.get(side, ())}
        self._pipes: dict[str, list[Account]] = {side: [] for side in _SIDES}
        for name, (side, run) in pipes.items():
            key = name, kinds.TYPES.index(run["type"])
            self._pipes[side].append(accounts.account(act.selection, key))
        fluids = {run.get("fluid", {}).get("kind") for side, run in pipes.values()}
        self.is_of_water = fluids == {"water"}

    def blocks(self) -> Iterator[Block]:
        act, circuit, t = self._act, self._circuit, self._t
        yield Heading(t._("Heat statement: {name}").format(name=circuit.name), new_page=True)
        by_hours = act.selection.by_hours
        label = sheets.Page(circuit, by_hours, t, act.zone).label
        rows = [[label(row), *self._cells(row.periods, row.figures)] for row in circuit.rows]
        if circuit.has_rest:
            rest = self._cells([], circuit.rest, self._masses("rest"))
            rows.append([t._("Not itemised"), *rest])
        total = self._cells(act.selection.basis, circuit.total, self._masses("total"))
        headings = [t._("Hour") if by_hours else t._("Day"), *self._headings()]
        yield Grid(headings, rows, total=[t._("Total"), *total], dense=True)
        note = t._(
            "1 is the supply, and 2 the return. Means are weighted by mass, and pressure is "
            "absolute. Abnormal time is disturbed or uncounted."
        )
        yield Paragraph(note, NOTE)
        headings = ["", t._("Opening reading"), t._("Closing reading"), t._("In the period")]
        yield Grid(headings, list(self._readings()), strong=3, dense=True)
        uncounted = circuit.total[times.UNCOUNTED]
        found = [(words.name(times.UNCOUNTED, t), words.duration(uncounted))] * bool(uncounted)
        if found := sheets.causes(circuit, t) + found:
            text = "; ".join(f"{cause} – {time}" for cause, time in found)
            yield Paragraph(t._("Abnormal time, h:min:s") + f": {text}.")
        yield Signatures([t._("For the supplier"), t._("For the consumer")])

    def _headings(self) -> list[str]:
        t = self._t
        masses = ["M1", "M2", "M1−M2"] if self._pipes["return"] else ["M1"]
        return [
            *(f"{name}, °C" for name in ("t1", "t2", "t1−t2")),
            *(f"{name}, {t.unit('MPa')}" for name in ("p1", "p2")),
            *(f"{name}, {_tonnes(t)}" for name in masses),
            self._heat_name(),
            t.pgettext("narrow column", "of which disturbed"),
            t._("Normal, h"),
            t._("Abnormal, h"),
        ]

    def _heat_name(self) -> str:
        return "Q, " + words.unit(sheets.shown_as(self._circuit, _HEAT), self._t)

    def _masses(self, part: str) -> list[Decimal]:
        """Of each side's `total` or `rest`."""
        return [
            sum((getattr(each, part).all("mass_kg") for each in self._pipes[side]), Decimal(0))
            for side in _SIDES
        ]

    def _cells(
        self, periods: Sequence[Dated], heat: Figures, masses: Sequence[Decimal] = ()
    ) -> list[str]:
        sides = [
            Figures.of(
                entry
                for each in self._pipes[side]
                for entry in accounts.entries(periods, (each.name, each.kind))
            )
            for side in _SIDES
        ]
        out, back = masses or [side.all("mass_kg") for side in sides]
        t1, p1 = (_mean(sides[0], name) for name in ("t_C", "p_MPa"))
        t2, p2 = (
            heat.mean(column) or _mean(sides[1], name)
            for name, column in columns.RETURN_COLUMNS.items()
        )
        difference = None if t1 is None or t2 is None else t1 - t2
        shown = [out, back, out - back] if self._pipes["return"] else [out]
        abnormal = heat[times.DISTURBED] + heat[times.UNCOUNTED]
        return [
            *(self._number(each, 2) for each in (t1, t2, difference)),
            *(self._number(each, 3) for each in (p1, p2)),
            *(self._number(each / 1000, 3) for each in shown),
            self._heat(heat.all(_HEAT)),
            self._heat(heat[DISTURBED + _HEAT]),
            *(self._number(each / 3600, 2) for each in (heat[times.NORMAL], abnormal)),
        ]

    def _readings(self) -> Iterator[list[str]]:
        yield [self._heat_name(), *map(self._heat, _read(self._circuit, _HEAT))]
        for number, side in enumerate(_SIDES, 1):
            for pipe in self._pipes[side]:
                masses = (None if x is None else x / 1000 for x in _read(pipe, "mass_kg"))
                name = f"M{number}, {_tonnes(self._t)} ({pipe.name})"
                yield [name, *(self._number(each, 3) for each in masses)]

    def _heat(self, value: Decimal | None) -> str:
        return _NONE if value is None else sheets.amount(self._circuit, _HEAT, value, self._t)

    def _number(self, value: Decimal | None, decimals: int) -> str:
        return _NONE if value is None else Number(value, decimals, self._t)


def _mean(figures: Figures, name: str) -> Decimal | None:
    """The oldest records have only means over time."""
    weighted = figures.mean(f"weighted_{name}")
    return figures.mean(name) if weighted is None else weighted


def _read(account: Account, name: str) -> list[Decimal | None]:
    return [account.opening.get(name), account.closing.get(name), account.total.all(name)]


def _tonnes(t: Locale) -> str:
    return t.pgettext("tonnes", "t")
