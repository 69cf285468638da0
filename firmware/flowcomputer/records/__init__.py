"""Totals, periods, archives and logs, and their storage."""
