"""What a small board leaves out. Its board.py names, in `FEATURES`, the ones that it keeps.

Code of a feature stands under `if features.NAME:`, or in the modules that `MODULES` gives it. Its
keys are declared with `feature="NAME"`, and have no default. The PC takes all three out of the
firmware of a board that lacks the feature, and refuses a site that needs it.
"""

from micropython import const

METER_INDEX = const(1)  # a gas meter's counter, its reed contacts and its tamper contact
IN_TOTAL = const(1)  # runs that are subtracted from the total, or left out of it
HOT_WATER = const(1)  # circuits with one meter, and their limits
SAMPLING = const(1)  # conversions between cycles
SUMMER_TIME = const(1)  # `site.time_zone`
BENCH_TEST = const(1)

MODULES: "dict[str, tuple[str, ...]]" = {
    "METER_INDEX": (
        "config.schema.pulse_channel",
        "drivers.reed",
        "panel.menus.meter_index",
        "records.meter_index",
        "runs.meter_guard",
        "runs.meter_index",
    ),
    "IN_TOTAL": (),
    "HOT_WATER": ("runs.hot_water",),
    "SAMPLING": ("inputs.sampled",),
    "SUMMER_TIME": ("zone", "records.summer_time"),
    "BENCH_TEST": ("ports.bench",),
}
