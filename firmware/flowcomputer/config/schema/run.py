"""`[[run]]`"""

from flowcomputer.config.schema import FLASHED, NAMES, TEXT, Parameter, Table
from flowcomputer.records.kinds import TYPES

_NOZZLE = ("type", ("nozzle",))
_LINEAR = ("type", ("linear",))
_DIFFERENTIAL = ("type", ("differential",))
_ANY_FLUID = ("type", ("linear", "differential"))
_HEAT = ("type", ("heat",))
_PSYCHROMETER = ("type", ("psychrometer",))

PARAMETERS = (
    Parameter(
        "name",
        TEXT,
        "Totals and archives belong to this name. It has up to 24 letters, and no full stop.",
        required=True,
        high=48,
        access=FLASHED,
    ),
    Parameter("type", TEXT, "The method.", "nozzle", choices=TYPES, access=FLASHED),
    Parameter(
        "idle_hold",
        "time",
        "An idle line stays idle this long after a transmitter fails; 4 h if left out.",
        low=0,
        high=604800,
        when=("type", ("nozzle", "linear", "differential")),
    ),
    Parameter(
        "in_total",
        TEXT,
        "In its fluid's total. A sub-consumer is subtracted, and a check meter has none.",
        choices=("add", "subtract", "none"),
        access=FLASHED,
        when=("type", ("nozzle", "linear", "differential")),
        feature="IN_TOTAL",
    ),
    Parameter(
        "duty_runs",
        NAMES,
        "The runs that this check meter is in series with; if left out, all that are added.",
        when=("in_total", ("none",)),
        feature="IN_TOTAL",
    ),
    Parameter(
        "difference_limit",
        "percent",
        "The report warns of a day on which it is further from them; 2 % if left out.",
        low=0,
        high=100,
        when=("in_total", ("none",)),
        feature="IN_TOTAL",
    ),
)

TABLES = (
    Table("nozzle", "nozzle", "The critical nozzle.", required=True, when=_NOZZLE),
    Table("gas", "gas", "The gas.", required=True, when=_NOZZLE),
    Table("pressure", "signal", "At the inlet.", "pressure", required=True, when=_NOZZLE),
    Table("temperature", "signal", "At the inlet.", "temperature", required=True, when=_NOZZLE),
    Table("downstream_pressure", "signal", "For the choking check.", "pressure", when=_NOZZLE),
    Table("density", "signal", "At the inlet, if measured.", "density", when=_NOZZLE),
    Table("standard_density", "signal", "If measured or entered.", "density", when=_NOZZLE),
    Table("humidity", "signal", "Relative, of atmospheric air.", "percent", when=_NOZZLE),
    Table("meter", "meter", "The linear meter.", required=True, when=_LINEAR),
    Table("element", "element", "The plate, nozzle or tube.", required=True, when=_DIFFERENTIAL),
    Table(
        "differential_pressure",
        "signal",
        "Across the element.",
        "pressure_difference",
        required=True,
        when=_DIFFERENTIAL,
    ),
    Table("fluid", "fluid", "Oil, water or steam.", when=_ANY_FLUID),
    Table("gas", "gas", "A gas, in place of `fluid`.", when=_ANY_FLUID),
    Table(
        "pressure",
        "signal",
        "At the meter, or upstream of the element.",
        "pressure",
        when=_ANY_FLUID,
    ),
    Table(
        "temperature",
        "signal",
        "At the meter, or upstream of the element.",
        "temperature",
        when=_ANY_FLUID,
    ),
    Table("density", "signal", "At the meter, if measured.", "density", when=_ANY_FLUID),
    Table("standard_density", "signal", "If measured or entered.", "density", when=_ANY_FLUID),
    Table(
        "dryness", "signal", "Of saturated steam; 100 % if left out.", "percent", when=_ANY_FLUID
    ),
    Table("prover", "prover", "Lets the device capture runs of a proving.", when=_LINEAR),
    Table("heat", "heat", "The heat circuit.", required=True, when=_HEAT),
    Table("cold_water", "signal", "At the heat source.", "temperature", when=_HEAT),
    Table(
        "return_temperature",
        "signal",
        "Of a closed circuit with no return meter.",
        "temperature",
        when=_HEAT,
        feature="HOT_WATER",
    ),
    Table(
        "return_pressure",
        "signal",
        "The same; the supply's if left out.",
        "pressure",
        when=_HEAT,
        feature="HOT_WATER",
    ),
    Table("psychrometer", "psychrometer", "The psychrometer.", required=True, when=_PSYCHROMETER),
    Table("temperature", "signal", "The dry bulb.", "temperature", True, when=_PSYCHROMETER),
    Table("wet_bulb", "signal", "The wet bulb.", "temperature", True, when=_PSYCHROMETER),
    Table("pressure", "signal", "If not the atmosphere's.", "pressure", when=_PSYCHROMETER),
    Table("monitor", "monitor", "Values that only raise alarms."),
    Table(
        "proving",
        "flowctl.metrology.proving.schema",
        "For `flowctl prove`.",
        when=_LINEAR,
        pc_only=True,
    ),
    Table(
        "metrology",
        "flowctl.metrology.schema.metrology",
        "For `flowctl uncertainty`.",
        when=_NOZZLE,
        pc_only=True,
    ),
    Table(
        "metrology",
        "flowctl.metrology.schema.differential",
        "For `flowctl uncertainty`.",
        when=_DIFFERENTIAL,
        pc_only=True,
    ),
    Table(
        "metrology",
        "flowctl.metrology.schema.linear",
        "For `flowctl uncertainty`.",
        when=_LINEAR,
        pc_only=True,
    ),
    Table(
        "metrology",
        "flowctl.metrology.schema.heat",
        "For `flowctl uncertainty`.",
        when=_HEAT,
        pc_only=True,
    ),
)
