"""Analyses of natural gas, as laboratories give them: CSV, xlsx or pasted text."""

from flowctl.gases.analyses.analysis import Analysis
from flowctl.gases.analyses.assessment import Assessment, assess
from flowctl.gases.analyses.entry import assess_at, changes, reference_temperatures
from flowctl.gases.analyses.reader import MOST_BYTES, parse, read

__all__ = [
    "MOST_BYTES",
    "Analysis",
    "Assessment",
    "assess",
    "assess_at",
    "changes",
    "parse",
    "read",
    "reference_temperatures",
]
