"""`[[contract.instrument]]`"""

from typing import Any

from flowcomputer.config.schema import TEXT, Parameter
from flowctl.i18n import _
from flowctl.site.contract import date_of

PARAMETERS = (
    Parameter("name", TEXT, "What it is and where, with no full stop.", required=True, high=200),
    Parameter("model", TEXT, "For the act.", high=200),
    Parameter("serial", TEXT, "For the act.", high=200),
    Parameter("verified", TEXT, "The date of its last verification.", high=20),
    Parameter("valid_until", TEXT, "The last day of that verification.", high=20),
)


def check(settings: dict[str, Any]) -> None:
    days = []
    for key in filter(settings.__contains__, ("verified", "valid_until")):
        if not (day := date_of(settings[key])):
            message = _('{key}: "{text}" is not a date; write 2027-03-15 or 15.03.2027')
            raise ValueError(message.format(key=key, text=settings[key]))
        days.append(day)
    if days != sorted(days):
        raise ValueError(_("valid_until: is before the date of the verification"))
