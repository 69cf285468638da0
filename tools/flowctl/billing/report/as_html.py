"""A document as one HTML file."""

from markupsafe import Markup

from flowctl import documents as html
from flowctl.billing.report import charts
from flowctl.billing.report.blocks import Document


def render(document: Document) -> bytes:
    # In a style sheet, where HTML's escapes mean nothing.
    running = "".join(
        x if x.isalnum() or x in " .,:–-" else f"\\{ord(x):x} " for x in document.running
    )
    page = html.render(
        "report/report.html",
        document.t.language,
        document=document,
        running=Markup(running),
        chart=charts.svg,
    )
    return page.encode()
