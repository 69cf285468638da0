"""Reads the last day's record for the home pages."""

from flowcomputer.readout import Readout
from flowcomputer.records import frames, kinds
from flowcomputer.records.entries import Period

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from flowcomputer.readout import Metered


def read(station: "Metered", number: int) -> "Generator[None, None, list[int | None]]":
    """For each run, all that it billed on that day; None if the record does not tell."""
    found: list[int | None] = [None] * len(station.runs)
    storage = station.storage
    try:
        period = Period(storage.journal.fetch(frames.DAILY, number) or b"")
        for entry in period.entries(storage.run_names()):
            for index, run in enumerate(station.runs):
                if (run.name, run.kind) == (entry.name, entry.kind):
                    main = Readout(station, [index]).main()
                    values = entry.values
                    found[index] = values[kinds.PLAIN + main] + values[kinds.DISTURBED + main]
            yield None
    except (OSError, ValueError):
        pass
    return found
