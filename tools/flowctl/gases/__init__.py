"""Gases on the PC: whether a run's range suits its gas, and the tables that the device needs."""

from flowctl.gases.rules import check_run
from flowctl.gases.tables import table_budget, tables_for

__all__ = ["check_run", "table_budget", "tables_for"]
