"""Times the parts of a cycle on the Pico, and prints them as JSON. It replaces `app.run`."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def run(carrier: "Any", digest: bytes) -> None:
    import gc
    import json
    import time

    application = started(carrier, digest)  # noqa: F821
    station: Any = application.station
    while application.scheduler.cycles < 24 or station.storage.busy():
        application.scheduler.step()
    found = {}

    def timed(name: str, function: "Any", *arguments: "Any") -> None:
        carrier.feed_watchdog()
        gc.collect()
        start = time.ticks_us()
        function(*arguments)
        found[name] = time.ticks_diff(time.ticks_us(), start) / 1000

    gc.threshold(-1)  # as in the scheduler's own cycle
    timed("cycle_ms", station.cycle)
    littered = gc.mem_alloc()
    gc.collect()
    found["garbage_kb"] = (littered - gc.mem_alloc()) / 1000
    timed("collection_ms", lambda: (gc.collect(), gc.mem_free()))
    timed("counting_ms", station._count, 250)
    timed("fram_ms", station.storage.ledger.commit)
    gc.collect()
    found["free_kb"] = gc.mem_free() / 1000
    print(json.dumps(found))
    while True:
        application.scheduler.step()
