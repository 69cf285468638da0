"""`[run.metrology]` of a linear run."""

from flowcomputer.config.schema import Table
from flowctl.metrology.schema import shared
from flowctl.metrology.schema.shared import chain

PARAMETERS = shared.PARAMETERS

TABLES = (
    *shared.TABLES,
    chain("volume_flow", "A link that carries a volume meter's flow signal.", "volume_flow"),
    chain("mass_flow", "A link that carries a mass meter's flow signal.", "mass_flow"),
    Table("band", f"{__package__}.band", "A range of the meter's flow, with its error.", most=8),
)

check = shared.check
