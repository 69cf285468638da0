"""Pages of the present: alarms, live values, totals, the gas in use and intermediate values."""

from flowcomputer import alarms, features, readout
from flowcomputer.fluids import table_spec
from flowcomputer.panel import text
from flowcomputer.panel.menus.pages import Listing, item, volume, wrapped
from flowcomputer.records import kinds
from flowcomputer.runs import base

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.panel.menus.pages import Items, Page
    from flowcomputer.panel.page import Origin
    from flowcomputer.readout import Readout

_GROUPS = ("all_gas", "plain_gas", "disturbed_gas", "maintenance_gas")


def open_page(menu: "Page", name: str) -> Listing:
    home = menu.home
    pages = {"values": _values, "totals": _totals, "gas_in_use": _gas, "details": _details}

    def items() -> "Items":
        shown = home.readout()
        return pages[name](home.run, shown) if shown and name in pages else _alarms(home)

    return Listing(menu, text.label(name), items)


def _alarms(home: "Origin") -> "Items":
    station = home.station
    sources = [(run.name, run.alarms, alarms.RUN_NAMES) for run in station.runs]
    sources.append((text.label("device"), station.health.alarms, alarms.DEVICE_NAMES))
    missing = station.carrier.missing()
    if missing:
        yield [text.label("missing")] + [
            "⚠ " + text.label("parts." + name, name) for name in missing
        ]
    for title, mask, names in sources:
        rows = [text.fit(title)]
        for name in alarms.names(mask, names) if mask else ():
            yield rows + ["⚠ " + text.label(name)]
            rows = []
    if not any(source[1] for source in sources):
        yield ["✓ " + text.label("no_alarms")]


def _values(run: "base.BaseRun | None", shown: "Readout") -> "Items":
    for index, flow in enumerate(shown.flows()):
        if index in shown.counted():
            yield item(*text.rate(run, shown.quantities[index], flow))
    if shown.gas and shown.gas.energy_per_kg:
        yield item(*text.rate(run, "energy_MJ", shown.energy_flow()))
    if shown.reverse_flow():
        yield item(*text.rate(run, "reverse_mass_kg", shown.reverse_flow()))
    if run:
        if run.kind == kinds.DIFFERENTIAL_RUN:
            yield _measure("dp_kPa", run.extras[kinds.DIFFERENTIAL] / 1000)
        for index in range(len(run.means)):
            title, value, unit = text.mean(run, index)
            yield item(title, text.joined(value, unit))
        yield item(text.label("state"), text.label(base.STATE_NAMES[run.state]))
        if features.IN_TOTAL and run.sign < 1:
            yield wrapped(text.label("subtracted" if run.sign else "not_in_total"))


def _totals(run: "base.BaseRun | None", shown: "Readout") -> "Items":
    """All are read in one step, so that they belong to the same cycle and add up."""
    if not shown.quantities:
        return
    names = [shown.quantities[index] for index in shown.counted()]
    plain, disturbed, maintenance = [
        [shown.total(group + index) for index in shown.counted()]
        for group in (kinds.PLAIN, kinds.DISTURBED, kinds.MAINTENANCE)
    ]
    energy = [shown.total(kinds.ENERGY), shown.total(kinds.DISTURBED_ENERGY)]
    reverse = shown.total(kinds.REVERSE)
    billed = [one + other for one, other in zip(plain, disturbed)]
    if features.METER_INDEX and run and run.index and run.index.reading is not None:
        yield volume("index", run.index.reading) + volume("missed", run.index.missed)
    for group, totals in zip(_GROUPS, (billed, plain, disturbed, maintenance)):
        rows = [text.heading("─ " + text.label(group))]
        for name, millionths in zip(names, totals):
            yield None
            title, unit, millionths = text.quantity(run, name, millionths)
            rows += _total(text.joined(title, unit, ", "), millionths)
        yield rows
    if any(energy) or (shown.gas and shown.gas.energy_per_kg):
        rows = [text.heading("─ " + ", ".join(text.entry("energy_MJ")))]
        for group, millionths in zip(_GROUPS, [sum(energy)] + energy):
            yield None
            rows += _total(text.label(group), millionths)
        yield rows
    if reverse:
        yield _total(text.label("reverse_flow") + ", " + text.entry("mass_kg")[1], reverse)


def _total(title: str, millionths: int) -> "list[str]":
    return [title, text.pair("", text.fixed(millionths))]


def _gas(run: "base.BaseRun | None", shown: "Readout") -> "Items":
    """What the run is being metered by, which may be a chromatograph's analysis."""
    gas = shown.gas
    figures = shown.properties()
    percent = gas.composition() if gas else ()
    basis = "net" if gas and gas.basis[0] else "gross"
    for name, value in zip(readout.PROPERTIES.split()[1:], figures[1:]):
        if value:
            yield _measure(name + "." + basis if name == "calorific_MJ_m3" else name, value, 5)
    rows = [text.heading("─ " + text.label("mole_percent_in_use"))]
    for name, amount in zip(table_spec.COMPONENTS.split(), percent):
        if amount:
            yield rows + item(text.label(name), "%.4f" % amount)
            rows = []


def _details(run: "base.BaseRun | None", shown: "Readout") -> "Items":
    for name, value in run.all_details() if run else ():
        yield _measure(name, value)


def _measure(name: str, value: float, digits: int = 6) -> "list[str]":
    title, unit = text.entry(name)
    return item(
        title, text.joined(text.number(value, digits) if abs(value) < 1e15 else "---", unit)
    )
