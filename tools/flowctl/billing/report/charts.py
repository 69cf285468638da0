"""A report's bars, drawn for a page."""

import io

from markupsafe import Markup
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from flowctl.billing.report.blocks import Bars
from flowctl.documents import Wording, charts

HEIGHT_MM = 38
_MOST_LABELS = 32


def svg(bars: Bars, t: Wording) -> Markup:
    return charts.svg(_figure(bars, t), t, bars.title)


def png(bars: Bars, t: Wording) -> bytes:
    data = io.BytesIO()
    _figure(bars, t).savefig(data, format="png", dpi=250)
    return data.getvalue()


def _figure(bars: Bars, t: Wording) -> Figure:
    figure = charts.figure(HEIGHT_MM)
    axes = figure.subplots()
    places = range(len(bars.labels))
    below = [0.0] * len(places)
    for (label, heights), colour in zip(bars.series, (charts.MAIN, charts.WARNING), strict=False):
        axes.bar(places, heights, bottom=below, color=colour, label=label)
        below = [one + other for one, other in zip(below, heights, strict=True)]
    if (top := max(below, default=0)) > 0:  # stacked bars would leave no room above the highest
        axes.set_ylim(top=1.08 * top)
    if len(bars.series) > 1:
        figure.legend(loc="upper right", ncols=2, borderaxespad=0)
    axes.set_title(bars.title, loc="left", fontsize=8)
    step = -(-len(places) // (_MOST_LABELS * 2 // max(map(len, [*bars.labels, "00"])))) or 1
    axes.set_xticks(places[::step], bars.labels[::step])
    axes.set_xlim(-0.7, max(len(places), 8) - 0.3)
    axes.yaxis.set_major_formatter(
        FuncFormatter(lambda value, _: t.number(value, len(f"{value:f}".rstrip("0").split(".")[1])))
    )
    axes.grid(axis="y")
    return figure
