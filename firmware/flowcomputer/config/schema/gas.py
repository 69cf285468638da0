"""`[run.gas]`"""

from flowcomputer.config.schema import FLASHED, MAPPING, OPERATOR, TEXT, Parameter

COMPONENTS = (
    "methane", "nitrogen", "carbon_dioxide", "ethane", "propane", "isobutane", "n_butane",
    "isopentane", "n_pentane", "hexane", "heptane", "octane", "nonane", "decane", "hydrogen",
    "oxygen", "carbon_monoxide", "water", "hydrogen_sulfide", "helium", "argon",
)  # fmt: skip

PARAMETERS = (
    Parameter("kind", TEXT, "The gas.", required=True, choices=("natural_gas",), access=FLASHED),
    Parameter("method", TEXT, "Of C*.", "eos", choices=("eos", "empirical"), access=FLASHED),
    Parameter(
        "mole_percent",
        MAPPING,
        "The composition.",
        required=True,
        low=0,
        high=100,
        choices=COMPONENTS,
        access=OPERATOR,
        when=("kind", ("natural_gas",)),
    ),
)
