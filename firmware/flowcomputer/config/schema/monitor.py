"""`[run.monitor]`"""

from flowcomputer.config.schema import Parameter, Table

PARAMETERS: "tuple[Parameter, ...]" = ()

TABLES = (
    Table("filter_drop", "signal", "Across a filter.", "pressure_difference"),
    Table("conditioner_drop", "signal", "Across a flow conditioner.", "pressure_difference"),
    Table("water_dew_point", "signal", "Monitored.", "temperature"),
    Table("hydrocarbon_dew_point", "signal", "Monitored.", "temperature"),
)
