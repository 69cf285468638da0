"""Times typed on the command line."""

from datetime import datetime

from flowcomputer import clock
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.text.zones import Zone, as_zone


def clock_seconds(option: str, text: str, zone: Zone | int) -> int:
    """A time for the clock chip. One with no offset is the site's."""
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError as error:
        message = _('{option}: "{text}" is not a time such as 2026-01-15T09:30:00+03:00')
        raise InputError(message.format(option=option, text=text)) from error
    site = as_zone(zone)
    seconds = site.seconds(moment)
    if not clock.EARLIEST <= seconds < clock.LATEST:
        message = _('{option}: "{text}" is outside the clock chip\'s years, 2000 to 2099')
        raise InputError(message.format(option=option, text=text))
    if not moment.tzinfo and site.local(seconds).time() != moment.time().replace(microsecond=0):
        message = _('{option}: the clocks of {name} skip "{text}"; write the time with its offset')
        raise InputError(message.format(option=option, name=site.name, text=text))
    return seconds
