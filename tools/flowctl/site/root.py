"""The top level of a site file: the firmware's, and what takes no room on a board."""

from flowcomputer.config.schema import Table, root

CONTRACT = Table("contract", "flowctl.site.contract", "For `flowctl report`.", pc_only=True)

PARAMETERS = root.PARAMETERS
TABLES = (*root.TABLES, CONTRACT)
