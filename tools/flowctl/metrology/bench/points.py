"""Which signals to apply: over the range of each input, and over that of each run."""

from collections.abc import Iterator

from flowctl.site import signals
from flowctl.site.tree import ROOT, Node, Settings

Signals = dict[str, float]  # by input: mA, ohms or hertz; or 1 for a closed contact

# Of a run's tables, those that its flow depends on.
MEASURED = (
    *("pressure", "temperature", "differential_pressure"),
    *("density", "standard_density", "humidity", "dryness"),
)

_INPUT_SHARES = (0, 0.25, 0.5, 0.75, 1)
_RUN_SHARES = (0.1, 0.5, 0.9)
_USUAL_KELVINS = (253.15, 353.15)  # of a thermometer with no operating range
_USUAL_HERTZ = 100.0  # of a pulse meter with no capacity
_MOST_HERTZ = 10_000.0


def users(tree: Settings) -> dict[str, Settings]:
    """The first table that names each input of the board."""
    found: dict[str, Settings] = {}
    for node in Node(ROOT, tree).walk():
        for key, name in node.settings.items():
            if key.endswith("input") and name not in ("modbus", "hart"):
                found.setdefault(name, node.settings)
    return dict(
        sorted(
            found.items(), key=lambda each: (each[0].rstrip("0123456789"), len(each[0]), each[0])
        )
    )


def of_input(name: str, user: Settings) -> list[float]:
    if name.startswith("DI"):
        return [1, 0]
    if name.startswith("RTD"):
        span = user.get("operating") or user.get("range") or _USUAL_KELVINS
        return [_settable(name, signals.signal_for(user, _at(span, x))) for x in _INPUT_SHARES]
    if name.startswith("AI"):
        return [_at(signals.ends(user), share) for share in _INPUT_SHARES]
    span = user.get("frequencies") or (0, _top_hertz(user))
    return [_settable(name, _at(span, share)) for share in _RUN_SHARES]


def of_run(tree: Settings, name: str) -> list[Signals]:
    """At a low, a middle and a high flow."""
    return [dict(_run_signals(tree, tree["run"][name], share)) for share in _RUN_SHARES]


def _run_signals(tree: Settings, run: Settings, share: float) -> Iterator[tuple[str, float]]:
    atmosphere, meter = tree["site"]["atmospheric_pressure"], run.get("meter", {})
    if any(each.get("gauge") for each in signals.transmitters(run.get("pressure", {}))):
        yield from _signals(tree.get("barometer", {}), 0.5, atmosphere)
    for key in MEASURED:
        yield from _signals(run.get(key, {}), share if key in MEASURED[:3] else 0.5, atmosphere)
    yield from _signals(meter.get("flow", {}), share, atmosphere)
    if "input" in meter:
        yield meter["input"], _settable("FI", share * _top_hertz(meter))
    for each in filter(signals.is_wired, signals.transmitters(run.get("downstream_pressure", {}))):
        yield each["input"], signals.ends(each)[0]  # so that the nozzle is choked
    if valve := run.get("nozzle", {}).get("valve_input"):
        yield valve, not run["nozzle"].get("valve_inverted")


def _signals(signal: Settings, share: float, atmosphere: float) -> Iterator[tuple[str, float]]:
    """Every transmitter of a quantity is given the same value, as far as its range goes."""
    wired = list(filter(signals.is_wired, signals.transmitters(signal)))
    reach = [end + atmosphere * x["gauge"] for x in wired for end in x.get("range", ())]
    low, high = signal.get("operating") or ((min(reach), max(reach)) if reach else _USUAL_KELVINS)
    value = _at((max(low, min(reach)), min(high, max(reach))) if reach else (low, high), share)
    for each in wired:
        wanted = signals.signal_for(each, value - atmosphere * each["gauge"])
        if "sensor" not in each:
            least, most = signals.ends(each)
            wanted = min(max(wanted, least), most + (most - least) / 20)
        yield each["input"], _settable(each["input"], wanted)


def _top_hertz(meter: Settings) -> float:
    most = 0.25 / meter["debounce"] if "debounce" in meter else _MOST_HERTZ
    return min(most, meter["capacity"] * meter["k_factor"] if "capacity" in meter else _USUAL_HERTZ)


def _at(span: "tuple[float, float] | list[float]", share: float) -> float:
    return span[0] + share * (span[1] - span[0])


def _settable(name: str, signal: float) -> float:
    """To the digits that a calibrator has."""
    return float(f"{signal:.3g}") if name.startswith("FI") else round(signal, 2)
