"""Meters as ever, and notes the least free heap and the longest work. It replaces `app.run`."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def run(carrier: "Any", digest: bytes) -> None:
    import gc
    import time

    from flowcomputer import heap

    application = started(carrier, digest)  # noqa: F821
    scheduler: Any = application.scheduler
    work = scheduler._cycle
    found = {"least_free": gc.mem_free() + gc.mem_alloc(), "work_ms": 0, "free_at_work": 0}
    found["solving_cycles"] = 0

    def watched() -> None:
        start = time.ticks_ms()
        work()
        took = time.ticks_diff(time.ticks_ms(), start)
        if scheduler.cycles:
            found["least_free"] = min(found["least_free"], heap.free)
        found["solving_cycles"] += application.station.gases.running
        if took > found["work_ms"]:
            found["work_ms"], found["free_at_work"] = took, heap.free

    scheduler._cycle = watched
    last: Any = application.station.runs[-1]
    last.all_details = lambda: [(name, float(found[name])) for name in found]
    while True:
        scheduler.step()
