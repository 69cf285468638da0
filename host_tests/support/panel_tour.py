"""The screens that the manual shows. Run this module to record them in docs/screens/ again."""

import importlib
import tempfile
from pathlib import Path

from PIL import Image

from host_tests.support.panel_operator import PIN, add_history, at_rig, site_text

FOLDER = Path(__file__).resolve().parents[2] / "docs" / "screens"

_SCALE = 3
_MARGIN = 4
_GAP = 6
_NAMES = {"en": ("line1", "line2"), "ru": ("Нитка 1", "Нитка 2")}
# The screens that an entry of the menu opens.
_ENTRIES = {
    "values": "values",
    "totals": "totals",
    "gas": "gas_in_use",
    "details": "details",
    "constants": "constants",
    "hourly": "hourly",
    "daily": "daily",
    "alarm_log": "alarm_log",
    "inputs": "raw_inputs",
    "links": "links",
}


def labels(language):
    """The panel's words by their names."""
    tables = ("home", "menu", "entered", "settings", "log", "entry", "refusal")
    modules = (importlib.import_module(f"flowcomputer.panel.words.{t}_{language}") for t in tables)
    lines = [line for each in modules for line in each.WORDS.split("\n") if line]
    return dict(line.split("=", 1) for line in reversed(lines))


def screens(folder, language):
    """The display's memory by the name of each screen."""
    text = site_text(_NAMES[language], language, "60 s").replace("hour = 10", "hour = 9")
    operator = at_rig(folder, text, PIN, start="2026-01-15T07:59:30+03:00")
    rig, station, taken, words = operator.rig, operator.station, {}, labels(language)

    def take(name, keys="", seconds=0):
        operator.press(keys)
        operator.wait(seconds)
        taken[name] = bytes(operator.display.ram)

    def go(*names):
        operator.choose(*(words[name][:15] for name in names))

    # A long life: the totals begin high, and so do those that the open periods count from.
    for slot in range(2):
        for counter, total in enumerate((863_981_204117, 1_234_567_890123, 94_125_331904)):
            add_history(operator, counter, total // (1 + slot), slot)
    rig.doze(7230)
    rig.set(AI1=0)
    operator.wait(130)
    # Metering is held from here on, so that no picture depends on how long the tour takes.
    station.scheduler._cycle = lambda: None
    station.storage.clock.now = lambda: station.storage.clock.seconds
    take("home_alarm", "back back")
    take("alarms", "ok ok")
    operator.press("back back")
    rig.set(AI1=12)
    operator.wait(130)
    for _ in range(10):
        station.inputs.begin_cycle(10_000)
        for run in station.runs:
            run.measure(10_000)
    take("home", "back")
    take("station", "up")
    take("menu", "back ok")
    for name, entry in _ENTRIES.items():
        go(entry)
        take(name)
        operator.press("back")
    go("entry")
    take("pin", "up up ok up up up up up")
    operator.press("back back ok")
    operator.give_pin()
    take("entry")
    take("composition", "ok")
    take("component", "ok up ok")
    operator.press("ok ok ok")
    while not operator.sees(words["hint_save"]):
        operator.press("ok")
    take("new_gas")
    operator.press("back")
    go("ethane")
    operator.type("003.8000")
    go("save")
    take("refused", "ok", 2)
    operator.press("back back")
    go("site.atmospheric_pressure")
    take("digits", "ok ok ok down down down")
    take("confirm", "ok ok ok")
    take("saved", "ok", 2)
    operator.press("ok back")
    operator.wait(61)
    go("events")
    take("event")
    operator.press("back")
    go("clock")
    operator.give_pin()
    take("clock", "ok ok ok up up up up up")
    operator.press("back back back back")
    station.storage.ledger.notes.signer = "7d1c40b2e95a33f08c6e21d4a7b9f058"
    go("about")
    take("about")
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
