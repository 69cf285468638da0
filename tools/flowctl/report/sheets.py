"""One run's page of a report: its table, its totals, the causes of doubt, and its chart."""

from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from markupsafe import Markup

from flowcomputer.records import kinds
from flowctl.html import Wording, charts
from flowctl.records.folder import Folder
from flowctl.records.model import Period, RunPeriod, exact
from flowctl.records.tables import MJ_PER_HEAT_UNIT
from flowctl.report import words

_DECIMALS = 3
_MEAN_DECIMALS = {"p_MPa": 4, "t_C": 2, "relative_humidity": 1, "dew_point_C": 1}
_CAUSES = (kinds.PRESSURE_TIME, kinds.TEMPERATURE_TIME, kinds.INPUT_TIME, kinds.LIMIT_TIME)


@dataclass(frozen=True)
class Sheet:
    name: str
    headings: list[str]
    rows: list[list[str]]  # the last cell of each holds its marks
    total: list[str]
    summary: list[list[str]]  # by quantity: plain, disturbed, their sum, and maintenance
    causes: list[tuple[str, str]]
    marks: str
    chart: Markup


def of(
    folder: Folder, periods: list[Period], runs: list[tuple[str, int]], monthly: bool, t: Wording
) -> list[Sheet]:
    """A sheet for each of the runs, and one for the sum of several nozzles."""
    result = []
    for name, kind in runs:
        settings = folder.settings().get("run", {}).get(name, {})
        layout = _Layout(kind, settings.get("heat", {}).get("unit", "GJ"), monthly, t)
        own = [(p, r.values) for p in periods for r in p.runs if (r.name, r.kind) == (name, kind)]
        result.append(layout.sheet(name, own))
    nozzles = [name for name, kind in runs if kind == kinds.NOZZLE]
    if len(nozzles) > 1:
        sums = [(p, _sum([r for r in p.runs if r.name in nozzles])) for p in periods]
        layout = _Layout(kinds.NOZZLE, "", monthly, t, station=True)
        result.insert(0, layout.sheet(t("All nozzles", "Сумма по соплам"), sums))
    return result


def _sum(runs: list[RunPeriod]) -> list[int]:
    nozzles = [run.values for run in runs if run.kind == kinds.NOZZLE]
    return [sum(values[at] for values in nozzles) for at in range(kinds.COUNTERS)]


class _Layout:
    def __init__(
        self, kind: int, heat_unit: str, monthly: bool, t: Wording, station: bool = False
    ) -> None:
        self._kind, self._monthly, self._t, self._station = kind, monthly, t, station
        self._quantities = kinds.QUANTITY_NAMES[kind].split()
        self._sizes = [Decimal(1)] * 3
        if kind == kinds.HEAT:
            self._quantities[0], self._sizes[0] = "heat_" + heat_unit, MJ_PER_HEAT_UNIT[heat_unit]
        self._means = [] if station else kinds.MEANS[kind][: 2 if self._quantities else 4]
        self._main = int("vc_m3" in self._quantities)

    def sheet(self, name: str, periods: list[tuple[Period, list[int]]]) -> Sheet:
        t = self._t
        total = _total([values for _, values in periods])
        if self._quantities and not total[self._main] + total[kinds.DISTURBED + self._main]:
            self._main = 0  # steam has no standard volume
        labels = [self._label(period) for period, _ in periods]
        flags = list(dict.fromkeys(flag for period, _ in periods for flag in period.flags))
        times = kinds.TIME_NAMES.split()
        return Sheet(
            name,
            self._headings(),
            [
                [label, *self._cells(values), " ".join(str(flags.index(f) + 1) for f in p.flags)]
                for label, (p, values) in zip(labels, periods, strict=True)
            ],
            self._cells(total),
            [self._summary(index, total) for index in range(len(self._quantities))],
            [
                (words.name(times[counter - kinds.TIMES], t), _duration(total[counter]))
                for counter in (*_CAUSES, kinds.MAINTENANCE_TIME)
                if total[counter] and not self._station
            ],
            "; ".join(f"{at} – {words.name(flag, t)}" for at, flag in enumerate(flags, 1)),
            self._chart(periods),
        )

    def _label(self, period: Period) -> str:
        start = period.local(period.start)
        if self._monthly:
            return self._t.date(period.local(max(period.start, period.time - 86400)))
        return f"{start:%H:%M}–{period.moment:%H:%M}"

    def _headings(self) -> list[str]:
        t = self._t
        names = [*self._quantities, *(mean[0] for mean in self._means)]
        headings = [words.name(name, t) for name in names]
        if self._quantities:
            disturbed = t("Disturbed", "При нештатных ситуациях")
            unit = headings[self._main].rpartition(", ")[2]
            headings.insert(3, f"{disturbed}, {unit}")
        if not self._station:
            headings += [t("Time of flow", "Время учёта"), t("of it disturbed", "из них нештатное")]
        return headings

    def _cells(self, values: list[int]) -> list[str]:
        cells = [self._amount(index, values[index]) for index in range(len(self._quantities))]
        if cells:
            cells.append(self._amount(self._main, values[kinds.DISTURBED + self._main]))
        for counter, (name, _, zero, decimals) in enumerate(self._means, kinds.SUMS):
            mean = exact(values[counter] - zero, decimals)
            known = values[kinds.FLOW_TIME] and (values[counter] or not zero)
            cells.append(self._number(mean, _MEAN_DECIMALS[name]) if known else "–")
        if not self._station:
            cells += [_duration(values[at]) for at in (kinds.FLOW_TIME, kinds.DISTURBED_TIME)]
        return cells

    def _summary(self, index: int, total: list[int]) -> list[str]:
        plain, disturbed, maintenance = total[index : kinds.SUMS : 3]
        amounts = (plain, disturbed, plain + disturbed, maintenance)
        name = words.name(self._quantities[index], self._t)
        return [name, *(self._amount(index, each) for each in amounts)]

    def _amount(self, index: int, millionths: int) -> str:
        return self._number(exact(millionths) / self._sizes[index], _DECIMALS)

    def _number(self, value: Decimal, decimals: int) -> str:
        rounded = value.quantize(Decimal(10) ** -decimals, ROUND_HALF_UP)
        return self._t.number(float(rounded), decimals)

    def _chart(self, periods: list[tuple[Period, list[int]]]) -> Markup:
        t, places = self._t, range(len(periods))
        figure = charts.figure(42)
        axes = figure.subplots()
        if self._quantities:
            name = words.name(self._quantities[self._main], t)
            plain, disturbed = (
                [float(exact(v[group + self._main]) / self._sizes[self._main]) for _, v in periods]
                for group in (kinds.PLAIN, kinds.DISTURBED)
            )
            axes.bar(places, plain, color=charts.MAIN, label=t("measured", "штатный учёт"))
            label = t("disturbed", "при нештатных ситуациях")
            axes.bar(places, disturbed, bottom=plain, color=charts.WARNING, label=label)
            figure.legend(loc="upper right", ncols=2)
            axes.margins(y=0.2)
        else:
            name = words.name("relative_humidity", t)
            axes.bar(places, [v[kinds.SUMS + 2] / 1000 for _, v in periods], color=charts.MAIN)
        axes.set_title(name, loc="left", fontsize=8)
        ticks = [self._label(period) for period, _ in periods]
        short = [x[:2] if not self._monthly or "." in x else x[-2:] for x in ticks]
        axes.set_xticks(places, short)
        axes.set_xlim(-0.7, max(len(periods), 8) - 0.3)
        axes.grid(axis="y")
        return charts.svg(figure, t, name)


def _total(periods: list[list[int]]) -> list[int]:
    """Counters add up, and means are weighted by the time of flow."""
    total = [sum(values[at] for values in periods) for at in range(kinds.COUNTERS)]
    for at in range(kinds.SUMS, kinds.TIMES):
        weighted = sum(values[at] * values[kinds.FLOW_TIME] for values in periods)
        total[at] = round(weighted / (total[kinds.FLOW_TIME] or 1))
    return total


def _duration(ms: int) -> str:
    minutes, seconds = divmod(round(ms / 1000), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
