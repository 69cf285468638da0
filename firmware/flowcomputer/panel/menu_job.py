"""An open menu as a job: it waits for its memory, and holds the modules of its pages."""

from flowcomputer.job import Job

_PAGE_BYTES = 25_000  # the most that a page takes, with its words


class Menu(Job):
    name = "menu"
    modules = "panel.menus"
    memory = _PAGE_BYTES
    interactive = True

    is_open = False

    def due(self) -> bool:
        return self.is_open

    def need(self, names: str = "") -> None:
        self.memory = _PAGE_BYTES
        super().need(names)

    def shrink(self) -> None:
        """Show no page for a while, and leave the memory to others."""
        self.memory = 0
        super().need()

    def stop(self) -> None:
        self.memory = _PAGE_BYTES
        super().stop()

    def give_up(self, error: Exception) -> None:
        self.is_open = False
