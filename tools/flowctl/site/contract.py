"""`[contract]`: what the act says of the contract. The device never stores it."""

import contextlib
from datetime import date, datetime

from flowcomputer.config.schema import TEXT, Parameter, Table

PARAMETERS = (
    Parameter("number", TEXT, "The contract's number and date, as the act names it.", high=200),
    Parameter(
        "daily_limit", "volume", "Of gas in a contract day, at standard conditions.", low=1e-3
    ),
)

TABLES = (
    Table("instrument", "flowctl.site.contract_instrument", "One that the act lists.", most=48),
)


def date_of(text: str) -> date | None:
    """Written as 2027-03-15 or 15.03.2027."""
    for form in ("%Y-%m-%d", "%d.%m.%Y"):
        with contextlib.suppress(ValueError):
            return datetime.strptime(text, form).date()
    return None
