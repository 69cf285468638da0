"""`flowctl.html.charts`"""

from flowctl.compat.documents import svg
from flowctl.documents.charts import MAIN, MUTED, WARNING, figure

__all__ = ["MAIN", "MUTED", "WARNING", "figure", "svg"]
