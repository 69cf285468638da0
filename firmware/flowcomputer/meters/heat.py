"""The heat of a steam circuit, by MI 2451-98. Units are SI."""

MEGAJOULES = {"GJ": 1000.0, "Gcal": 4186.8, "MWh": 3600.0}


def mass_not_returned(supplied: float, returned: float) -> float:
    """Negative while condensate comes back in a burst (2.5, 2.7)."""
    return supplied - returned


def heat_flow(supply: float, back: float, not_returned: float, cold_enthalpy: float) -> float:
    """From the sums of m*h over the steam lines and over the condensate lines (2.1 to 2.3)."""
    return supply - back - not_returned * cold_enthalpy
