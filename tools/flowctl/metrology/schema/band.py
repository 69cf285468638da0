"""`[[run.metrology.band]]`: a line of a linear meter's certificate."""

from flowcomputer.config.schema import Parameter
from flowctl.i18n import _
from flowctl.metrology.schema.shared import check_order
from flowctl.site.tree import Settings

PARAMETERS = (
    Parameter("volume_flow", "volume_flow", "Its ends, for a volume meter.", pair=True, low=1e-9),
    Parameter("mass_flow", "mass_flow", "Its ends, for a mass meter.", pair=True, low=1e-9),
    Parameter("error", "percent", "The meter's error limit there.", required=True, low=0, high=50),
)


def check(settings: Settings) -> None:
    if ("volume_flow" in settings) == ("mass_flow" in settings):
        raise ValueError(_("volume_flow: give either it or mass_flow"))
    for key in ("volume_flow", "mass_flow"):
        check_order(settings, key)
