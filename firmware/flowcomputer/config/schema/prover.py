"""`[run.prover]`. A signal that is left out is taken to be as at the meter."""

from flowcomputer.config.schema import Parameter, Table

PARAMETERS: "tuple[Parameter, ...]" = ()

TABLES = (
    Table("temperature", "signal", "At a prover's inlet.", "temperature"),
    Table("pressure", "signal", "At a prover's inlet.", "pressure"),
    Table("outlet_temperature", "signal", "At a prover's outlet.", "temperature"),
    Table("outlet_pressure", "signal", "At a prover's outlet.", "pressure"),
    Table("densitometer_temperature", "signal", "In the densitometer.", "temperature"),
    Table("densitometer_pressure", "signal", "In the densitometer.", "pressure"),
)
