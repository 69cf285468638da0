"""`[act]`: the heading of the inspection act. What is left out stays blank on the form."""

from flowcomputer.config.schema import TEXT, Parameter

PARAMETERS = (
    Parameter("organisation", TEXT, "The legal entity.", high=400),
    Parameter("address", TEXT, "Of the station.", high=400),
    Parameter("grounds", TEXT, "Why the inspection is held.", high=400),
)
