"""What a page of the panel is, and what it may ask of the station. Only type checkers read this."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Protocol

    from flowcomputer.config.access import Guarded
    from flowcomputer.config.editor import Editor
    from flowcomputer.config.timekeeping import Timed
    from flowcomputer.hardware import Board
    from flowcomputer.inputs.bank import Inputs
    from flowcomputer.panel.menu_job import Menu
    from flowcomputer.readout import Metered, Readout
    from flowcomputer.runner import Runner
    from flowcomputer.runs.base import BaseRun
    from flowcomputer.scheduler import Scheduler

    Rows = Iterator[str | None]  # from the top; None gives up the processor

    class Shown(Protocol):
        def draw(self) -> Rows: ...

        def press(self, key: int) -> "Shown":
            """The page to show next."""

    class Displayed(Metered, Guarded, Timed, Protocol):
        """What the panel asks of the station."""

        board: str
        carrier: Board
        editor: Editor
        firmware: str
        inputs: Inputs
        runner: Runner
        scheduler: Scheduler

        def wake_jobs(self) -> None: ...

    class Port(Protocol):
        requests: int
        exceptions: int
        bad_frames: int

    class Ports(Protocol):
        @property
        def usb(self) -> Port: ...

        @property
        def rs485(self) -> Port | None: ...

    class Origin(Shown, Protocol):
        """The home page from which a menu was opened."""

        station: Displayed
        ports: Ports
        menu: Menu

        @property
        def run(self) -> BaseRun | None:
            """None on the page of a sum."""

        def title(self) -> str: ...

        def indexes(self) -> list[int]:
            """Those of the runs that the home page shows."""

        def readout(self) -> Readout | None:
            """None if the device has no runs."""
