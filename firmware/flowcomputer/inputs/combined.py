"""Sources made of others: a correction curve (11.5), and several transmitters (9.2.1, 9.5.2)."""

from micropython import const

from flowcomputer import alarms, features
from flowcomputer.inputs.quality import ABOVE, UNDER_ZERO
from flowcomputer.inputs.source import FAILED, GOOD, WAITING, Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings
    from flowcomputer.inputs.source import Bank

_HYSTERESIS = 0.02  # of `up_to`, unless it is given
_DEVIATION = 0.02  # of the widest span, unless it is given
_WIDER = 10  # than `up_to`, a cell with no `range` is taken to be
# With a cycle, and unless `alarm_delay` is given. Transmitters are damped, and are read in turn.
_SETTLING_MS = const(5000)


def correction(points: "list[list[float]]", reading: float) -> float:
    """What to add: straight between the points, and level beyond the first and the last."""
    low, true = points[0]
    error = true - low
    if reading > low:
        for high, true in points:
            if reading <= high:
                return error + (true - high - error) * (reading - low) / (high - low)
            low, error = high, true - high
    return error


def deviation(settings: "Settings") -> float:
    """How far apart a signal's transmitters may read. With nothing to go by, any distance."""
    tables = [settings] + list(settings.get("extra", {}).values())
    span = max(
        abs(each["range"][1] - each["range"][0]) if "range" in each else 0 for each in tables
    )
    if settings.get("combine") == "split":
        if not all("range" in each for each in tables):
            span = max(span, _WIDER * max(abs(each.get("up_to", 0)) for each in tables))
        span /= 2  # the narrow one adds little error of its own
    return settings.get("deviation", _DEVIATION * span or 1e30)


class Combined(Source):
    """Its value is absolute, whichever of its transmitters are gauge ones."""

    _overruled: "int | None" = None  # the cell that read less, if they disagreed when last compared

    def __init__(self, settings: "Settings", quantity: str, inputs: "Bank") -> None:
        super().__init__()
        extra = settings.get("extra", {})
        shared = {"operating": settings["operating"]} if "operating" in settings else {}
        tables = [settings] + [dict(extra[key], **shared) for key in sorted(extra)]
        self._way = settings.get("combine", "standby")
        if self._way == "split":
            tables.sort(key=lambda table: table.get("up_to", 1e30))
        self._members = [
            (inputs.source(each, quantity), each.get("correction"), each["gauge"])
            for each in tables
        ]
        self._tops = [each.get("up_to", 1e30) for each in tables]
        self._hysteresis = settings.get("hysteresis")
        self._deviation = deviation(settings)
        delay = settings.get("alarm_delay")
        self._delay_ms = _SETTLING_MS + inputs.cycle_ms if delay is None else round(delay * 1000)
        self._apart_ms = 0
        self._chosen = 0
        self._inputs = inputs
        self.gauge = any(each["gauge"] for each in tables)

    def side(self) -> int:
        """Of use only for UNDER_ZERO, while that or a disagreement leaves no live reading."""
        if self.quality != GOOD or self.held:
            for source, _, _ in self._members:
                if source.side() == UNDER_ZERO or self._overruled is not None:
                    return UNDER_ZERO
        return 0

    def sample(self, elapsed_ms: int) -> None:
        good: dict[int, float] = {}
        doubts, failed, waiting = [], [], False
        for index, (source, points, gauge) in enumerate(self._members):
            self._inputs.sample(source, elapsed_ms)
            doubts.append(2 * bool(source.alarms) + source.held)
            if source.quality == GOOD:
                value = source.value + (correction(points, source.value) if points else 0.0)
                good[index] = value + self._inputs.atmosphere if gauge else value
            elif source.quality == FAILED:
                failed.append(index)
            else:
                waiting = True
        self.alarms, self.disputed, self.lowest = 0, False, Source.lowest
        if good and self._way == "split":
            good = self._split(good, doubts, failed, elapsed_ms)
        elif good:
            # One at its stop, or about to fail, serves only if none is better.
            least = min(doubts[index] for index in good)
            good = {index: good[index] for index in good if doubts[index] == least}
            apart = self._lasts(self._beyond(max(good.values()) - min(good.values())), elapsed_ms)
            if apart or least < 2 <= max(doubts):  # the second: another is at its stop
                self.alarms = alarms.TRANSMITTERS_DISAGREE
        if not good:
            self.quality = WAITING if waiting else FAILED
            return
        first = min(good)
        source = self._members[first][0]
        self.value = sum(good.values()) / len(good) if self._way == "average" else good[first]
        self.known, self.quality, self.age_ms, self.held = True, GOOD, source.age_ms, source.held
        if features.SAMPLING:
            self.pulsating = source.pulsating
        self.alarms |= source.alarms | (alarms.TRANSMITTER_FAILED if failed else 0)

    def _split(
        self, good: "dict[int, float]", doubts: "list[int]", failed: "list[int]", elapsed_ms: int
    ) -> "dict[int, float]":
        """The cell to use, if any. Takes from `failed` those that are only over their range.

        Of two that disagree the greater serves: a cell that is shut off or equalised reads low.
        The other is not used until they agree again.
        """
        high = [index for index in failed if self._members[index][0].side() == ABOVE]
        wrongly = any(max(good.values()) <= self._tops[index] for index in high)
        compared = sum(not doubts[index] & 1 for index in good) > 1 or (high and not wrongly)
        if self._overruled in good and not compared:
            del good[self._overruled]
        chosen = self._in_range(good, doubts)
        if chosen is None:
            return {}
        value, rival = good[chosen], chosen
        apart = False
        for index in good:
            source = self._members[index][0]
            gap = good[index] - value
            # One at its stop says only that the value lies there or beyond.
            if not source.held and self._beyond(gap * source.side() if source.side() else abs(gap)):
                apart = not doubts[chosen] & 1
                if apart and abs(good[index]) > abs(good[rival]):
                    rival = index
        confirmed = self._lasts(apart or wrongly, elapsed_ms) or self._overruled is not None
        for index in high:
            if index < chosen and not (confirmed and wrongly):
                failed.remove(index)
        if compared:
            low = min(good, key=lambda index: abs(good[index]))
            self._overruled = low if apart and confirmed else None
        if self._overruled is not None:
            self.alarms, self.disputed = alarms.TRANSMITTERS_DISAGREE, True
        # The second: by its own reading it is the one to serve.
        if self.disputed or (rival > chosen and good[rival] > self._tops[chosen]):
            chosen = rival
        unchecked = self.disputed or 0 not in good or doubts[0] & 1
        if chosen and unchecked and abs(good[chosen]) <= self._deviation * (1 + self.disputed):
            self.lowest = 0.0 if doubts[0] & 1 else abs(good.get(0, 0.0))
        return {chosen: good[chosen]}

    def _in_range(self, good: "dict[int, float]", doubts: "list[int]") -> "int | None":
        """The narrowest transmitter that covers the value. A narrower one takes over lower down."""
        for index in sorted(good):
            if any(other > index and doubts[other] < doubts[index] for other in good):
                continue
            top = self._tops[index]
            if index < self._chosen:
                top -= self._hysteresis or _HYSTERESIS * abs(top)
            if good[index] <= top or (max(good) == index and good[index] <= self._tops[index]):
                self._chosen = index
                return index
        return None

    def _beyond(self, spread: float) -> bool:
        return spread > self._deviation * (0.9 if self._apart_ms > self._delay_ms else 1.0)

    def _lasts(self, apart: bool, elapsed_ms: int) -> bool:
        self._apart_ms = min(self._apart_ms + elapsed_ms, self._delay_ms + 1) if apart else 0
        return self._apart_ms > self._delay_ms
