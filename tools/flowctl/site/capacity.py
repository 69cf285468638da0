"""How many records a site's archives hold, by the device's own encoder."""

from collections.abc import Iterator
from itertools import count

from flowcomputer.fluids import table_spec
from flowcomputer.records import closing, codes, fields, frames, kinds, statistics
from flowcomputer.records.archive import hourly_budget, layout
from flowctl.gases import natural
from flowctl.site.tree import Settings
from flowctl.toolchain import boards

# The case that is sized for: every run carries this many kg or m3 an hour for twenty years,
# and has a failed transmitter, with its disturbed flow, for a while on every day.
_HOURLY_QUANTITY = 1000
_HOURS = (1, 24, 31 * 24)
_LIFE_HOURS = 20 * 8766
_DISTURBED_SHARE = 100
_CALORIFIC_VALUE = 37
_ROUNDING = 100  # millionths by which quantities that are in proportion differ from it
# Pa, K and Pa, and how far each strays in a period.
_CONDITIONS = (12e6, 320.0, 25e3)
_SWINGS = (0.02 * 12e6, 2.0, 0.1 * 25e3)
_OTHER_MEANS = (680_000, 994_000)
_NOON = 1_800_000_000
_EMPTY = len(frames.chained(0, 1, _NOON, 0, bytes(frames.LINK_SIZE), frames.preamble()))


def depth(tree: Settings) -> dict[str, int]:
    """By archive, the records that are held just after the oldest file has been dropped."""
    budgets = list(boards.of(tree).archive_bytes)
    budgets[frames.HOURLY] = hourly_budget(budgets[frames.HOURLY], len(tree["run"]))
    return {
        name: _held(*layout(budgets[archive]), _sizes(tree, archive))
        for archive, name in enumerate(frames.ARCHIVES)
    }


def _held(files: int, room: int, sizes: Iterator[tuple[int, int]]) -> int:
    filled, opened = room, 0
    for held, (ordinary, opening) in enumerate(sizes):
        filled += ordinary
        if filled > room:
            filled, opened = opening, opened + 1
            if opened == files:
                return held
    raise AssertionError("the sizes have no end")


def _sizes(tree: Settings, archive: int) -> Iterator[tuple[int, int]]:
    """Of each record in turn: its size, and its size if it opens a file."""
    opening = frames.HASH_SIZE + frames.STATEMENT_SIZE * (archive != frames.HOURLY)
    if archive >= frames.EVENTS:
        longest = max(tree["run"], key=lambda name: len(name.encode()))
        key = f"run.{longest}.pressure.substitute"
        body = frames.event_body(codes.PARAMETER_CHANGED, 0, key, "1200000.0", "1250000.0")
        if archive == frames.ALARMS:
            body = frames.alarm_body(longest, 0, codes.RAISED, 0, _CONDITIONS[0])
        while True:
            yield _EMPTY + len(body), _EMPTY + len(body) + opening
    sound, disturbed = (_EMPTY + _body(tree, archive, share) for share in (0, 1))
    totals = _totals(tree)
    if archive == frames.HOURLY:
        totals += len(fields.section(fields.GASES, _gases(tree, analysed_only=True)))
    per_longer = (24, 30, 0)[archive]
    for number in count(1):
        place = number % per_longer if per_longer else -1
        size = sound if archive == frames.HOURLY and place != 12 else disturbed
        if archive == frames.HOURLY and place == 1:
            size += frames.STATEMENT_SIZE
        yield size + (frames.HASH_SIZE + totals) * (place == 0), size + opening + totals


def _body(tree: Settings, archive: int, disturbed: int) -> int:
    seconds = 3600 * _HOURS[archive]
    entries = b"".join(
        _entry(number, run, archive, disturbed) for number, run in enumerate(tree["run"].values())
    )
    head = [seconds, 0, round(1000 * tree["site"]["reference_temperature"])]
    head += [base - 1 for _field, base in fields.head_bases(_NOON)[-2:]] + [1]
    body = closing.period(head, _NOON, bytes(4), entries)
    return len(
        body + fields.section(fields.GASES, _gases(tree) if archive == frames.DAILY else b"")
    )


def _entry(number: int, run: Settings, archive: int, disturbed: int) -> bytes:
    kind, hours = kinds.TYPES.index(run["type"]), _HOURS[archive]
    grown = _quantities(run, hours, disturbed)
    grown[kinds.FLOW_TIME] = ms = hours * 3_600_000
    grown[kinds.DISTURBED_TIME] = grown[kinds.PRESSURE_TIME] = disturbed * ms // _DISTURBED_SHARE
    means = (_CONDITIONS[0], 1000 * _CONDITIONS[1], *_OTHER_MEANS)
    grown[kinds.SUMS : kinds.TIMES] = [round(mean * ms / 1000) for mean in means]

    mass = float(hours * _HOURLY_QUANTITY)
    measured = (1, 1, int(kind == kinds.DIFFERENTIAL_RUN))
    states = [
        [
            used * (value + side * swing)
            for used, value, swing in zip(measured, _CONDITIONS, _SWINGS, strict=True)
        ]
        for side in (0.02, -1, 1)
    ]
    stats = [1000 * mass, mass, *(mass * value for value in states[0]), *states[1], *states[2]]
    if archive == frames.HOURLY:
        gas = [1.000001, _CALORIFIC_VALUE * 1.000001 * ("gas" in run)]
        stats += [mass * value for value in gas] + [
            *states[2],
            1050 * mass / 3600,
            mass / 3600,
            *gas,
        ]
    assert len(stats) in (statistics.WORDS, statistics.SHORT_WORDS)
    return closing.entry(number, kind, grown, stats, 3600 * hours)


def _quantities(run: Settings, hours: int, disturbed: int) -> list[int]:
    normal = hours * _HOURLY_QUANTITY * 10**kinds.QUANTITY_DECIMALS
    apart = disturbed * normal // _DISTURBED_SHARE
    counted = (
        [normal] * 3
        + [apart, apart + _ROUNDING, apart]
        + [0] * (kinds.ALL_COUNTERS - kinds.MAINTENANCE)
    )
    if "gas" in run:
        counted[kinds.ENERGY] = _CALORIFIC_VALUE * normal
        counted[kinds.DISTURBED_ENERGY] = _CALORIFIC_VALUE * (apart + _ROUNDING)
    return counted


def _totals(tree: Settings) -> int:
    totals = b""
    for name, run in tree["run"].items():
        counted = _quantities(run, _LIFE_HOURS, 1)
        totals += closing.closing_totals(name, [counted[counter] for counter in kinds.TOTALS])
    return len(fields.section(fields.TOTALS, totals))


def _gases(tree: Settings, analysed_only: bool = False) -> bytes:
    gases: dict[str | tuple[float, ...], tuple[list[int], list[float]]] = {}
    for number, run in enumerate(tree["run"].values()):
        gas = run.get("gas", {})
        if analysed_only and "chromatograph" not in gas:
            continue
        if percent := natural.composition(gas, tree["site"]["reference_temperature"]):
            ordered = list(table_spec.in_order(percent))
            key = gas.get("chromatograph") or tuple(ordered)
            gases.setdefault(key, ([], ordered))[0].append(number)
    return b"".join(closing.gas(*each) for each in gases.values())
