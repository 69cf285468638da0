"""What the checks share: the verifier, the device under test, and the results so far."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Protocol

from flowctl.device.bench import Hold, Reading
from flowctl.i18n import N_, _
from flowctl.metrology.bench.points import Signals
from flowctl.site.tree import Settings
from flowctl.text.locales import Locale, spoken

# The sections of a protocol, in its order.
FIRMWARE, INPUTS, FLOW, TOTAL, CLOCK, OUTPUTS, PANEL, POWER_CUT = SECTIONS = (
    *(N_("Firmware"), N_("Inputs"), N_("Flow"), N_("Timed total")),
    *(N_("Clock"), N_("Outputs"), N_("Panel"), N_("Power cut")),
)

# What a step asks of the verifier. The last three are questions.
APPLY, PRESS, CUT_POWER, RECONNECT, IS_CLOSED, IS_LEGIBLE, AGAIN = range(7)

_UNITS = {"AI": N_("mA"), "RTD": N_("ohms"), "FI": N_("Hz")}
_SETTLING_S = 2.0  # besides two cycles


@dataclass(frozen=True)
class Step:
    kind: int
    text: str
    subject: str = ""
    signals: Signals = field(default_factory=dict)

    @property
    def is_question(self) -> bool:
        return self.kind >= IS_CLOSED


class Verifier(Protocol):
    """The person at the bench. No method waits, since the device must be kept in the test."""

    def ask(self, step: Step) -> None: ...

    def answer(self) -> bool | None:
        """None until the step is done. False is "no" to a question."""

    def progress(self, text: str, share: float) -> None:
        """Of a wait."""


class Words:
    """A marked message with its values, which is translated when it is shown."""

    def __init__(self, message: str, **values: object) -> None:
        self._message, self._values = message, values

    def shown(self, t: Locale) -> str:
        def value(each: object) -> object:
            if isinstance(each, Words):
                return each.shown(t)
            if isinstance(each, list):
                return "; ".join(part.shown(t) for part in each)
            return t.short(each) if isinstance(each, float) else each

        return t._(self._message).format(**{key: value(x) for key, x in self._values.items()})


@dataclass(frozen=True)
class Measured:
    """`error` and `limit` are in percent if `relative`, and otherwise in `unit`."""

    section: str
    what: Words
    true: float
    found: float
    unit: Words
    limit: float
    relative: bool = False

    @property
    def error(self) -> float:
        return 100 * (self.found / self.true - 1) if self.relative else self.found - self.true

    @property
    def passed(self) -> bool:
        return abs(self.error) <= self.limit


@dataclass(frozen=True)
class Observed:
    section: str
    what: Words
    passed: bool


@dataclass
class Result:
    """Each failed check has a `cause`. `untested` names what the test could not reach, and why."""

    identity: dict[str, Any] = field(default_factory=dict)
    time: datetime = field(default_factory=lambda: datetime.now().astimezone())
    language: str = "en"  # the site's
    checks: list[Measured | Observed] = field(default_factory=list)
    causes: list[Words] = field(default_factory=list)
    untested: list[Words] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return not self.causes and all(each.passed for each in self.checks)

    def note(self, cause: Words, *checks: Measured | Observed) -> bool:
        """Whether they have all passed. If not, that is the cause."""
        self.checks += checks
        passed = all(each.passed for each in checks)
        self.causes += [cause] * (not passed)
        return passed


@dataclass
class Sitting:
    hold: Hold
    tree: Settings
    verifier: Verifier
    result: Result
    input_limit: float  # in percent of a loop's span
    failed_inputs: set[str] = field(default_factory=set)

    def ask(self, step: Step) -> bool:
        self.verifier.ask(step)
        while (answer := self.verifier.answer()) is None:
            self.hold.try_to_read()
        return answer

    def apply(self, signals: Signals, window_s: float = 0) -> Reading:
        """The first reading that surely comes from these signals."""
        parts = "; ".join(signal_words(*each).shown(spoken()) for each in signals.items())
        if parts:
            self.ask(Step(APPLY, _("Apply {signals}").format(signals=parts), signals=signals))
        self.hold.wait(2 * self.tree["site"]["cycle"] + _SETTLING_S + 2 * window_s)
        return self.hold.read()

    def calibrated(self, reading: Reading, name: str) -> float:
        """An input's signal as the runs take it; zero if it has none."""
        correction = self.tree.get("calibration", {}).get(name, {})
        raw = reading.inputs.get(name)
        return 0.0 if raw is None else raw * correction.get("gain", 1) + correction.get("offset", 0)


def kind_of(name: str) -> str:
    return name.rstrip("0123456789")


def unit_of(name: str) -> Words:
    return Words(_UNITS[kind_of(name)])


def signal_words(name: str, signal: float) -> Words:
    if kind_of(name) == "DI":
        return Words(N_("{name}: closed") if signal else N_("{name}: open"), name=name)
    return Words(N_("{name}: {signal} {unit}"), name=name, signal=float(signal), unit=unit_of(name))
