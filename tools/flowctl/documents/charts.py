"""A document's charts, drawn with matplotlib: as inline SVG for HTML, and as PNG for PDF."""

import functools
import io
import re
import zlib

import matplotlib
from markupsafe import Markup, escape
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from flowctl.documents.blocks import Bars, Plot
from flowctl.text.locales import Locale

# They differ in lightness too, for a black-and-white printer.
MAIN, WARNING, MUTED = "#1f4e79", "#d9730d", "#9aa5b1"
BARS_HEIGHT_MM = 38

_MM_PER_INCH = 25.4
_MOST_LABELS = 32

matplotlib.rcParams.update(
    {
        "font.size": 8,
        "svg.fonttype": "none",
        "svg.hashsalt": "flowctl",
        "text.parse_math": False,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "grid.color": "#dde2e7",
        "legend.frameon": False,
    }
)


def figure(height_mm: float = 60, width_mm: float = 180) -> Figure:
    """An empty figure, by default as wide as the text of an A4 page."""
    return Figure((width_mm / _MM_PER_INCH, height_mm / _MM_PER_INCH), layout="constrained")


def drawn(block: Bars | Plot, t: Locale) -> Figure:
    chart = figure(BARS_HEIGHT_MM if isinstance(block, Bars) else block.height_mm)
    axes = chart.subplots()
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(functools.partial(_tick, axis, t))
    if isinstance(block, Bars):
        _draw_bars(block, chart, axes)
    else:
        block.draw(axes)
        axes.grid()
        axes.legend()
    return chart


def png(chart: Figure) -> bytes:
    data = io.BytesIO()
    chart.savefig(data, format="png", dpi=250)
    return data.getvalue()


def inline(chart: Figure, description: str) -> Markup:
    """The figure as an element of a page."""
    buffer = io.StringIO()
    nothing = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    chart.savefig(buffer, format="svg", metadata=nothing)
    text = buffer.getvalue().partition("<svg ")[2]
    # The charts of one page share its identifiers.
    prefix = f"c{zlib.crc32(text.encode()):x}-"
    text = re.sub(
        r"<[^>]+>",
        lambda tag: re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{prefix}", tag[0]),
        text,
    )
    return Markup(f'<svg class="chart" role="img" aria-label="{escape(description)}" {text}')


def svg(bars: Bars | Plot, t: Locale) -> Markup:
    return inline(drawn(bars, t), bars.title)


def _tick(axis: Axis, t: Locale, value: float, _place: int) -> str:
    """All of an axis's ticks have the same decimals."""
    fractions = (f"{each:f}".rstrip("0").partition(".")[2] for each in axis.get_majorticklocs())
    return t.number(value, max(map(len, fractions), default=0))


def _draw_bars(bars: Bars, chart: Figure, axes: Axes) -> None:
    places = range(len(bars.labels))
    below = [0.0] * len(places)
    for (label, heights), colour in zip(bars.series, (MAIN, WARNING), strict=False):
        axes.bar(places, heights, bottom=below, color=colour, label=label)
        below = [one + other for one, other in zip(below, heights, strict=True)]
    if (top := max(below, default=0)) > 0:  # stacked bars would leave no room above the highest
        axes.set_ylim(top=1.08 * top)
    if len(bars.series) > 1:
        chart.legend(loc="upper right", ncols=2, borderaxespad=0)
    axes.set_title(bars.title, loc="left", fontsize=8)
    step = -(-len(places) // (_MOST_LABELS * 2 // max(map(len, [*bars.labels, "00"])))) or 1
    axes.set_xticks(places[::step], bars.labels[::step])
    axes.set_xlim(-0.7, max(len(places), 8) - 0.3)
    axes.grid(axis="y")
