"""Each run's flow against double precision, a timed total, and the rate of the clock meanwhile."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flowcomputer import alarms
from flowcomputer.records import kinds
from flowctl.device import live
from flowctl.device.bench import Reading, advance
from flowctl.i18n import N_, _
from flowctl.metrology.bench import inputs, points
from flowctl.metrology.bench.points import Signals
from flowctl.metrology.bench.reference import Reference
from flowctl.metrology.bench.sitting import (
    CLOCK,
    FLOW,
    TOTAL,
    Measured,
    Observed,
    Sitting,
    Words,
    kind_of,
    signal_words,
)
from flowctl.site.laws import Unknown

CALCULATION_LIMIT = 0.01  # percent
_RATES = (N_("kg/h"), N_("m³/h at standard conditions"))
_AMOUNTS = (N_("kg"), N_("m³ at standard conditions"))
_COARSE_TIMING = 0.05  # percent
_TRIES = 5  # for the reading that takes least time


@dataclass(frozen=True)
class Flowing:
    """A run, and signals that make it flow."""

    name: str
    reference: Reference
    signals: Signals


def check(sitting: Sitting, names: Sequence[str]) -> Flowing | None:
    """Returns the last run that could be checked, whose signals are then still applied."""
    last = None
    for name in names:
        try:
            last = _check_run(sitting, name)
        except Unknown as why:
            message = N_('The flow of run "{name}": {why}')
            sitting.result.untested.append(Words(message, name=name, why=Words(str(why))))
    return last


def _check_run(sitting: Sitting, name: str) -> Flowing:
    tree, device = sitting.tree, sitting.hold.device
    run, index = tree["run"][name], device.run_index(name)
    if run["type"] in ("heat", "psychrometer"):
        raise Unknown(N_("it is not a flow meter; its inputs are tested"))
    wanted = points.of_run(tree, name)
    if sitting.failed_inputs & wanted[0].keys():
        raise Unknown(N_("one of its inputs has failed"))
    analysed = "chromatograph" in run.get("gas", ())
    reference = Reference(tree, name, live.composition(device, index + 1) if analysed else None)
    users = points.users(tree)
    window = max((users[each].get("window", 0) for each in wanted[0]), default=0)
    checks: list[Measured] = []
    raised = 0
    for number, signals in enumerate(wanted, 1):
        reference.flows(signals, (1e6, 293.15, 1e4))  # if it cannot, the verifier is spared
        sitting.hold.run = index
        reading = sitting.apply(signals, window)
        checks += _at_point(sitting, Flowing(name, reference, signals), number, reading)
        raised |= reading.alarms
    names = ", ".join(alarms.names(raised, alarms.RUN_NAMES)) or "-"
    cause = N_('the flow of run "{name}" is beyond its limit; its alarms: {alarms}')
    sitting.result.note(Words(cause, name=name, alarms=names), *checks)
    return Flowing(name, reference, wanted[-1])


def _at_point(
    sitting: Sitting, flowing: Flowing, number: int, reading: Reading
) -> Iterator[Measured]:
    """From the calibrator's signals; then from those that the device read, for the calculation."""
    applied = dict(flowing.signals)
    if meter := sitting.tree["run"][flowing.name].get("meter", {}).get("input"):
        applied[meter] = reading.hertz or applied[meter]  # the timed total checks the counting
    converted = [name for name in applied if kind_of(name) in ("AI", "RTD")]
    read = applied | {name: sitting.calibrated(reading, name) for name in converted}
    listed = [signal_words(*each) for each in flowing.signals.items()]
    for message, signals, doubted in (
        (N_("{name}, point {number}: {signals}"), applied, converted),
        (N_("{name}, point {number}, calculation alone"), read, []),
    ):
        what = Words(message, name=flowing.name, number=number, signals=listed)
        true = flowing.reference.flows(signals, reading.state)
        limit = _limit(sitting, flowing, reading, doubted)
        for expected, found, unit in zip(true, reading.flows, _RATES, strict=False):
            if expected:
                yield Measured(FLOW, what, 3600 * expected, 3600 * found, Words(unit), limit, True)


def _limit(sitting: Sitting, flowing: Flowing, reading: Reading, doubted: Sequence[str]) -> float:
    """In percent: the calculation's, and what each of these inputs may add at its own limit."""
    users, signals = points.users(sitting.tree), flowing.signals
    steps = {name: inputs.limit_of(sitting, name, users[name], signals[name]) for name in doubted}
    steps |= {name: 1 / users[name]["window"] for name in signals if "window" in users[name]}
    true = flowing.reference.flows(signals, reading.state)[0]
    moved = (signals | {name: signals[name] + step} for name, step in steps.items())
    shifts = (flowing.reference.flows(each, reading.state)[0] / true - 1 for each in moved)
    return CALCULATION_LIMIT + 100 * sum(map(abs, shifts))


def check_over_time(sitting: Sitting, flowing: Flowing | None, seconds: float) -> None:
    hold, text = (
        sitting.hold,
        _("Leave the signals as they are, while a total and the clock are timed"),
    )
    first = _quickest(sitting)
    hold.wait(seconds, lambda share: sitting.verifier.progress(text, share))
    last = _quickest(sitting)
    if last.uptime - first.uptime < 500 * seconds:
        cause = Words(N_("the device restarted during the test: check its supply"))
        sitting.result.note(cause, Observed(CLOCK, Words(N_("It runs without a restart")), False))
        return
    if flowing:
        _check_total(sitting, flowing, first, last)
    _check_clocks(sitting, first, last)


def _quickest(sitting: Sitting) -> Reading:
    return min((sitting.hold.read() for _try in range(_TRIES)), key=lambda each: each.doubt)


def _check_total(sitting: Sitting, flowing: Flowing, first: Reading, last: Reading) -> None:
    """Over the device's own time, which has its check."""
    seconds = (last.uptime - first.uptime) / 1000
    converted = [name for name in flowing.signals if kind_of(name) in ("AI", "RTD")]
    limit = _limit(sitting, flowing, last, converted)
    if meter := sitting.tree["run"][flowing.name].get("meter", {}).get("input"):
        limit += inputs.TIME_LIMIT + 100 * 2 / (
            flowing.signals[meter] * seconds
        )  # a pulse at each end
    grown = [
        (after - before) / 1e6 for before, after in zip(first.totals, last.totals, strict=True)
    ]
    what = Words(N_("{name}, over {seconds} s"), name=flowing.name, seconds=seconds)
    true = flowing.reference.flows(flowing.signals, last.state)
    checks = [
        Measured(TOTAL, what, flow * seconds, found, Words(unit), limit, True)
        for flow, found, unit in zip(true, grown[kinds.MAINTENANCE :], _AMOUNTS, strict=False)
        if flow
    ]
    unbilled = Observed(
        TOTAL, Words(N_("The billed totals stand still")), not any(grown[: kinds.MAINTENANCE])
    )
    cause = Words(N_('the total of run "{name}" is beyond its limit'), name=flowing.name)
    sitting.result.note(cause, *checks, unbilled)


def _check_clocks(sitting: Sitting, first: Reading, last: Reading) -> None:
    """Against the PC's. Each limit is widened by how well the two ends are known."""
    true, doubt = last.at - first.at, first.doubt + last.doubt + 0.001
    ticked = advance(first.ticks, last.ticks) / 1000
    clocks = [(N_("The processor's crystal"), ticked, doubt)]
    if first.tick and last.tick and last.tick[0] > first.tick[0]:
        (began, began_at, gap), (ended, ended_at, last_gap) = first.tick, last.tick
        pace = (ended - began) / (advance(began_at, ended_at) / 1000)
        clocks.append((N_("The clock chip"), ticked * pace, doubt + max(gap, last_gap) / 1000))
    elif sitting.result.identity.get("keeps_time"):
        cause = Words(N_("the clock chip has stopped, or does not answer"))
        sitting.result.note(cause, Observed(CLOCK, Words(N_("The clock chip")), False))
    if 100 * doubt / true > _COARSE_TIMING:
        message = N_("The clock's rate, to better than {percent} %: time it for longer, over USB")
        sitting.result.untested.append(Words(message, percent=round(100 * doubt / true, 2)))
    for name, found, unsure in clocks:
        limit = inputs.TIME_LIMIT + 100 * unsure / true
        check = Measured(CLOCK, Words(name), true, found, Words(N_("s")), limit, True)
        message = (
            N_("{clock} is {percent} % slow") if found < true else N_("{clock} is {percent} % fast")
        )
        cause = Words(message, clock=Words(name), percent=round(abs(check.error), 3))
        sitting.result.note(cause, check)
