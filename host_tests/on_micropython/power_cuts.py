"""The scenarios of power cuts. Each prepares a device, and returns what it is then to do."""

from .cut_checks import ARCHIVES, CHANGE, HOUR, MIDNIGHT, check
from .cutting import cut_everywhere, prepared

COMPOSITION = {"run.line1.gas.mole_percent": '{"methane":100.0}'}


def metering(computer, seconds_before):
    """Leaves it counting gas, that long before midnight."""
    computer.power_off(MIDNIGHT - seconds_before - 10 - computer.model.rtc.time())
    computer.power_on()
    computer.run(10)


def cycle(computer):
    metering(computer, 100)
    return lambda: computer.run(2)


def hour(computer):
    metering(computer, HOUR + 1)
    return lambda: computer.run(3)


def month(computer):
    metering(computer, 1)
    return lambda: computer.run(3)


def wrap(computer):
    import board

    board.ARCHIVE_BYTES = (2 * 8192,) + board.ARCHIVE_BYTES[1:]
    hours = 400
    while True:
        metering(computer, hours * HOUR + 1)
        hourly = computer.station.storage.journal.archives[0]
        room = 8188 * (3 - len(hourly.segments)) - hourly._size
        if room < 70:
            break
        computer.run(3)
        hours -= max(1, min(room // 200, 24))  # an outage's hours are quicker made

    def action():
        computer.run(3)
        assert hourly.first > 1, "the ring did not wrap"

    return action


def _changing(computer, texts):
    metering(computer, 100)

    def action():
        change = computer.station.editor.submit(1, texts)
        computer.run(2)
        assert change.done and not change.error

    return action


def change(computer):
    return _changing(computer, CHANGE)


def composition(computer):
    return _changing(computer, COMPOSITION)


def clock(computer):
    metering(computer, 100)

    def action():
        computer.station.storage.set_clock(MIDNIGHT + 100, 2)
        computer.run(1)

    return action


def setback(computer):
    """Far enough to close all three periods."""
    metering(computer, 100)

    def action():
        computer.station.storage.set_clock(MIDNIGHT - 9 * HOUR, 2)
        computer.run(1)

    return action


def _restarting(computer, seconds):
    def action():
        computer.power_off(seconds)
        computer.model.set("AI1", 4.0)
        computer.power_on()
        computer.run(1)

    return action


def key(computer):
    """The start that makes a new signing key."""
    from flowcomputer import files, signing

    metering(computer, 100)
    for path in signing.SIGNING_FILES:
        files.remove(path)
    return _restarting(computer, 10)


def recovery(computer):
    """The start after a cut that tore a change's write, with a month's end in the outage."""
    metering(computer, 100)
    station = computer.station
    change = station.editor.submit(1, CHANGE)
    while not station.storage.ledger.notes.change:
        assert not change.done
        station.storage.step(0)  # not by the scheduler, whose one turn could hold the whole change
        station.storage.periods.step(0)
        station.editor.step(0)
    computer.model.fram.cut_power_after(300)
    try:
        computer.run(1)
    except BaseException:
        assert not change.done
    else:
        raise AssertionError("no cut")

    return _restarting(computer, 2 * HOUR)


def main(flash_file, name, sample, seed=1):
    """With `sample`, only about that many of the cuts are tried."""
    computer = prepared(flash_file, MIDNIGHT - (402 if name == "wrap" else 3) * HOUR)
    for signal in ("AI1", "AI2"):
        computer.model.set(signal, 12.0)
    computer.power_on()
    computer.run(3)
    action = globals()[name](computer)
    history = [computer.archive(archive) for archive in ARCHIVES]
    cut_everywhere(computer, action, lambda *span: check(computer, *span, history), sample, seed)
