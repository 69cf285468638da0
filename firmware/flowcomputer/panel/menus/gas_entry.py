"""Entry of a composition or of a passport: once, for every run that shares the gas."""

from flowcomputer.config import store
from flowcomputer.panel import text
from flowcomputer.panel.menus import amounts
from flowcomputer.panel.menus.digits import Digits
from flowcomputer.panel.menus.outcome import Confirmation
from flowcomputer.panel.menus.pages import Choice, Page, wrapped
from flowcomputer.panel.menus.saving import Saving
from flowcomputer.panel.screen import WIDTH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.panel.menus.settings import Setting
    from flowcomputer.panel.page import Rows, Shown

_ACTIONS = ("in_turn", "save", "for_runs")  # the rows above the figures
_PASSPORT = {"standard_density": "0.0000", "calorific_value": "00.00"}  # digits, unless percent
_UNITS = {"standard_density": "kg/m³", "calorific_value": "MJ/m³"}


class GasEntry(Choice):
    """The figures are typed one by one, and saved together. Their stored units are those shown."""

    def __init__(self, entry: Page, title: str, settings: "list[Setting]") -> None:
        """`settings` is a run's `mole_percent`, or else all those of its passport."""
        super().__init__(entry, title)
        first = settings[0]  # which is not kept, so that its modules can go
        self._live = "chromatograph" in first.members
        self._is_passport = first.table.endswith(".passport")
        _, self._run, self._table = first.table.split(".", 2)
        self._stored = self._figures(first.members)
        self._texts = dict(self._stored)
        self._names = [each.parameter.key for each in settings]
        if not self._is_passport:
            self._names = [name for name in amounts.parts(first.stored) if name in self._stored]
            self._names += [
                str(name) for name in first.parameter.choices if name not in self._names
            ]
        self.sharing: list[str] = []  # the runs that have the same gas
        self.chosen: list[str] = []
        self._with_density: list[str] = []  # those whose standard density is given apart
        self.count = len(_ACTIONS) + len(self._names)

    def draw(self) -> "Rows":
        if not self.sharing:
            yield from self._find_sharing()
        yield from super().draw()

    def row(self, index: int) -> "tuple[str, str]":
        if index >= len(_ACTIONS):
            name = self._names[index - len(_ACTIONS)]
            return text.label("figure." + name, text.label(name)), _plain(self._texts.get(name, ""))
        action = _ACTIONS[index]
        if action == "for_runs":
            names = self._for_runs()
            return names if len(names) < WIDTH else names[: WIDTH - 2] + "…", ""
        return text.label(action), self._sum() if action == "save" else ""

    def choose(self, index: int) -> "Shown":
        if index >= len(_ACTIONS):
            return self._digits(self._names[index - len(_ACTIONS)], self, False)
        if _ACTIONS[index] == "for_runs":
            return Runs(self)
        return self._confirmation([]) if _ACTIONS[index] == "save" else self._in_turn(self, -1)

    def _figures(self, members: "dict[str, str]") -> "dict[str, str]":
        if self._is_passport:
            return members
        parts = amounts.parts(members.get("mole_percent", ""))
        return {parts[at]: parts[at + 1] for at in range(0, len(parts), 2)}

    def _find_sharing(self) -> "Rows":
        """A run whose gas comes from a chromatograph shares it with none."""
        sharing, own = [], _values(self._stored)
        for line in store.lines(store.CURRENT):
            path = store.table_of(line).split(".", 2)
            if path[0] == "run" and path[2:] == [self._table]:
                members = store.members(line)
                live = "chromatograph" in members or self._live
                if path[1] == self._run or (not live and _values(self._figures(members)) == own):
                    sharing.append(path[1])
            elif path[0] == "run" and path[2:] == ["standard_density"]:
                self._with_density.append(path[1])
            yield None
        self.sharing, self.chosen = sharing, sharing[:]

    def _for_runs(self) -> str:
        count = " (%d)" % len(self.chosen) if len(self.chosen) > 1 else ""
        return text.label("for_runs") + count + ": " + ", ".join(self.chosen)

    def _sum(self) -> str:
        return "" if self._is_passport else "Σ " + amounts.plain(sum(_values(self._texts).values()))

    def _balance(self) -> str:
        """The component that makes up the rest, when the others are typed in turn."""
        values = _values(self._stored)
        return "" if self._is_passport else max(values, key=lambda name: values[name])

    def _in_turn(self, previous: Page, after: int) -> "Shown":
        """The next figure that the gas has, and after the last of them the confirmation."""
        balance = self._balance()
        for at in range(after + 1, len(self._names)):
            if self._names[at] in self._texts and self._names[at] != balance:
                return self._digits(self._names[at], previous, True)
        if not balance:
            return self._confirmation([])
        values = _values(self._texts)
        rest = amounts.parse("100") - sum(values.values()) + values.get(balance, 0)
        self._texts[balance] = amounts.plain(max(0, rest))
        return self._confirmation([text.pair(text.label(balance), self._texts[balance] + " %")])

    def _digits(self, name: str, previous: Page, in_turn: bool) -> Digits:
        """In turn, a figure has only the digits that a passport gives, and skips its zeros."""
        shown = _plain(self._texts.get(name, "")) or "0"
        form = "000.0000"
        if in_turn or self._is_passport:
            form = _PASSPORT.get(name, "00.0000" if shown.startswith("0.0") else "00.000")

        def take(page: Digits, typed: str) -> "Shown":
            if amounts.parse(typed) or (self._is_passport and name not in _PASSPORT):
                self._texts[name] = _plain(typed)
            else:
                self._texts.pop(name, None)
            return self._in_turn(page, self._names.index(name)) if in_turn else self

        page = Digits(previous, text.label("figure." + name, text.label(name)), shown, form, take)
        page.above = text.pair(text.label("now"), _plain(self._stored.get(name, "")) or "---")
        page.below = text.pair("", text.label(_UNITS.get(name, "%")))
        if in_turn:
            page.skip_zeros()
        return page

    def _confirmation(self, rows: "list[str]") -> "Shown":
        self.cursor = _ACTIONS.index("save")
        old, new = _values(self._stored), _values(self._texts)
        if old == new or not self.chosen:
            return self.parent if self.chosen else Runs(self)
        if self._is_passport:
            changed = [name for name in self._names if old.get(name) != new.get(name)]
            texts = {name: self._texts.get(name, "null") for name in changed}
            rows = [text.pair(*self.row(len(_ACTIONS) + at)) for at in range(len(self._names))]
        else:
            given = ['"%s":%s' % (n, self._texts[n]) for n in self._names if n in self._texts]
            texts = {"mole_percent": "{%s}" % ",".join(given)}
            rows = rows or [self._sum()]
        keys = {
            "run.%s.%s.%s" % (run, self._table, key): texts[key]
            for run in self.chosen
            for key in texts
        }
        if any(run in self._with_density for run in self.chosen):
            rows = wrapped(text.label("own_density")) + rows
        rows += wrapped(self._for_runs())
        return Confirmation(self, rows, lambda: Saving(self, None, keys).lightest())


class Runs(Choice):
    """OK takes a run in, or leaves it out."""

    def __init__(self, entry: GasEntry) -> None:
        super().__init__(entry, text.label("which_runs"))
        self._entry = entry
        self.count = len(entry.sharing)

    def row(self, index: int) -> "tuple[str, str]":
        name = self._entry.sharing[index]
        return name, "✓" if name in self._entry.chosen else "-"

    def choose(self, index: int) -> "Shown":
        entry, turned = self._entry, self._entry.sharing[index]
        entry.chosen = [
            each for each in entry.sharing if (each in entry.chosen) != (each == turned)
        ]
        return self


def open_page(parent: Page, settings: "list[Setting]") -> GasEntry:
    return GasEntry(parent, settings[0].title(), settings)


def _values(texts: "dict[str, str]") -> "dict[str, int]":
    return {name: amounts.parse(texts[name]) for name in texts}


def _plain(number: str) -> str:
    return number and amounts.plain(amounts.parse(number))
