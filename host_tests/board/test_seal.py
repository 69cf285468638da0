"""Start-up on the stock image: who gets a REPL, and when."""

import pytest

from flowctl.toolchain import bundle
from host_tests.support.pico import files_of, pico_with_files, probe_firmware

pytestmark = pytest.mark.board

# It obeys one letter at a time from USB.
APP = """
import sys

def run(carrier, digest):
    carrier.start_watchdog(1000)
    print("metering", digest.hex(), "watchdog" if carrier.reset_by_watchdog() else "")
    order = bytearray(1)
    while True:
        carrier.feed_watchdog()
        carrier.wait(100)
        while carrier.usb.read_into(order):
            if order == b"s":
                carrier.restart_for_service()
            if order == b"c":
                raise KeyError(7)
            if order == b"x":
                sys.exit()
            if order == b"m":
                sys.hoard = None
                while True:
                    sys.hoard = [sys.hoard, bytearray(500)]
            while order == b"h":
                carrier.wait(100)
"""
CRASHING_APP = "def run(carrier, digest):\n    raise KeyError(7)\n"
BACK = 3
# Interrupt, ask for the raw REPL, leave it, and have the friendly one print 42.
BREAK_IN = b"\r\x03\x03\r\x01\x02\r6*7\r"


def listen(pico, seconds, typing=b"", step=0.005):
    heard = b""
    end = pico.seconds + seconds
    while pico.seconds < end:
        if pico.usb_connected:
            pico.write_usb(typing)
        pico.run(step)
        heard += pico.read_usb()
    return heard


def gives_repl(pico, seconds=1.5, step=0.05):
    heard = listen(pico, seconds, BREAK_IN, step)
    return b">>>" in heard or b"raw REPL" in heard


def started(tmp_path, sealed, files=None):
    pico = pico_with_files(tmp_path, files or probe_firmware(APP))
    pico.model.set("SEAL", sealed)
    return pico


def in_service(tmp_path):
    pico = started(tmp_path, sealed=False)
    assert b"metering" in listen(pico, 1)
    pico.write_usb(b"s")
    assert gives_repl(pico)
    return pico


def damaged():
    files = probe_firmware(APP)
    content = bytearray(files[bundle.NAME])
    content[len(content) // 2] ^= 1
    return files | {bundle.NAME: bytes(content)}


@pytest.mark.parametrize("sealed", [True, False])
def test_ctrl_c_from_the_moment_of_power_on_gives_no_repl(tmp_path, sealed):
    pico = started(tmp_path, sealed)
    heard = listen(pico, 0.25, BREAK_IN, step=0.0002) + listen(pico, 1.5, BREAK_IN, step=0.02)
    assert b">>>" not in heard and b"raw REPL" not in heard
    assert b"metering " + bundle.digest(probe_firmware(APP)[bundle.NAME]).hex().encode() in heard


def test_ctrl_c_in_the_instant_before_main_turns_it_off_gives_no_repl(tmp_path, monkeypatch):
    # The emulated PC joins the bus too late to hit that instant, so stretch it with a pause.
    starters = bundle.starter_sources()
    starters["main.py"] = starters["main.py"].replace(
        b"try:\n", b"try:\n    __import__('time').sleep_ms(150)\n"
    )
    monkeypatch.setattr(bundle, "starter_sources", lambda board: starters)
    pico = started(tmp_path, True)
    assert not gives_repl(pico, 0.5, step=0.002)
    assert pico.resets > 0
    assert b"metering" in listen(pico, 1.5)


@pytest.mark.parametrize(
    ("order", "note"), [(b"c", b"KeyError: 7 (app,"), (b"x", b"SystemExit (app,")]
)
def test_a_crash_under_seal_restarts_with_a_note_and_no_repl(tmp_path, order, note):
    pico = started(tmp_path, sealed=True)
    assert b"metering" in listen(pico, 1)
    pico.write_usb(order)
    assert not gives_repl(pico, step=0.01)
    assert pico.resets == 1
    with files_of(pico, tmp_path) as files:
        assert files.fs_readfile("data/crash").startswith(note)


def test_a_crash_with_no_heap_left_still_restarts(tmp_path):
    pico = started(tmp_path, sealed=True)
    assert b"metering" in listen(pico, 1)
    pico.write_usb(b"m")
    assert not gives_repl(pico, 2.5)
    assert pico.resets == 1


def test_a_hang_is_ended_by_the_watchdog_and_known_as_such(tmp_path):
    pico = started(tmp_path, sealed=True)
    assert b"watchdog" not in listen(pico, 1)
    pico.write_usb(b"h")
    assert b"watchdog" in listen(pico, 3)
    assert pico.resets == 1


def test_service_is_refused_under_seal_by_command_and_by_key(tmp_path):
    pico = started(tmp_path, sealed=True)
    pico.model.key(BACK, True)
    assert b"metering" in listen(pico, 1.5)
    pico.write_usb(b"s")
    assert not gives_repl(pico)
    assert pico.resets == 1


def test_the_back_key_at_power_on_gives_the_repl_while_the_seal_is_open(tmp_path):
    pico = started(tmp_path, sealed=False)
    pico.model.key(BACK, True)
    assert gives_repl(pico)


def test_service_has_no_watchdog_and_outlasts_soft_resets_until_a_hard_one(tmp_path):
    pico = in_service(tmp_path)
    for _ in range(2):
        pico.write_usb(b"\r\x01\x04")
        assert b"soft reboot\r\nraw REPL" in listen(pico, 10, step=0.1)
    assert pico.resets == 1
    pico.write_usb(b"import machine; machine.reset()\x04")
    heard = listen(pico, 1.5)
    assert b"metering" in heard and b"watchdog" not in heard


@pytest.mark.parametrize("first", [b"", b"\r\x01\x04", b"\r\x01while True: pass\x04"])
def test_closing_the_seal_ends_service(tmp_path, first):
    pico = in_service(tmp_path)
    pico.write_usb(first)
    listen(pico, 0.3)
    pico.model.set("SEAL", 1)
    assert b"metering" in listen(pico, 1.5)
    assert not gives_repl(pico)


def test_damaged_firmware_runs_nothing_and_gives_no_repl_until_the_seal_is_opened(tmp_path):
    pico = started(tmp_path, True, damaged())
    heard = listen(pico, 3, BREAK_IN, step=0.02)
    assert b"firmware.bin is missing or damaged" in heard
    assert b"metering" not in heard and b">>>" not in heard and b"raw REPL" not in heard
    assert any(any(row) for row in pico.model.display.pixels())
    pico.model.set("SEAL", 0)
    assert gives_repl(pico, 2)


def test_a_crash_loop_slows_down_and_leaves_the_flash_alone(tmp_path):
    pico = started(tmp_path, True, probe_firmware(CRASHING_APP))
    pico.run_until(lambda: pico.resets, 5)
    written = pico.filesystem
    pico.run(130)
    # Restarts come at once, and then 4, 8, 16, 32 and 60 s apart.
    assert pico.resets == 6
    assert pico.filesystem == written


@pytest.mark.parametrize("sealed", [True, False])
def test_a_crash_loop_can_be_broken_into_only_while_the_seal_is_open(tmp_path, sealed):
    pico = started(tmp_path, sealed, probe_firmware(CRASHING_APP))
    heard = listen(pico, 4, b"\r\x03\x03\x03\r", step=0.1)
    assert b"crashed: KeyError: 7" in heard
    assert (b">>>" in heard) == (not sealed)
