"""Meters as ever, and notes the least free heap after a cycle. It replaces `app.run`."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def run(carrier: "Any", digest: bytes) -> None:
    import gc

    from flowcomputer import app

    application = app.Application(carrier, digest)
    scheduler: Any = application.scheduler
    run_cycle, least = scheduler._run_cycle, [gc.mem_free() + gc.mem_alloc()]

    def watched(started: int) -> None:
        run_cycle(started)
        least[0] = min(least[0], scheduler.free_heap)

    scheduler._run_cycle = watched
    application.station.runs[-1].all_details = lambda: [("least_free", float(least[0]))]  # type: ignore[method-assign]
    while True:
        scheduler.step()
