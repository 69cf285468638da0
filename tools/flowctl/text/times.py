"""Times typed on the command line, and lengths of time in words."""

from datetime import datetime

from flowcomputer import clock
from flowctl.errors import InputError
from flowctl.i18n import _
from flowctl.text.locales import spoken
from flowctl.text.zones import Zone, as_zone


def span(seconds: int) -> str:
    """Such as "1 d 2 h 55 min". An hour or more has no seconds."""
    minutes, rest = divmod(abs(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    parts = {"d": hours // 24, "h": hours % 24, "min": minutes, "s": 0 if hours else rest}
    counts = {symbol: count for symbol, count in parts.items() if count} or {"s": 0}
    return " ".join(f"{count} {spoken().unit(symbol)}" for symbol, count in counts.items())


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
