"""Each alarm in words: what it means, what it does to the bill, and what to do.

The pages show this beside an alarm, and the manual's table is made from it. An alarm's title is
the display's own.
"""

from collections.abc import Iterable
from typing import NamedTuple

from flowcomputer import alarms
from flowcomputer.panel.words import home_en, home_ru
from flowctl.i18n import N_, _, language, speaking
from flowctl.text import markdown


class Advice(NamedTuple):
    title: str
    meaning: str
    bill: str
    remedy: str


_TITLES = {
    code: dict(line.split("=", 1) for line in words.WORDS.splitlines() if line)
    for code, words in (("en", home_en), ("ru", home_ru))
}

_AS_AGREED = N_(
    "Flow is counted as disturbed, with the substitute or the last good value. "
    "With neither, or on a line that was idle, the time is uncounted, "
    "unless a meter gives the mass of steam or water by itself."
)
_DISTURBED = N_("Flow is counted as disturbed.")
_BEYOND_A_LIMIT = N_("Heat is counted as disturbed, and the report gives the time.")
_UNAFFECTED = N_("Flow is counted as usual.")
_CHECK_LOOP = N_(
    "Look at the transmitter's signal among the raw inputs. Check its power, fuse and wires."
)
_CHECK_PROCESS = N_("Compare with a local gauge. If that agrees, tell the dispatcher.")
_SERVICE = N_("Download the archives, and have the board repaired or replaced.")

_ADVICE = {
    "pressure_failed": (
        N_("There is no believable reading of pressure."),
        _AS_AGREED,
        _CHECK_LOOP,
    ),
    "temperature_failed": (
        N_("There is no believable reading of temperature."),
        N_(
            "Flow is counted as disturbed, with the substitute or the last good value. "
            "With neither, the time is uncounted, unless a meter gives the mass of steam or water "
            "by itself. Saturated steam with a measured pressure is counted as usual."
        ),
        _CHECK_LOOP,
    ),
    "input_failed": (
        N_("A signal such as flow, density or outlet pressure has no believable reading."),
        N_(
            "Flow is counted as disturbed, with the substitute or the last good value. "
            "With neither, or on a line that was idle, the time is uncounted. "
            "But without a barometer or a nozzle's outlet pressure flow is counted as disturbed, "
            "and without its cold water a circuit's heat is counted as usual."
        ),
        _CHECK_LOOP,
    ),
    "outside_table": (
        N_("Pressure or temperature is beyond the range for which the device has gas properties."),
        _DISTURBED,
        N_("If the readings are true and will recur, have the engineer widen the operating range."),
    ),
    "not_choked": (
        N_("The outlet pressure is too near the inlet's, so less gas passes than is calculated."),
        _DISTURBED,
        N_("Raise the inlet pressure, lower the outlet's, or change to a smaller nozzle."),
    ),
    "reynolds_range": (
        N_("The flow is too small or too large for the standard's formula or the certificate."),
        _DISTURBED,
        N_("Bring the flow back into range. If this is usual, the meter is the wrong size."),
    ),
    "beta_range": (
        N_("The ratio of the bore to the pipe's diameter is outside the standard's limits."),
        _DISTURBED,
        N_("Have the engineer compare both diameters in the settings with the certificates."),
    ),
    "method_range": (
        N_("The method of calculation does not hold at this pressure, temperature or composition."),
        _DISTURBED,
        N_("Check the readings and the gas passport. If they are true, call the metrologist."),
    ),
    "no_table": (
        N_("The table has been lost, or that of a new gas could not be made."),
        N_(
            "Gas is counted as disturbed, with rough properties or those of the gas from before. "
            "For steam and water the time is uncounted, unless a meter gives their mass by itself."
        ),
        N_("For natural gas the device makes it in minutes. If not, restart it, or flash it."),
    ),
    "calculation_failed": (
        N_("The readings and the settings gave no result, or an entered gas cannot be used."),
        N_(
            "With no result, the time is uncounted. If an entered gas cannot be used, "
            "flow is counted as disturbed, with the gas from before."
        ),
        N_(
            "Check the gas last entered, and look for a wild reading or setting. "
            "Download the event log for the engineer."
        ),
    ),
    "pressure_low": (N_("It is below its alarm limit."), _UNAFFECTED, _CHECK_PROCESS),
    "pressure_high": (N_("It is above its alarm limit."), _UNAFFECTED, _CHECK_PROCESS),
    "temperature_low": (N_("It is below its alarm limit."), _UNAFFECTED, _CHECK_PROCESS),
    "temperature_high": (N_("It is above its alarm limit."), _UNAFFECTED, _CHECK_PROCESS),
    "value_low": (
        N_("A value other than pressure or temperature is below its alarm limit."),
        _UNAFFECTED,
        N_("Find it among the live values, and check its transmitter."),
    ),
    "value_high": (
        N_("A value such as the drop across a filter, or a dew point, is above its alarm limit."),
        _UNAFFECTED,
        N_("Find it among the live values. A large drop means that the filter needs cleaning."),
    ),
    "transmitter_failed": (
        N_("One of several transmitters has failed, or one that the quantity does not depend on."),
        N_(
            "Flow is counted as usual. But without the narrow cell of a split range, a flow near "
            "the wide cell's zero is counted as disturbed, or the time is uncounted if the line "
            "was idle."
        ),
        _CHECK_LOOP,
    ),
    "transmitters_disagree": (
        N_("Two transmitters of one quantity differ by more than is allowed."),
        N_(
            "Flow is counted as usual, by their mean or by the first of a standby pair. In a "
            "split range it is counted as disturbed, by the cell that reads more. If that is only"
            " a wide cell near its zero on a line that was idle, the time is uncounted."
        ),
        N_("Check their valves and impulse lines, and compare both with a reference."),
    ),
    "analysis_failed": (
        N_("The chromatograph is silent, or its analyses are refused."),
        N_(
            "Flow is counted as usual, with the last good analysis. Once that is too old, "
            "flow is counted as disturbed."
        ),
        N_("The event log says why. Check the chromatograph, its carrier gas and its cable."),
    ),
    "saturation": (
        N_("Pressure and temperature do not fit the kind of steam or water in the settings."),
        _DISTURBED,
        N_("Check both readings, then the steam traps and the insulation."),
    ),
    "impossible_readings": (
        N_("Each reading is in range, but they cannot all be true together."),
        _DISTURBED,
        N_("See whether two transmitters are swapped. On a psychrometer, check the wick."),
    ),
    "over_range": (
        N_("A transmitter is at the end of its range, and the true value may be beyond it."),
        N_("Flow is counted as disturbed, with the value at the end of the range."),
        N_("Bring the line back into range, or fit a transmitter with a wider one."),
    ),
    "reverse_flow": (
        N_("The flow through the meter runs backwards."),
        N_("It is counted in a total of its own, and is not taken off the forward total."),
        N_("Check the non-return valve. With the line shut, check the meter's zero."),
    ),
    "negative_heat": (
        N_("More heat keeps returning than is supplied, or the supply's meter has stopped."),
        N_(
            "Once this alarm is raised, no heat is billed, and the time is uncounted. Until then,"
            " the returning heat was taken off the total. Each pipe keeps its own total."
        ),
        N_("Check the meter of the supply pipe, and that the pipes are not swapped."),
    ),
    "return_stopped": (
        N_("Water goes out, and the return's meter shows none coming back."),
        N_(
            "Until this alarm, the water was billed as drawn off. From then on, in a circuit set "
            "to closed, no heat is billed and the time is uncounted. In any other, heat is "
            "counted as disturbed, and is too high if the meter has failed. Each pipe keeps its "
            "own total. Where the return's meter is only a check, heat is disturbed, and right."
        ),
        N_(
            "Check the return's meter and its wires. If the water is rightly drawn off, "
            "have the engineer set the circuit to open."
        ),
    ),
    "flow_range": (
        N_("The flow in a heat circuit is below its meter's least, or above its greatest."),
        _BEYOND_A_LIMIT,
        N_("Check the pump and the valves. If it lasts, the meter is of the wrong size."),
    ),
    "small_difference": (
        N_("The supply and the return are too near in temperature for heat to be measured."),
        _BEYOND_A_LIMIT,
        N_("If heat is being used, check that both thermometers are in their pockets."),
    ),
    "imbalance": (
        N_("The two meters of a closed circuit have differed over the last hour of flow."),
        _BEYOND_A_LIMIT,
        N_("Look for a leak, or for water drawn off. If there is none, have both meters checked."),
    ),
    "pulses_disagree": (
        N_("The meter's two pulse outputs show different volumes."),
        N_(
            "The first output's flow is counted as disturbed. If that output has stopped, "
            "the time is uncounted."
        ),
        N_(
            "Check both outputs and their wires. Then enter the meter's index, which shows what "
            "was missed. The alarm clears once they have agreed for 100 pulses."
        ),
    ),
    "meter_tampered": (
        N_("The meter's tamper contact is open: a magnet is near it, or its cable is cut."),
        N_("Flow is counted as disturbed. While no pulses come, the time is uncounted."),
        N_(
            "Inspect the meter, its seals and its cable. Then enter its index, which shows what "
            "was missed."
        ),
    ),
    "pulsation": (
        N_("The pressure difference swings more widely than the standard of the element allows."),
        _DISTURBED,
        N_("Look for a compressor or a hunting regulator nearby, or liquid in the impulse lines."),
    ),
    "fram_failed": (
        N_("The FRAM chip, which keeps the totals through a power cut, does not work."),
        N_("Metering goes on, but a power cut can lose the last ten minutes."),
        _SERVICE,
    ),
    "flash_failed": (
        N_("Records cannot be written, and settings cannot be changed."),
        N_("Totals go on, but hours and days may be merged into longer records."),
        _SERVICE,
    ),
    "clock_failed": (
        N_("The clock has stopped or jumped, and its time is not trusted."),
        N_("Totals are right, but flow may be put down to the wrong hour or day."),
        N_("Replace the clock's battery. The alarm stays until the engineer sets the time."),
    ),
    "not_configured": (
        N_("The device has no settings."),
        N_("Nothing is counted."),
        N_("Flash it with the station's site file."),
    ),
    "late_cycle": (
        N_("A measurement was made later than it was due."),
        N_("Nothing is lost: the longer interval is counted in full."),
        N_("If it recurs, have the engineer lengthen the cycle."),
    ),
    "task_failed": (
        N_("A part of the firmware met an error, and was started again."),
        N_("Metering goes on, unless a run has an alarm too."),
        N_("Download the event log, and send it to whoever maintains the device."),
    ),
    "event_log_full": (
        N_("Events that nobody has saved would be overwritten, so changes are refused."),
        _UNAFFECTED,
        N_("Download the archives, and acknowledge the events with a password."),
    ),
    "locked_out": (
        N_("A wrong password or PIN was given five times."),
        _UNAFFECTED,
        N_("Wait fifteen minutes. If it was not you, find out who it was."),
    ),
    "corrupt_record": (
        N_("A stored record could not be read."),
        N_("Totals are right. That record's details are lost, unless a PC already has them."),
        N_("Download and verify the archives. If it recurs, replace the board."),
    ),
    "maintenance": (
        N_("The engineer has put the device into maintenance, or is calibrating an input."),
        N_("Flow is counted in the maintenance totals, apart from the rest."),
        N_("When the work is done, the engineer switches maintenance off."),
    ),
    "key_failed": (
        N_("The key that signs the records is damaged or missing."),
        N_("Metering goes on, but new records cannot be proved genuine."),
        N_("Download the archives. Then the engineer flashes the device, to give it a new key."),
    ),
    "pulses_behind": (
        N_(
            "A pulse output owes more than a minute of pulses, or is set to count the standard "
            "volume of steam or water, which have none."
        ),
        N_("Flow is counted as usual. A counter on that output shows too little."),
        N_("Have the engineer give the output a larger per_pulse, or another total to count."),
    ),
    "job_failed": (
        N_(
            "Closing a period, a change, a signature, a new gas table or a menu has failed seven "
            "times in a row, usually for lack of memory."
        ),
        N_("Metering goes on. The device tries again every minute, if the work is still needed."),
        N_("Restart the device. If it recurs, download the event log, which names the task."),
    ),
}


def advice(name: str) -> Advice:
    """In the user's language. An alarm of a later firmware has only its name."""
    return (
        Advice(title(name), *map(_, _ADVICE[name])) if name in _ADVICE else Advice(name, "", "", "")
    )


def title(name: str) -> str:
    return _TITLES[language()][name] if name in _ADVICE else name


def listed(names: Iterable[str]) -> str:
    """For a sentence. The names are English words, so only an English reader gets them too."""
    english = language() == "en"
    return ", ".join(f"{name} ({title(name)})" if english else title(name) for name in names)


def table() -> str:
    """The manual's table of alarms."""
    headings = (_("Alarm"), _("What it means"), _("What is counted"), _("What to do"))
    names = f"{alarms.RUN_NAMES} {alarms.DEVICE_NAMES}".split()
    rows = ((f"**{title(name)}** `{name}`", *advice(name)[1:]) for name in names)
    return markdown.table(headings, rows)


def russian_table() -> str:
    with speaking("ru"):
        return table()
