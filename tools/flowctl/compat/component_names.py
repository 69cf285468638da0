"""The components' Russian names as the table that the releases had."""

from flowcomputer.fluids import table_spec
from flowctl.gases.analyses import names
from flowctl.i18n import speaking

with speaking("ru"):
    RUSSIAN = {name: names.title(name) for name in table_spec.NAMES.split()}
