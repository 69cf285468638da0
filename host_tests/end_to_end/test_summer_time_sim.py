"""Summer time on MicroPython itself."""

from host_tests.support.commands import read_csv
from host_tests.support.simulator import Simulator
from host_tests.support.zones import local, unix, zoned_text


def test_a_simulated_board_passes_the_repeated_hour(tmp_path):
    site = tmp_path / "site.toml"
    site.write_text(zoned_text(cycle=60), encoding="utf-8")
    with Simulator(tmp_path, site, start="2026-10-25T02:50", fast_forward="75m") as board:
        shown = board.flowctl("clock", "--port", board.port).stdout
        board.flowctl("download", "--port", board.port, "--out", tmp_path / "out")
    assert shown.startswith("2026-10-25T03:0") and shown.strip().endswith("+01:00")
    ends = [local(unix(f"2026-10-25T0{hour}:00Z")).isoformat() for hour in (1, 2)]
    assert [row["end"] for row in read_csv(tmp_path / "out/hourly.csv")] == ends
    assert "offset_changed" in [row["event"] for row in read_csv(tmp_path / "out/events.csv")]
