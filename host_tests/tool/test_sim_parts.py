"""The simulator's options, signals, flash and screen, without a running firmware."""

import io
import os

import pytest

from flowctl.commands.sim import span_seconds
from flowctl.errors import InputError
from flowctl.sim import emulator, flash, inputs
from flowctl.sim.chips.fm25v02 import PowerCut
from flowctl.sim.console import picture
from flowctl.sim.link import Link
from flowctl.sim.state import State
from flowctl.text.times import clock_seconds


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("3h", 10800), ("2d", 172800), ("90 min", 5400), ("1h30m", 5400), ("0,5H", 1800), ("45", 45)],
)
def test_spans_are_read_as_people_write_them(text, seconds):
    assert span_seconds(text) == seconds


@pytest.mark.parametrize("text", [" ", "h", "-3h", "3 weeks", "1h30", "3ms", "1e3s"])
def test_a_doubtful_span_is_refused(text):
    with pytest.raises(InputError, match="--fast-forward"):
        span_seconds(text)


def test_a_start_with_no_offset_is_in_the_sites_time():
    midnight = 20454 * 86400  # 2026-01-01 UTC: 56 years, of which 14 are leap years
    assert clock_seconds("--start", "2026-01-01T00:00:00Z", 10800) == midnight
    assert clock_seconds("--start", "2026-01-01T03:00", 10800) == midnight
    for text in ("1999-06-01T00:00", "tomorrow"):
        with pytest.raises(InputError, match="--start"):
            clock_seconds("--start", text, 0)


def test_signals_replace_defaults_and_empty_cells_hold(tmp_path):
    path = tmp_path / "signals.csv"
    path.write_text("seconds;AI1;RTD1\r\n0;4,5;\r\n1,5;4,5;110\r\n60;20;\r\n", "utf-16")
    tree = {"a": {"input": "AI1"}, "b": {"input": "AI2"}}
    assert inputs.script(tree, path).splitlines() == [
        "0 AI2 12.0",
        "0 AI1 4.5",
        "1500000 RTD1 110.0",
        "60000000 AI1 20.0",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seconds,AI1\n10,4\n5,4\n", "line 3: seconds = 5 comes before 10"),
        ("seconds,AI1\n-1,4\n", "line 2: seconds = -1"),
        ("seconds,AI17\n0,4\n", "unknown column"),
        ("seconds,AI1\n0,high\n", "line 2: AI1"),
        ("seconds,SEAL\n0,2\n", "line 2: SEAL = 2"),
        ("seconds,FI1\n0,-5\n", "line 2: FI1 = -5"),
    ],
)
def test_a_bad_signal_is_refused_with_its_line(tmp_path, text, message):
    (tmp_path / "signals.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        inputs.script({}, tmp_path / "signals.csv")


def test_a_default_current_stays_inside_the_operating_range():
    pressure = {"input": "AI3", "range": [0.0, 10e6], "operating": [1e6, 2e6]}
    assert inputs.defaults({"pressure": pressure}) == {"AI3": pytest.approx(4 + 16 * 1.5 / 10)}


def test_flash_programs_only_clear_bits_and_a_cut_tears_one_write_and_blocks_the_rest():
    store = io.BytesIO(flash.blank(2))
    chip = flash.Flash(store)
    chip.writeblocks(1, b"\x0f\x0f", 0)
    chip.cut_power_after(1, torn=0.25)
    chip.writeblocks(1, b"\x3c\xff", 0)
    with pytest.raises(PowerCut):
        chip.writeblocks(1, bytes(8), 2)
    assert chip.ioctl(6, 1) < 0 and chip.writeblocks(0, b"\0", 0) < 0
    assert store.getvalue() == b"\xff" * 4096 + b"\x0c\x0f\0\0" + b"\xff" * 4092
    chip.cut_power_after(None)
    chip.ioctl(6, 1)
    assert store.getvalue() == flash.blank(2)
    assert (chip.programs, chip.erases) == (3, [0, 1])


def test_the_screen_as_text_has_each_pixel_in_its_place():
    memory = bytearray(1024)
    memory[0] = 0b0000_1101  # x = 0; y = 0, 2, 3
    memory[1023] = 0x80  # the last corner
    rows = picture(memory).splitlines()
    assert [row.strip() for row in rows] == ["▀", "█"] + [""] * 29 + ["▄"]
    assert rows[31] == " " * 127 + "▄"
    small = picture(memory, small=True).splitlines()
    assert small[0][0] == "\N{BRAILLE PATTERN DOTS-137}"
    assert small[15][63] == "\N{BRAILLE PATTERN DOTS-8}"


def test_a_link_replaces_a_stale_link_but_never_a_file(tmp_path):
    path = tmp_path / "port"
    path.symlink_to("/dev/pts/99999")
    with Link(path) as link:
        assert not os.path.lexists(path)
        link.publish()
        assert path.is_char_device()
    assert not os.path.lexists(path)
    path.write_text("notes")
    with pytest.raises(InputError, match="is not a simulator's link"):
        Link(path)
    assert path.read_text() == "notes"


def test_a_state_of_another_board_is_refused_and_kept(tmp_path):
    State(tmp_path, "pico")
    with pytest.raises(InputError, match="that of a pico2"):
        State(tmp_path, "pico2")
    assert (tmp_path / "flash.bin").stat().st_size == 1408 * 1024


def test_a_file_that_is_no_pico_image_is_refused(tmp_path):
    (tmp_path / "x.uf2").write_bytes(bytes(2048))
    with pytest.raises(InputError, match=r"micropython\.org/download/RPI_PICO"):
        emulator.read_image(tmp_path / "x.uf2")
