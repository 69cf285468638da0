"""The event log and the alarm log."""

from flowcomputer import alarms
from flowcomputer.panel import text
from flowcomputer.panel.menus import amounts, settings
from flowcomputer.panel.menus.pages import item, wrapped
from flowcomputer.panel.menus.records import Browser, nth
from flowcomputer.records import codes, frames

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.panel.menus.pages import Items, Page
    from flowcomputer.records.reading import Record

_WITH_TIMES = (codes.OUTAGE, codes.CLOCK_SET, codes.TOTALS_RESTORED)
_WITH_WORDS = (codes.OUTAGE, codes.PASSWORD_CHANGED, codes.RECORDS_LOST)  # as the subject


class Events(Browser):
    def describe(self, record: "Record") -> "Items":
        code, who, subject, old, new = record.event()
        self.index = 0
        yield _opening(self, "event", record)
        yield wrapped(nth(codes.EVENT_NAMES, code))
        if code == codes.PARAMETER_CHANGED:
            yield from _change(subject, old, new)
        else:
            yield wrapped(text.label(subject) if code in _WITH_WORDS else subject)
            for mark, value in (("", old), ("→ " if old else "", new)):
                if code in _WITH_TIMES and value.isdigit():
                    value = text.moment(int(value) + record.offset)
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
        if count:
            yield item(text.label("repeats"), str(count))


def _opening(page: Browser, name: str, record: "Record") -> "list[str]":
    page.title = "%s %d" % (text.label(name), record.number)
    return [text.moment(record.time + record.offset)]


def _change(key: str, old: str, new: str) -> "Items":
    """The log has SI units; the panel shows those of its page of constants."""
    table, _, name = key.rpartition(".")
    parameters, quantity = yield from settings.declared(table)
    path = key.split(".")
    yield wrapped((path[1] + ": " if path[0] == "run" else "") + settings.table_label(table))
    found = [settings.Setting(table, each, quantity, {}) for each in parameters if each.key == name]
    if len(found) == 1 and found[0].kind in amounts.UNITS:
        old, new = found[0].shown(old), found[0].shown(new)
    yield wrapped(text.label(name))
    yield item(old or "---", "→ " + (new or "---"))


def open_page(menu: "Page", name: str) -> Browser:
    if name == "events":
        return Events(menu, name, frames.EVENTS)
    return Alarms(menu, name, frames.ALARMS)
