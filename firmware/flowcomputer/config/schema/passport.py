"""`[run.gas.passport]`"""

from flowcomputer import reasons
from flowcomputer.config.schema import OPERATOR, Parameter
from flowcomputer.fluids import iso6976, passport, table_spec
from flowcomputer.refusal import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings

PARAMETERS = (
    Parameter(
        "standard_density",
        "density",
        "At the site's standard conditions.",
        required=True,
        low=0.65,
        high=1.15,
        access=OPERATOR,
    ),
    Parameter("nitrogen", "percent", "By moles.", required=True, low=0, high=20, access=OPERATOR),
    Parameter(
        "carbon_dioxide", "percent", "By moles.", required=True, low=0, high=20, access=OPERATOR
    ),
    Parameter(
        "calorific_value",
        "calorific_value",
        "Gross or net, as the site says. If left out, it is estimated from the other three.",
        low=15,
        high=70,
        access=OPERATOR,
    ),
)

_MOST_DIFFERENCE = 0.05  # between a stated calorific value and the estimate: half of gross less net


def estimate(settings: "Settings", site: "Settings") -> float:
    """The calorific value, on the site's basis, of the passport's equivalent gas."""
    reference = site["reference_temperature"]
    gas = passport.entered(settings, reference).equivalent()
    amounts = [gas.get(name, 0.0) for name in table_spec.NAMES.split()]
    found = iso6976.Properties(amounts, site.get("combustion_temperature", 298.15), reference)
    return found.per_m3(site.get("calorific_value") == "net")


def check_at_site(settings: "Settings", site: "Settings") -> None:
    """The figures against each other, at the site's standard conditions."""
    passport.check(passport.entered(settings, site["reference_temperature"]))
    expected = estimate(settings, site)
    if abs(settings.get("calorific_value", expected) / expected - 1) > _MOST_DIFFERENCE:
        if site.get("calorific_value") == "net":
            raise refusal(reasons.NET_VALUE_UNLIKELY, expected)
        raise refusal(reasons.GROSS_VALUE_UNLIKELY, expected)
