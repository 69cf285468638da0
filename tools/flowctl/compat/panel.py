"""The panel's pages that have no successor of their own."""

from typing import Any

from flowcomputer.panel.menus.gas_entry import GasEntry


class Group(GasEntry):
    def __init__(self, entry: Any, setting: Any) -> None:
        super().__init__(entry, setting.title(), [setting])
