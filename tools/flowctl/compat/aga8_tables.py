"""The parameters of AGA8 as the whole texts that the releases had."""

from flowcomputer.fluids import aga8_data

COMPONENTS = "".join(aga8_data.COMPONENT_BLOCKS)
HEAT_CAPACITY = "".join(aga8_data.HEAT_CAPACITY_BLOCKS)
TERMS = "".join(aga8_data.TERM_BLOCKS)
PAIRS = "".join(aga8_data.PAIR_BLOCKS).replace("\n\n", "\n")
