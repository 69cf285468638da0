"""`[[run]]`"""

from flowcomputer.config.schema import FLASHED, TEXT, Parameter, Table

_NOZZLE = ("type", ("nozzle",))
_LINEAR = ("type", ("linear",))

PARAMETERS = (
    Parameter(
        "name",
        TEXT,
        "Totals and archives belong to this name. It has no full stop.",
        required=True,
        high=24,
        access=FLASHED,
    ),
    Parameter("type", TEXT, "The method.", "nozzle", choices=("nozzle", "linear"), access=FLASHED),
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
    Table("fluid", "fluid", "Oil, water or steam.", when=_LINEAR),
    Table("gas", "gas", "A gas, in place of `fluid`.", when=_LINEAR),
    Table("pressure", "signal", "At the meter.", "pressure", when=_LINEAR),
    Table("temperature", "signal", "At the meter.", "temperature", when=_LINEAR),
    Table("density", "signal", "At the meter, if measured.", "density", when=_LINEAR),
    Table("standard_density", "signal", "If measured or entered.", "density", when=_LINEAR),
    Table("monitor", "monitor", "Values that only raise alarms."),
)
