"""Times the parts of a cycle on the Pico, and prints them as JSON. It replaces `app.run`."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def run(carrier: "Any", digest: bytes) -> None:
    import gc
    import json
    import time

    from flowcomputer import app

    application = app.Application(carrier, digest)
    while application.scheduler.cycles < 3:
        application.scheduler.step()
    station: Any = application.station
    first, found = station.runs[0], {}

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
    timed("collection_ms", gc.collect)
    timed("counting_ms", station._count, 250)
    timed("fram_ms", station.books.ledger.commit)
    points = [(0.3e6 + 0.2e6 * at, 310.0 - 5 * at) for at in range(10)]
    timed("flow_ms", lambda: [first._solve(p, t, first._results) for p, t in points])
    found["flow_ms"] /= len(points)
    gc.collect()
    found["free_kb"] = gc.mem_free() / 1000
    if len(station.runs) == 1:
        from flowcomputer.fluids import aga8, gas_table, recipe, tabulate

        mixture = aga8.Mixture([x / 100 for x in first._gas.recipe()[recipe.IN_USE :]])
        list(mixture.prepare())
        timed("direct_ms", tabulate.finish, gas_table.properties(mixture, 1.3e6, 281.0))
    print(json.dumps(found))
    while True:
        application.scheduler.step()
