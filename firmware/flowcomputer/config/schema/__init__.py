"""The declaration of every parameter, shared by the device, the site-file reader and the docs.

Each module of this package describes one kind of table in a site file. It has `PARAMETERS`, and
may have `TABLES` and `check(settings)`, which raises a refusal, "key: cause", for values that
are wrong together. The device imports a module only while it changes one of its parameters.
"""

from flowcomputer import reasons
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol, TypeGuard

    Settings = dict[str, Any]  # JSON, whose shape is known only to these declarations
    Condition = tuple[str, tuple[str, ...]]

    class Declarations(Protocol):
        __file__: str
        PARAMETERS: "tuple[Parameter, ...]"


# Who may change a parameter on a running device.
OPERATOR = 1  # operator or engineer, under seal too
ENGINEER = 2  # engineer, under seal too
UNSEALED = 3  # engineer, while the seal is open
FLASHED = 4  # nobody: it takes `flowctl flash`, and so an open seal

# Kinds of value. Any other kind names a quantity, such as "pressure": a number in SI units.
NUMBER = "number"
INTEGER = "integer"
FLAG = "flag"
TEXT = "text"  # `high` limits its length in UTF-8 bytes
NAMES = "names"  # a list of texts
UTC_OFFSET = "utc_offset"  # seconds east of Greenwich
MAPPING = "mapping"  # numbers by name; `choices` holds the names
CURVE = "curve"  # pairs of numbers, the first of them rising; `units` holds the two kinds
MEASURED = "measured"  # the quantity of the table that the parameter is in
DIFFERENCE = "difference"  # between two values of that quantity
UNIT = "unit"  # the symbol of a unit of that quantity

_MOST_POINTS = 20


class Parameter:
    """One key. Without a default it is left out of the settings, unless it is `required`.

    `pair` makes the value a list of two. `when=(key, prefixes)` means that the parameter exists
    only where that earlier key's value starts with one of the prefixes. `feature` names one
    of `flowcomputer.features` that the board must have.
    """

    # An instance holds only what differs from these, which halves its heap.
    default: object = None
    required = pair = False
    low: "float | None" = None
    high: "float | None" = None
    choices: "tuple[Any, ...]" = ()
    units = (NUMBER, NUMBER)
    access = UNSEALED
    feature = ""
    when: "Condition | None" = None

    def __init__(
        self,
        key: str,
        kind: str,
        help: str,
        default: object = None,
        required: bool = False,
        low: "float | None" = None,
        high: "float | None" = None,
        choices: "tuple[Any, ...]" = (),  # texts or numbers, as `kind` says
        pair: bool = False,
        units: "tuple[str, str]" = (NUMBER, NUMBER),
        access: int = UNSEALED,
        when: "Condition | None" = None,
        feature: str = "",
    ) -> None:
        self.key = key
        self.kind = kind
        self.help = help
        if default is not None:
            self.default = default
        if required:
            self.required = required
        if low is not None:
            self.low = low
        if high is not None:
            self.high = high
        if choices:
            self.choices = choices
        if pair:
            self.pair = pair
        if units != self.units:
            self.units = units
        if access != UNSEALED:
            self.access = access
        if when:
            self.when = when
        if feature:
            self.feature = feature

    def check(self, value: object) -> None:
        """Raise ValueError with the cause unless `value`, in SI units, is allowed."""
        if self.kind == MAPPING:
            if not isinstance(value, dict):
                raise refusal(reasons.NOT_A_MAPPING)
            for name in value:
                _require(name in self.choices, reasons.UNKNOWN_NAME)
                self._check_number(value[name])
        elif self.kind == CURVE:
            if not isinstance(value, list):
                raise refusal(reasons.NOT_POINTS)
            _require(0 < len(value) <= _MOST_POINTS, reasons.POINT_COUNT, _MOST_POINTS)
            for index, point in enumerate(value):
                _require(_is_pair(point) and _is_number(point[0]), reasons.NOT_A_POINT)
                self._check_number(point[1])
                _require(index == 0 or point[0] > value[index - 1][0], reasons.POINTS_MUST_RISE)
        elif self.kind == NAMES:
            names = value if isinstance(value, list) else ()
            _require(bool(names) and all(isinstance(x, str) for x in names), reasons.NOT_NAMES)
        elif self.pair:
            if not _is_pair(value):
                raise refusal(reasons.NOT_A_PAIR)
            self._check_single(value[0])
            self._check_single(value[1])
        else:
            self._check_single(value)

    def _check_single(self, value: object) -> None:
        if self.kind == FLAG:
            _require(isinstance(value, bool), reasons.NOT_A_FLAG)
        elif self.kind in (TEXT, UNIT):
            if not isinstance(value, str):
                raise refusal(reasons.NOT_TEXT)
            size = len(value.encode())
            _require(not self.high or size <= self.high, reasons.TOO_LONG, self.high)
            _require(all(letter >= " " for letter in value), reasons.CONTROL_CHARACTER)
        else:
            whole = self.kind in (INTEGER, UTC_OFFSET)
            _require(not whole or isinstance(value, int), reasons.NOT_WHOLE)
            self._check_number(value)
        if self.choices and value not in self.choices:
            raise refusal(reasons.NOT_A_CHOICE, ", ".join(str(each) for each in self.choices))

    def _check_number(self, value: object) -> None:
        if not _is_number(value):
            raise refusal(reasons.NOT_FINITE)
        _require(self.low is None or value >= self.low, reasons.BELOW, self.low)
        _require(self.high is None or value <= self.high, reasons.ABOVE, self.high)


class Table:
    """A table within another, described by the schema module `module`.

    `most` above 1 makes it a collection of that many tables at most, keyed by each one's `name`
    parameter or else by "1", "2"... With `names` set, the site file gives the keys, as in
    `[calibration.AI1]`. An absent table is filled with its defaults if it is `implied`.
    A `pc_only` table serves flowctl alone, and the device never stores it.
    """

    required = implied = names = pc_only = False
    most = 1
    feature = ""

    def __init__(
        self,
        key: str,
        module: str,
        help: str,
        quantity: "str | None" = None,
        required: bool = False,
        implied: bool = False,
        most: int = 1,
        names: bool = False,
        when: "Condition | None" = None,
        pc_only: bool = False,
        feature: str = "",
    ) -> None:
        self.key = key
        self.module = module
        self.help = help
        self.quantity = quantity
        self.when = when
        if required:
            self.required = required
        if implied:
            self.implied = implied
        if most > 1:
            self.most = most
        if names:
            self.names = names
        if pc_only:
            self.pc_only = pc_only
        if feature:
            self.feature = feature


def load(module: str) -> "Declarations":
    """The schema module of that name. The whole site file is "root"; the PC's have full names."""
    return __import__(  # type: ignore[return-value]
        module if "." in module else __name__ + "." + module, None, None, ["PARAMETERS"]
    )


def resolve(kind: str, quantity: "str | None") -> str:
    """A parameter's kind in a table that measures `quantity`."""
    if kind == DIFFERENCE and quantity in ("pressure", "temperature"):
        return quantity + "_difference"
    return (quantity or NUMBER) if kind in (MEASURED, DIFFERENCE) else kind


def applies(member: "Parameter | Table", settings: "Settings") -> bool:
    """Whether a parameter or a table exists beside these settings."""
    if member.when is None:
        return True
    value = str(settings.get(member.when[0], ""))
    return any(value.startswith(prefix) for prefix in member.when[1])


def _require(condition: bool, reason: str, *values: object) -> None:
    if not condition:
        raise refusal(reason, *values)


def _is_pair(value: object) -> "TypeGuard[list[object]]":
    return isinstance(value, list) and len(value) == 2


def _is_number(value: object) -> "TypeGuard[float]":
    """True for what single precision can hold, which leaves out NaN and infinity."""
    return isinstance(value, (int, float)) and not isinstance(value, bool) and -1e30 < value < 1e30
