"""An operator, who knows the panel only by its pixels and its four keys."""

from flowctl.device import session
from host_tests.support.panel_reader import alike, rows_of
from host_tests.support.rig import Rig
from host_tests.support.rig_link import device_of
from host_tests.support.simulator import EXAMPLE

PIN = "2580"

_COUNTERS = "flowcomputer.records.counters"


def site_text(names=("line1",), language="en", cycle="1 s"):
    """The example station with a run of each name, all on the same two transmitters."""
    site, run = EXAMPLE.read_text("utf-8").split("[[run]]")
    site = site.replace("[site]", f'[site]\nlanguage = "{language}"\ncycle = "{cycle}"')
    return site + "".join("[[run]]" + run.replace("line1", name) for name in names)


def at_rig(folder, text, pin=None, **options):
    """An operator at a station that has metered 1.25 MPa and 10 C for two cycles."""
    rig = Rig(folder, text, **options)
    rig.set(AI1=12.0, AI2=13.6)
    rig.power_on()
    rig.run(2 * rig.app.scheduler.period_ms / 1000)
    if pin:
        session.set_first_password(device_of(rig), "panel", pin)
    operator = Operator(rig.model, rig.run)
    operator.rig, operator.station = rig, rig.app.station
    return operator


def set_total(operator, counter, millionths, slot=0):
    _put(operator, operator.station.storage.ledger.counters, counter, millionths, slot)


def add_history(operator, counter, millionths, slot=0):
    """As if that much had been counted before the open periods began."""
    ledger, counters = operator.station.storage.ledger, operator.rig.load(_COUNTERS)
    for words in (ledger.counters, *ledger.snapshots):
        _put(operator, words, counter, counters.value(words, slot, counter) + millionths, slot)


def _put(operator, words, counter, millionths, slot):
    at = slot * operator.rig.load(_COUNTERS).WORDS + 2 * counter
    words[at + 1], words[at] = divmod(millionths, 2**29)


class Operator:
    """`run(seconds)` lets time pass; `patience` is how long a page takes to appear."""

    def __init__(self, model, run, patience=0.1):
        self.display = model.display
        self.wait = run
        self.presses = 0
        self._model = model
        self._patience = patience

    @property
    def rows(self):
        return rows_of(self.display.ram if self.display.lit() else bytes(1024))

    def sees(self, words):
        """Whether the words are on the screen, even if a row's end falls between them."""
        return alike(words) in " ".join(row for row in self.rows if row)

    def press(self, keys):
        for key in keys.split():
            self.presses += 1
            for down in (True, False):
                self._model.key(("up", "down", "ok", "back").index(key), down)
                self.wait(0.03)
            self.wait(self._patience)

    def choose(self, *labels):
        """Move to each entry of a menu in turn, and press OK."""
        for label in labels:
            for _ in range(30):
                if any(row.startswith(alike("►" + label)) for row in self.rows):
                    break
                self.press("down")
            else:
                raise AssertionError(f"no {label} in {self.rows}")
            self.press("ok")

    def open(self, *labels):
        """The same, from a home page."""
        self.press("ok")
        self.choose(*labels)

    def read_all(self, key="down"):
        """The rows of every screen of a listing."""
        rows, first = [], self.rows[0]
        while True:
            rows += [row for row in self.rows[1:] if row]
            if "/" not in first.split()[-1]:
                return rows
            self.press(key)
            if self.rows[0] == first:
                return rows

    def type(self, number):
        """Turn each digit of the number on the screen to that of this one, which has its form."""
        shown = self.rows[2]
        assert len(shown) == len(number), shown
        for old, new in zip(shown, number, strict=True):
            if old != ".":
                self._turn(int(new) - int(old) if old.isdigit() else old != new)
                self.press("ok")

    def amend(self, number):
        """The same from wherever the mark stands, going back only for a digit that differs."""
        shown = self.rows[2]
        assert len(shown) == len(number), shown
        digits = [
            (int(old), int(new)) for old, new in zip(shown, number, strict=True) if old != "."
        ]
        mark = next((at for at, (old, _) in enumerate(digits) if old), 0)
        first = min([mark, *(at for at, (old, new) in enumerate(digits) if old != new)])
        self.press("back " * (mark - first))
        for old, new in digits[first:]:
            self._turn(new - old)
            self.press("ok")

    def give_pin(self, pin=PIN):
        for index, digit in enumerate(pin):
            self._turn(int(digit)) if index < 4 else self.press("up " * (int(digit) + 1))
            self.press("ok")
        self.press("ok")

    def _turn(self, steps):
        steps %= 10
        self.press("up " * steps if steps <= 5 else "down " * (10 - steps))
