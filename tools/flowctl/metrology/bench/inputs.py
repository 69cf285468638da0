"""Each input of the board, against the calibrator."""

from statistics import fmean

from flowctl.device.bench import advance
from flowctl.i18n import N_, _
from flowctl.metrology.bench import points
from flowctl.metrology.bench.sitting import (
    AGAIN,
    INPUTS,
    Measured,
    Observed,
    Sitting,
    Step,
    Words,
    kind_of,
    signal_words,
    unit_of,
)
from flowctl.site import signals
from flowctl.site.tree import Settings
from flowctl.text.locales import spoken

TIME_LIMIT = 0.01  # percent, of the clock and so of a frequency
_KELVIN_LIMIT = 0.1
_LEAST_PULSES = 10
_COUNTING_S = (5, 120)  # the least and the most
_LOOKALIKE = 0.02  # of the greatest signal: an input that reads so close has been given it


def check(sitting: Sitting) -> None:
    for name, user in points.users(sitting.tree).items():
        cause, checks = _tested(sitting, name, user)
        while not all(each.passed for each in checks) and _again(sitting, name, cause):
            cause, checks = _tested(sitting, name, user)
        if not sitting.result.note(cause, *checks):
            sitting.failed_inputs.add(name)


def _tested(sitting: Sitting, name: str, user: Settings) -> tuple[Words, list[Measured | Observed]]:
    applied = points.of_input(name, user)
    readings = [_read(sitting, name, signal) for signal in applied]
    checks = [
        _compared(sitting, name, user, signal, read[name])
        for signal, read in zip(applied, readings, strict=True)
    ]
    return _cause(name, applied, readings), checks


def _again(sitting: Sitting, name: str, cause: Words) -> bool:
    """A slip at the calibrator should not cost the whole test."""
    question = _("It has failed: {cause}. Test {name} again?")
    return sitting.ask(Step(AGAIN, question.format(name=name, cause=cause.shown(spoken())), name))


def limit_of(sitting: Sitting, name: str, user: Settings, signal: float) -> float:
    """In the input's own unit."""
    if kind_of(name) == "AI":
        return 16 * sitting.input_limit / 100
    if kind_of(name) == "RTD":
        return signals.signal_for(user, 273.15 + _KELVIN_LIMIT) - signals.signal_for(user, 273.15)
    return signal * TIME_LIMIT / 100 + (1 + signal / 1000) / _counting_s(signal)  # a pulse, a ms


def _counting_s(hertz: float) -> float:
    return min(max(_LEAST_PULSES / hertz, _COUNTING_S[0]), _COUNTING_S[1])


def _read(sitting: Sitting, name: str, signal: float) -> dict[str, float]:
    """Every input of that kind, while this one is given the signal."""
    first = sitting.apply({name: signal})
    if kind_of(name) == "FI":
        sitting.hold.wait(_counting_s(signal))
        last = sitting.hold.read()
        seconds = advance(first.ticks, last.ticks) / 1000
        counted = {each: advance(first.counts[each], last.counts[each]) for each in last.counts}
        return {name: 0.0} | {each: count / seconds for each, count in counted.items()}
    alike = {name, *(each for each in first.inputs if kind_of(each) == kind_of(name))}
    return {each: sitting.calibrated(first, each) for each in alike}


def _compared(
    sitting: Sitting, name: str, user: Settings, signal: float, read: float
) -> Measured | Observed:
    if kind_of(name) == "DI":
        return Observed(INPUTS, signal_words(name, signal), read == signal)
    limit = limit_of(sitting, name, user, signal)
    return Measured(INPUTS, Words("{name}", name=name), signal, read, unit_of(name), limit)


def _cause(name: str, applied: list[float], readings: list[dict[str, float]]) -> Words:
    """The likeliest, if the input has failed."""
    slack = _LOOKALIKE * max(applied)

    def follows(other: str) -> bool:
        return all(
            abs(x[other] - signal) < slack for signal, x in zip(applied, readings, strict=True)
        )

    if not follows(name):
        if other := next(filter(follows, sorted(readings[0])), None):
            message = N_("the signal for {name} arrives at {other}: their wires are swapped")
            return Words(message, name=name, other=other)
        message = N_(
            "{name} does not follow the calibrator: check its wires, its fuse and its chip"
        )
        return Words(message, name=name)
    if kind_of(name) not in ("AI", "RTD"):
        return Words(N_("{name} loses or gains pulses: check its optocoupler"), name=name)
    gain = fmean(x[name] for x in readings) / fmean(applied)
    errors = [x[name] - signal for signal, x in zip(applied, readings, strict=True)]
    left = [x[name] - gain * signal for signal, x in zip(applied, readings, strict=True)]
    if max(map(abs, left)) > max(map(abs, errors)) / 4:
        return Words(N_("{name} is beyond its limit: check its wires, and calibrate it"), name=name)
    message = (
        N_("{name} is out by {percent} % at every point: check its shunt, and calibrate it")
        if kind_of(name) == "AI"
        else N_(
            "{name} is out by {percent} % at every point: check its reference resistor, "
            "and calibrate it"
        )
    )
    return Words(message, name=name, percent=round(100 * (gain - 1), 2))
