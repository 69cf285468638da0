"""The figures of a home page. They leave the heap while the display is dark."""

from flowcomputer import alarms, features
from flowcomputer.panel import text
from flowcomputer.panel.screen import LARGE, WIDTH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.panel.page import Origin, Rows
    from flowcomputer.readout import Readout
    from flowcomputer.runs.base import BaseRun


def counted(home: "Origin", shown: "Readout", yesterday: "list[int | None]") -> "Rows":
    """All that is billed, normal and disturbed together."""
    run, main = home.run, shown.main()
    name = shown.quantities[main]
    title, unit, total = text.quantity(run, name, shown.billed(main))
    today = shown.today(main)
    yield text.heading(home.title(), text.joined(text.symbol(name, title), unit, ", "))
    yield LARGE + text.fixed(total, 3)
    known = [each for each in [yesterday[at] for at in shown.indexes] if each is not None]
    if features.IN_TOTAL and known:
        known = [shown.net([yesterday[at] or 0 for at in shown.indexes])]
    for day, millionths in (("today", today), ("yesterday", sum(known) if known else None)):
        title, figure = text.label(day), "---"
        if millionths is not None:
            figure = text.fixed(text.quantity(run, name, millionths)[2], 3)
            room = WIDTH - len(title + unit) - 2
            figure = figure[: max(room, len(figure) - 4)].rstrip(".")
        yield text.pair(title, text.joined(figure, unit))
    flows = shown.flows()
    yield text.pair(*text.rate(run, name, flows[main]))
    if run:
        temperature = _measured(run, 1, alarms.TEMPERATURE_FAILED, 4)
        pressure = _measured(run, 0, alarms.PRESSURE_FAILED, 5)
        if len(pressure + temperature) >= WIDTH:
            pressure = _measured(run, 0, alarms.PRESSURE_FAILED, 3)
        yield text.pair(pressure, temperature)
    elif shown.gas and shown.gas.energy_per_kg:
        yield text.pair(*text.rate(None, "energy_MJ", shown.energy_flow()))
    else:
        yield text.pair(*text.rate(None, "mass_kg", flows[0])) if main else ""


def humidity(run: "BaseRun") -> "Rows":
    yield text.heading(run.name)
    title, value, unit = text.mean(run, 2)
    yield text.joined(title, unit, ", ")
    yield LARGE + value
    for index, failed in ((3, 0), (0, alarms.PRESSURE_FAILED), (1, alarms.TEMPERATURE_FAILED)):
        title, value, unit = text.mean(run, index)
        yield text.pair("⚠" * bool(run.alarms & failed) + title, text.joined(value, unit))


def _measured(run: "BaseRun", index: int, failed: int, digits: int) -> str:
    return "⚠" * bool(run.alarms & failed) + text.joined(*text.mean(run, index, digits)[1:])
