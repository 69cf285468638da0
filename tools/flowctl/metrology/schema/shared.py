"""What `[run.metrology]` has in a nozzle, a differential and a linear run."""

from flowcomputer.config.schema import MAPPING, NUMBER, Parameter, Table
from flowcomputer.config.schema.gas import COMPONENTS
from flowctl.i18n import _
from flowctl.site.tree import Settings


def percent(key: str, help: str, default: "float | None" = None) -> Parameter:
    return Parameter(key, "percent", help, default, low=0, high=50)


def chain(key: str, help: str, quantity: str) -> Table:
    return Table(key, f"{__package__}.instrument", help, quantity, most=16)


PARAMETERS = (
    percent("limit", "The U' that the run must meet, such as an accuracy level's."),
    Parameter(
        "atmosphere",
        "pressure",
        "The least and the greatest atmospheric pressure, where it is entered.",
        pair=True,
        low=50e3,
        high=120e3,
    ),
    percent("z_uncertainty", "Of calculated Z or density at the inlet, with k = 2.", 0.1),
    percent("standard_z_uncertainty", "The same at standard conditions.", 0.1),
    Parameter(
        "composition",
        MAPPING,
        "Absolute uncertainty of each component in mole percent, with k = 2.",
        low=0,
        high=10,
        choices=COMPONENTS,
    ),
    percent("composition_relative", "Of the components not listed there, relative, with k = 2."),
    Parameter(
        "densitometer_pressure",
        "pressure_difference",
        "The most by which it differs from the inlet's.",
        low=0,
    ),
    Parameter("densitometer_temperature", "temperature_difference", "The same.", low=0, high=50),
)

TABLES = (
    chain("pressure", "A link of the pressure channel.", "pressure_difference"),
    chain("temperature", "A link of the temperature channel.", "temperature_difference"),
    chain("barometer", "A link that measures atmospheric pressure.", "pressure_difference"),
    chain("standard_density", "A link that measures standard density.", "density"),
    chain("density", "A link that measures density at the inlet.", "density"),
    chain("loop", "A link of every 4-20 mA input, such as its isolator.", NUMBER),
)


def check(settings: Settings) -> None:
    for key in ("diameter_error", "pipe_diameter_error"):
        if key in settings and f"{key}_relative" in settings:
            raise ValueError(_("{key}: give it or {key}_relative, not both").format(key=key))
    for key in ("atmosphere", "differential_range"):
        check_order(settings, key)
    for name, link in settings.get("loop", {}).items():
        keys = set(link).union(*link.get("influence", {}).values())
        if link["signal"] != "current" or keys & {"absolute", "per_degree", "span", "transmitter"}:
            message = _(
                'loop: "{name}" serves every channel, so give it signal = "current", and limits '
                "as electrical, of_reading or of_span alone"
            )
            raise ValueError(message.format(name=name))


def check_order(settings: Settings, key: str) -> None:
    low, high = settings.get(key, (0, 0))
    if low > high:
        raise ValueError(_("{key}: the lower end comes first").format(key=key))
