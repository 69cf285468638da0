"""Charts as inline SVG. Draw on `figure()` with matplotlib, and put `svg()` in the template."""

import io
import re
import zlib

import matplotlib
from markupsafe import Markup, escape
from matplotlib.figure import Figure

from flowctl.documents.wording import Wording

# They differ in lightness too, for a black-and-white printer.
MAIN, WARNING, MUTED = "#1f4e79", "#d9730d", "#9aa5b1"

_MM_PER_INCH = 25.4

matplotlib.rcParams.update(
    {
        "font.size": 8,
        "svg.fonttype": "none",
        "svg.hashsalt": "flowctl",
        "text.parse_math": False,
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-7, 12),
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


def svg(chart: Figure, t: Wording, description: str) -> Markup:
    """The figure as an element. Labels that are plain numbers get the language's decimal mark."""
    buffer = io.StringIO()
    nothing = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    chart.savefig(buffer, format="svg", metadata=nothing)
    text = buffer.getvalue().partition("<svg ")[2]
    text = re.sub(r">[-−]?\d+\.\d+</text>", lambda label: t.decimal(label[0]), text)
    # The charts of one page share its identifiers.
    prefix = f"c{zlib.crc32(text.encode()):x}-"
    text = re.sub(
        r"<[^>]+>",
        lambda tag: re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{prefix}", tag[0]),
        text,
    )
    return Markup(f'<svg class="chart" role="img" aria-label="{escape(description)}" {text}')
