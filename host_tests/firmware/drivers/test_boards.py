"""Every board against its own declarations, and against models that can disagree."""

import re
import shutil

import pytest

from flowctl import paths, site
from flowctl.errors import InputError
from flowctl.sim import inputs
from flowctl.site import provision
from flowctl.toolchain import boards, bundle
from flowctl.upkeep import board_page
from host_tests.support.rig import Rig
from host_tests.support.rig_link import device_of
from host_tests.support.station import (
    FLOW,
    device_alarms,
    periods,
    restart,
    run_alarms,
    site_text,
    total,
)

EVERY_BOARD = pytest.mark.parametrize("board", boards.names())
PICO_GPIOS = {*range(23), 26, 27, 28}


def on_board(board, **options):
    text = site_text(**options).replace('board = "pico"\n', "")
    return text.replace("[site]", f'[site]\nboard = "{board}"')


def metering(folder, board="pico", start="2026-01-15T09:00:00+03:00", **options):
    rig = Rig(folder, on_board(board, **options), start)
    rig.set(**inputs.defaults(rig.site.tree))
    return rig


def selects_of(pins):
    return [*pins.ADS1220_SELECTS, *pins.MAX31865_SELECTS, pins.MCP23S17_SELECT]


def gpios_of(pins):
    singles = "HOST_TX HOST_RX HOST_DRIVE FIELD_TX FIELD_RX FIELD_DRIVE MISO SCK MOSI FRAM_SELECT"
    gpios = [getattr(pins, name) for name in f"{singles} SDA SCL SEAL".split()]
    for name in "DECODER KEYS DETECTORS PULSES CONTACT_PINS OUTPUT_PINS".split():  # noqa: SIM905
        gpios += getattr(pins, name)
    return [each for each in gpios + ([] if pins.DECODER else selects_of(pins)) if each is not None]


@EVERY_BOARD
def test_no_gpio_or_decoder_output_has_two_uses(board):
    pins = boards.load(board).pins
    gpios, selects = gpios_of(pins), selects_of(pins)
    assert len(set(gpios)) == len(gpios) and set(gpios) <= PICO_GPIOS
    assert len(set(selects)) == len(selects)
    # RP2040 datasheet, 4.5.2: only a slice's B pin, which is the odd one, can be an input.
    assert all(gpio % 2 for gpio in pins.PULSES)
    assert len({gpio // 2 % 8 for gpio in pins.PULSES}) == len(pins.PULSES)


@EVERY_BOARD
def test_the_page_and_the_picture_follow_the_pins(board):
    """If this fails, run `python -m flowctl.upkeep.board_page`."""
    for path, text in board_page.files(board).items():
        assert path.read_text(encoding="utf-8") == text
    page = (boards.load(board).folders[-1] / board_page.PAGE).read_text(encoding="utf-8")
    wired = re.findall(r"^\| (\d+) \| GP(\d+) \|", page, re.MULTILINE)
    assert sorted(int(gpio) for _, gpio in wired) == sorted(gpios_of(boards.load(board).pins))
    # From the Pico's datasheet.
    assert {("1", "0"), ("20", "15"), ("21", "16"), ("34", "28")} <= set(wired)


@EVERY_BOARD
def test_each_terminal_reads_its_own_signal(tmp_path, board):
    rig = Rig(tmp_path, board=board)
    rig.power_on(application=False)
    carrier, terminals = rig.carrier, boards.load(board).terminals
    opened = {
        "AI": (lambda name: carrier.analog(name, 1000), lambda number: 4.0 + number),
        "RTD": (lambda name: carrier.rtd(name, 4, 100, 1000), lambda number: 100.0 + number),
        "FI": (carrier.pulses, lambda number: 50.0 * (number + 1)),
        "DI": (carrier.contact, lambda number: number % 3 == 1),
    }
    wanted = {}
    for letters, (use, signal) in opened.items():
        for number, name in enumerate(terminals[letters]):
            wanted[name] = float(signal(number))
            rig.set(**{name: wanted[name]})
            use(name)
    rig.run(5)
    assert {name: value for name, value, _ in carrier.raw_inputs()} == pytest.approx(
        wanted, abs=0.02
    )
    assert carrier.missing() == []


def test_the_modules_board_meters_and_answers_on_a_port_with_no_drive_pin(tmp_path):
    rig = metering(tmp_path, "pico-modules")
    rig.power_on()
    rig.run(36.5)
    assert total(rig) / 1e6 == pytest.approx(FLOW / 100, rel=0.01)
    assert device_of(rig, "host").identification()["board"] == "pico-modules"
    assert rig.model.host.clipped == 0


def test_a_site_is_held_to_its_own_boards_terminals():
    with pytest.raises(InputError, match="AI1 to AI8"):
        site.loads(on_board("pico-modules").replace('"AI2"', '"AI9"'))


def test_a_new_folder_is_a_new_board_and_what_it_lacks_is_no_alarm(tmp_path, monkeypatch):
    loaded = site.loads(site_text())
    shutil.copytree(paths.BOARDS, tmp_path / "boards")
    folder = shutil.copytree(paths.BOARDS / "pico2-modules", tmp_path / "boards" / "plain")
    with (folder / "pins.py").open("a") as pins:
        pins.write(
            "FRAM_SELECT = RTC_ADDRESS = DISPLAY_ADDRESS = SEAL = HOST_TX = None\nKEYS = ()\n"
        )
    monkeypatch.setattr(paths, "BOARDS", tmp_path / "boards")
    loaded.tree["site"]["board"] = "plain"
    assert boards.absent(loaded.tree) == {"fram", "clock", "display", "host_port", "prover"}
    assert b"FRAM_SELECT = RTC" in bundle.starter_sources("plain")["pins.py"]

    rig = Rig(tmp_path, board="plain")
    rig.put(provision.site_files(loaded, None))
    rig.set(**inputs.defaults(loaded.tree))
    rig.power_on()
    rig.run(10)
    assert device_alarms(rig) == run_alarms(rig) == [] and total(rig) > 0
    assert device_of(rig).identification()["missing"] == []


@pytest.mark.parametrize(
    "part", ["FM25V10", "MB85RS256B", "MB85RS256TY", "MB85RS1MT", "MB85RS2MTA", "MB85RS4MT"]
)
def test_common_fram_parts_keep_the_totals(tmp_path, part):
    rig = metering(tmp_path)
    rig.model.fram.fit(part)
    rig.power_on()
    rig.run(5)
    before = total(rig)
    restart(rig, 60)
    assert total(rig) >= before > 0 and device_alarms(rig) == []


def test_a_fram_that_is_too_small_is_not_used(tmp_path):
    rig = metering(tmp_path)
    rig.model.fram.fit("MB85RS64V")
    rig.power_on()
    rig.run(2)
    assert device_alarms(rig) == ["fram_failed"] and rig.model.fram.written == 0


@pytest.mark.parametrize("resting", ["high", "low", "last_bit"])
@pytest.mark.parametrize("clock_rate", [0.6, 0.98, 1.02])
def test_a_loop_is_never_given_its_neighbours_value_however_dout_rests(rig, resting, clock_rate):
    rig.model.adcs[0].resting, rig.model.adcs[0].clock_rate = resting, clock_rate
    channels = [rig.carrier.analog(name, 250) for name in ("AI1", "AI2")]
    for step in range(8):
        rig.set(AI1=5 + step / 7, AI2=15 + step / 7)
        rig.run(0.5)
        assert [each.value for each in channels] == pytest.approx([5 + step / 7, 15 + step / 7])
        assert not any(each.fault for each in channels)


@pytest.mark.parametrize("erase_ms", [45, 400])
@pytest.mark.parametrize("before_ms", [0, 30, 150])
def test_no_flash_is_erased_while_a_reply_is_leaving(tmp_path, erase_ms, before_ms):
    rig = metering(tmp_path, start="2026-01-31T23:59:55+03:00", contract_hour=0)
    rig.power_on()
    rig.run(2)
    rig.time_flash()
    rig.pico.erase_us = erase_ms * 1000
    erase, line, driven = rig.files.on_erase, rig.model.host, []
    rig.files.on_erase = lambda: (driven.append(line.driven), erase())
    rig.run(before_ms / 1000)
    device, held = device_of(rig, "host"), []
    while len(periods(rig, "monthly")) < 1:
        device.identification()
        held.append(line.held_us)
    assert driven and not any(driven)
    assert max(held) < 2 * line.character_us and line.clipped == 0


def test_the_slowest_erases_cost_no_gas_no_reading_and_no_restart(tmp_path):
    rig = metering(tmp_path, start="2026-01-31T23:59:50+03:00", contract_hour=0, cycle=0.25)
    rig.time_flash()
    rig.pico.erase_us = 400_000
    rig.power_on()
    rig.run(0.1)
    began, first = rig.clock.us, total(rig)
    while rig.clock.us < began + 30e6:
        rig.run(0.25)
        assert run_alarms(rig) == []
    assert len(periods(rig, "monthly")) == 1 and rig.resets == 0
    assert (total(rig) - first) / 1e6 == pytest.approx(FLOW / 120, rel=0.02)
