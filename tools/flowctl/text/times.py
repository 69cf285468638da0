"""Times typed on the command line."""

from datetime import UTC, datetime, timedelta, timezone

from flowctl.errors import InputError
from flowctl.i18n import _


def clock_seconds(option: str, text: str, utc_offset: int) -> int:
    """A time for the clock chip. One with no offset is the site's."""
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError as error:
        message = _('{option}: "{text}" is not a time such as 2026-01-15T09:30:00+03:00')
        raise InputError(message.format(option=option, text=text)) from error
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=timezone(timedelta(seconds=utc_offset)))
    if not datetime(2000, 1, 1, tzinfo=UTC) <= moment < datetime(2100, 1, 1, tzinfo=UTC):
        message = _('{option}: "{text}" is outside the clock chip\'s years, 2000 to 2099')
        raise InputError(message.format(option=option, text=text))
    return int(moment.timestamp())
