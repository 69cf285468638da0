"""The event log and the alarm log."""

from binascii import unhexlify

from flowcomputer import alarms, features
from flowcomputer.panel import text
from flowcomputer.panel.menus import amounts, settings
from flowcomputer.panel.menus.pages import in_groups, item, wrapped
from flowcomputer.panel.menus.records import Browser, nth
from flowcomputer.records import codes, frames
from flowcomputer.signing import fingerprint

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.panel.menus.pages import Items, Page
    from flowcomputer.records.reading import Record

_PRESSURE_LIMITS = alarms.PRESSURE_LOW | alarms.PRESSURE_HIGH
_LIMITS = _PRESSURE_LIMITS | alarms.TEMPERATURE_LOW | alarms.TEMPERATURE_HIGH
_WITH_TIMES = (codes.OUTAGE, codes.CLOCK_SET, codes.TOTALS_RESTORED)
# Those whose subject is a word.
_WITH_WORDS = (
    codes.OUTAGE,
    codes.PASSWORD_CHANGED,
    codes.RECORDS_LOST,
    codes.CONFIGURATION_CHANGED,
    codes.CONFIGURATION_RESTORED,
)


class Events(Browser):
    def describe(self, record: "Record") -> "Items":
        code, who, subject, old, new = record.event()
        self.index = 0
        yield _opening(self, "event", record)
        yield wrapped(nth(codes.EVENT_NAMES, code))
        if code == codes.PARAMETER_CHANGED:
            yield from _change(subject, old, new)
        elif code == codes.SIGNING_KEY:
            yield in_groups(fingerprint(unhexlify(new)))
        else:
            old = "" if code == codes.ANALYSIS_REJECTED else old  # the refusal's code
            yield wrapped(text.label(subject) if code in _WITH_WORDS else subject)
            for mark, value in (("", old), ("→ " if old else "", new)):
                if code in _WITH_TIMES and value.isdigit():
                    offset = record.offset
                    if features.SUMMER_TIME and (zone := self.home.station.storage.journal.zone):
                        offset = zone.offset_beside(int(value), record.time, offset)
                    value = text.moment(int(value) + offset)
                yield item(mark.strip(), value) if value else None
        if who != codes.DEVICE:
            yield item(text.label("by"), nth(codes.WHO_NAMES, who))


class Alarms(Browser):
    def describe(self, record: "Record") -> "Items":
        run, bit, state, count = record.alarm()
        yield _opening(self, "alarm", record)
        yield wrapped(run or text.label("device"))
        yield wrapped(nth(alarms.RUN_NAMES if run else alarms.DEVICE_NAMES, bit))
        yield [("✓ " if state == codes.CLEARED else "⚠ ") + nth(codes.STATE_NAMES, state)]
        reading = record.reading()
        if reading is not None and run and 1 << bit & _LIMITS:
            yield item(text.label("reading"), _reading(1 << bit, reading))
        if count:
            yield item(text.label("repeats"), str(count))


def _reading(alarm: int, value: float) -> str:
    if alarm & _PRESSURE_LIMITS:
        return text.joined(text.number(value / 1e6, 5), text.entry("p_MPa")[1])
    return text.joined(text.number(value - 273.15, 5, 2), text.entry("t_C")[1])


def _opening(page: Browser, name: str, record: "Record") -> "list[str]":
    page.title = "%s %d" % (text.label(name), record.number)
    return [text.moment(record.time + record.offset)]


def _change(key: str, old: str, new: str) -> "Items":
    """The log has SI units; the panel shows those of its page of constants."""
    table, _, name = key.rpartition(".")
    parameters, quantity = yield from settings.declared(table)
    path = key.split(".")
    if len(path) > 2 and path[0] == "run":
        yield wrapped(path[1] + ": " + settings.table_label(table))
    else:
        yield wrapped(settings.table_label(table))
    found = [settings.Setting(table, each, quantity, {}) for each in parameters if each.key == name]
    if len(found) == 1 and found[0].kind in amounts.UNITS:
        old, new = found[0].shown(old), found[0].shown(new)
    yield wrapped(text.label("run_order" if key == "run" else name))
    yield item(old or "---", "→ " + (new or "---"))


def open_page(menu: "Page", name: str) -> Browser:
    if name == "events":
        return Events(menu, name, frames.EVENTS)
    return Alarms(menu, name, frames.ALARMS)
