"""What is valid in a site file, and yet is often a mistake that moves a bill."""

from collections.abc import Iterator

from flowcomputer.config.schema import validity
from flowcomputer.inputs import quality
from flowctl import i18n
from flowctl.i18n import _
from flowctl.site import Site, runs
from flowctl.site.meanings import place, shown, span
from flowctl.site.tree import ROOT, Node, Settings
from flowctl.text import units, zone_rules
from flowctl.text.zones import Zone
from flowctl.toolchain import boards

_MOST_HERTZ = 10e3  # for which the pulse inputs are made
_MOST_REED_PULSES = 100  # per m3
_USUAL_AGE_S = 10  # with a cycle, a digital reading's `max_age` if it has none
_PICO_RUNS_A_SECOND = 32  # eight runs at the shortest cycle


def warnings_of(site: Site, run: str | None = None) -> list[str]:
    """Warnings, each starting with its place. With `run`, those of the other runs are left out."""
    tree = site.tree
    root = Node(ROOT, tree)
    found = [*_of_load(tree), *_of_zone(tree)] if run is None else []
    for table in root.tables():
        if table.key == "barometer" and table.key in tree:
            found += _of_signals(root.child(table, tree[table.key]), {}, site)
        elif table.key == "run":
            for name in tree["run"] if run is None else [run]:
                node = root.child(table, tree["run"][name], name)
                found += [node.place + text for text in _of_run(name, tree)]
                found += _of_signals(node, node.settings, site)
    return found + list(_of_chromatographs(tree))


def _of_load(tree: Settings) -> Iterator[str]:
    count, cycle = len(tree["run"]), tree["site"]["cycle"]
    if boards.of(tree).chip == "RP2040" and count > _PICO_RUNS_A_SECOND * cycle:
        yield _(
            "site.cycle: with {runs} runs at {cycle}, a Pico is sometimes late and misses polls; "
            "use a cycle of 1 s, or a Pico 2"
        ).format(runs=count, cycle=shown(cycle, "time"))
    if "SAMPLING" in boards.of(tree).lacks and cycle > 1:
        for name, run in tree["run"].items():
            if run.get("differential_pressure", {}).get("input", "").startswith("AI"):
                yield _(
                    'site.cycle: a Pico reads the pressure difference of run "{name}" only once '
                    "in {cycle}, and misses any swing between; use a cycle of 1 s, or a Pico 2"
                ).format(name=name, cycle=shown(cycle, "time"))


def _of_zone(tree: Settings) -> list[str]:
    return [f"site.time_zone: {each}" for each in zone_rules.outdated(Zone.of(tree["site"]))]


def _of_run(name: str, tree: Settings) -> Iterator[str]:
    run = tree["run"][name]
    if "nozzle" in run:
        yield from _of_nozzle(run)
    if "meter" in run:
        yield from _of_meter(name, tree)
    if "heat" in run:
        yield from _of_circuit(run, tree)
    if "element" in run and not run["element"]["cutoff"]:
        yield _(
            "element.cutoff is not given, so the transmitter's noise on an idle line is counted "
            "as flow, and its square root makes much of little; give about 0.1 % of the range"
        )


def _of_nozzle(run: Settings) -> Iterator[str]:
    nozzle, outlet = run["nozzle"], run.get("downstream_pressure", {})
    if "valve_input" not in nozzle and "input" not in outlet:
        yield _(
            "nothing shows a shut outlet, so a line that stands under pressure is counted as "
            "flowing in full; add [run.downstream_pressure] or nozzle.valve_input"
        )
    if "input" in outlet and "input" in run["pressure"] and place(outlet) == place(run["pressure"]):
        yield _(
            "downstream_pressure and pressure are both {input}, so the line always seems shut"
        ).format(input=place(outlet))
    if "tested_pressure_ratio" in nozzle and "tested_reynolds" not in nozzle:
        yield _(
            "nozzle.tested_pressure_ratio is used at any Re; give tested_reynolds, "
            "the Re of the test"
        )


def _of_circuit(run: Settings, tree: Settings) -> Iterator[str]:
    circuit = run["heat"]
    if "cold_water" in run and runs.by_supply(run):
        yield _("cold_water has no use, since this circuit is taken to lose no water; leave it out")
    if "circuit" not in circuit and runs.returns_water(circuit, tree["run"]):
        yield _(
            "heat.circuit is left out, so heat is counted as disturbed while the return shows no "
            'flow and has not cooled; write "closed" if all the water comes back, and "open" if '
            "it is drawn off"
        )


def _of_meter(name: str, tree: Settings) -> Iterator[str]:
    meter = tree["run"][name]["meter"]
    if "input" in meter.get("flow", {}) and not meter["cutoff"]:
        yield _(
            "meter.cutoff is not given, so the signal's noise on an idle line is counted as flow, "
            "and as reverse flow; give about 0.5 % of the range"
        )
    if "input" not in meter:
        return
    first = next(
        other
        for other, run in tree["run"].items()
        if run.get("meter", {}).get("input") == meter["input"]
    )
    if first != name:
        yield _('meter.input: run "{other}" counts the pulses of {input} too').format(
            other=first, input=meter["input"]
        )
    if "index" in meter and "debounce" not in meter and meter["k_factor"] <= _MOST_REED_PULSES:
        yield _(
            "meter.debounce is not given, so a reed contact's bounce is counted as pulses; "
            'write "20 ms"'
        )
    hertz = meter.get("capacity", 0) * meter["k_factor"]
    if hertz > _MOST_HERTZ:
        yield _(
            "meter.capacity is {frequency} by this k_factor, and the input is made for {most}"
        ).format(frequency=shown(hertz, "frequency"), most=shown(_MOST_HERTZ, "frequency"))


def _of_signals(top: Node, run: Settings, site: Site) -> Iterator[str]:
    for node in top.walk():
        if node.table.module in ("signal", "transmitter") and node.quantity:
            texts = [
                *_of_gauge(node, site),
                *_of_entries(node, run),
                *_of_limits(node.settings, node.quantity, site.tree),
                *_of_range(node.settings),
                *_of_register(node.settings, node.quantity),
                *_of_age(node.settings, site.tree),
            ]
            yield from (node.place + text for text in texts)


def _of_gauge(node: Node, site: Site) -> Iterator[str]:
    signal = node.settings
    if node.quantity != "pressure":
        return
    if "input" not in signal:
        if signal["gauge"]:
            yield _("gauge does not apply to an entered value, which is absolute")
    elif signal["gauge"]:
        if node.table.key == "barometer":
            yield _("gauge is true, but a barometer reads absolute pressure")
    elif min(signal.get("range", [0])) < 0:
        yield _("range goes below zero, as only a gauge transmitter's can; add gauge = true")
    elif node.place + "gauge" in getattr(site, "defaulted", ()) and node.table.key != "barometer":
        yield _(
            "gauge is left out, so {input} is taken to read absolute pressure; write gauge = true "
            "if it reads zero when open to the air, and gauge = false if not"
        ).format(input=place(signal))


def _of_entries(node: Node, run: Settings) -> Iterator[str]:
    for key in ("value", "substitute"):
        if key in node.settings and node.quantity:
            try:
                validity.check(key, node.settings, node.table.key, run)
            except ValueError as error:
                yield _("{key} = {value} {cause}; the device would refuse it as an entry").format(
                    key=key,
                    value=shown(node.settings[key], node.quantity),
                    cause=i18n.explained(error).partition(": ")[2],
                )


def _of_limits(signal: Settings, quantity: str, tree: Settings) -> Iterator[str]:
    if "range" not in signal:
        return
    atmosphere = tree["site"]["atmospheric_pressure"] * signal["gauge"]
    low, high = sorted(end + atmosphere for end in signal["range"])
    slack = 0.01 * (high - low)
    for key in ("up_to",) if "extra" in signal else ("low", "high", "up_to"):
        if not low - slack <= signal.get(key, low) <= high + slack:
            yield _("{key} lies beyond what the transmitter reads, {range}").format(
                key=key, range=span([low, high], quantity)
            )


def _of_range(signal: Settings) -> Iterator[str]:
    if signal.get("input") in ("modbus", "hart") and "range" not in signal:
        yield _(
            "range is not given, so a wild reading from {input} may be billed; "
            "give the instrument's own range"
        ).format(input=place(signal))


def _of_register(signal: Settings, quantity: str) -> Iterator[str]:
    """An integer may be too short for what the site expects of it."""
    if "int" not in signal.get("data_type", ""):
        return
    most = (quality.NO_SENSOR[signal["data_type"]][0] - 1) * signal["scale"]
    if signal["unit"] == "mA":
        if most < 20.5:
            yield _("scale: the register holds no more than {most:g} mA").format(most=most)
        return
    most = units.unit(signal["unit"], quantity).to_si(abs(most))
    expected = signal.get("range") or signal.get("operating")
    if expected and not signal["gauge"] and max(expected) > most:
        yield _("scale: the register holds no more than {most}; check scale and unit").format(
            most=shown(most, quantity)
        )


def _of_age(signal: Settings, tree: Settings) -> Iterator[str]:
    if signal.get("input") in ("modbus", "hart"):
        cycle = tree["site"]["cycle"]
        interval = tree["field"].get("interval", cycle)
        if signal.get("max_age", _USUAL_AGE_S + cycle) <= interval:
            yield _(
                "max_age must be longer than the {interval} between polls, or the input will "
                "fail between them"
            ).format(interval=shown(interval, "time"))


def _of_chromatographs(tree: Settings) -> Iterator[str]:
    seen: dict[str, str] = {}
    for name, device in tree.get("chromatograph", {}).items():
        where = repr([device["address"], sorted(device["registers"].items()), device.get("stream")])
        if seen.setdefault(where, name) != name:
            yield _(
                'chromatograph "{name}": takes the same analyses as "{other}"; '
                "give each its stream_register and stream"
            ).format(name=name, other=seen[where])
