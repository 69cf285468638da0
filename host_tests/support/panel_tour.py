"""The screens that the manual shows. Run this module to record them in docs/screens/ again."""

import tempfile
from pathlib import Path

from PIL import Image

from host_tests.support.panel_operator import PIN, at_rig, set_total, site_text

FOLDER = Path(__file__).resolve().parents[2] / "docs" / "screens"

_SCALE = 3
_MARGIN = 4
_GAP = 6
_NAMES = {"en": ("line1", "line2"), "ru": ("Нитка 1", "Нитка 2")}


def screens(folder, language):
    """The display's memory by the name of each screen."""
    text = site_text(_NAMES[language], language, "10 s")
    operator = at_rig(folder, text, PIN, start="2026-01-15T08:59:30+03:00")
    rig, station, taken = operator.rig, operator.station, {}

    def take(name, keys="", seconds=0):
        operator.press(keys)
        operator.wait(seconds)
        taken[name] = bytes(operator.display.ram)

    operator.wait(3620)
    rig.set(AI1=0)
    operator.wait(30)
    # Metering is held from here on, so that no picture depends on how long the tour takes.
    station.scheduler._cycle = lambda: None
    station.books.clock.now = lambda: station.books.clock.seconds
    for slot in range(2):
        for counter, total in enumerate((863_981_204117, 1_234_567_890123, 94_125_331904)):
            set_total(operator, counter, total // (1 + slot), slot)
    take("home_alarm", "back back")
    take("alarms", "ok ok")
    operator.press("back back")
    rig.set(AI1=12)
    operator.wait(30)
    for _ in range(10):
        station.inputs.begin_cycle(10_000)
        for run in station.runs:
            run.measure(10_000)
    take("home", "back")
    take("station", "up")
    take("menu", "back ok")
    take("values", "down ok")
    for name in ("totals", "details", "constants", "hourly"):
        take(name, "back down ok")
    take("alarm_log", "back down down down down ok")
    take("links", "back down ok")
    take("pin", "back down ok up up ok up up up up up")
    operator.press("back back ok")
    operator.give_pin()
    take("entry")
    take("composition", "ok down ok ok ok up ok ok ok ok ok")
    take("refused", "up ok ok", 2)
    take("digits", "back back down down down ok ok ok ok down down down")
    take("confirm", "ok ok ok")
    take("saved", "ok", 2)
    take("event", "ok back up up up ok")
    operator.press("back down down down down ok")
    operator.give_pin()
    take("clock", "ok ok ok up up up up up")
    station.books.ledger.notes["config"] = "5e1f09c2"
    take("about", "back back back back down ok")
    return taken


def pictures(folder):
    """Each screen in English, and in Russian beside it."""
    english, russian = (screens(Path(folder) / language, language) for language in _NAMES)
    return {name: picture(english[name], russian[name]) for name in english}


def picture(*memories):
    width, height = 128 + 2 * _MARGIN, 64 + 2 * _MARGIN
    image = Image.new("1", (len(memories) * (width + _GAP) - _GAP, height), 1)
    for index, memory in enumerate(memories):
        screen = Image.new("1", (128, 64))
        screen.putdata(
            [memory[y // 8 * 128 + x] >> y % 8 & 1 and 255 for y in range(64) for x in range(128)]
        )
        left = index * (width + _GAP)
        image.paste(0, (left, 0, left + width, height))
        image.paste(screen, (left + _MARGIN, _MARGIN))
    return image.resize((image.width * _SCALE, height * _SCALE), Image.Resampling.NEAREST)


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        for name, image in pictures(scratch).items():
            image.save(FOLDER / f"{name}.png", optimize=True)
