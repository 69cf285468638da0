"""`flowctl.report.charts`"""

from flowctl.compat.documents import png
from flowctl.documents.charts import BARS_HEIGHT_MM as HEIGHT_MM
from flowctl.documents.charts import svg

__all__ = ["HEIGHT_MM", "png", "svg"]
