"""`[run.fluid]`"""

from flowcomputer.config.schema import FLASHED, TEXT, Parameter

OILS = ("crude_oil", "refined_oil", "gasoline", "jet_fuel", "fuel_oil")
WATERS = ("water", "steam", "saturated_steam")
STEAM_METHODS = ("iapws", "mi2451")

PARAMETERS = (
    Parameter(
        "kind",
        TEXT,
        "`steam` is superheated.",
        required=True,
        choices=OILS + WATERS,
        access=FLASHED,
    ),
    Parameter(
        "method",
        TEXT,
        "IAPWS-IF97, or the annex of MI 2451-98.",
        "iapws",
        choices=STEAM_METHODS,
        access=FLASHED,
        when=("kind", ("steam", "saturated_steam")),
    ),
)
