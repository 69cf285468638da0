"""Commissioning a blank emulated Pico from the pages."""

import pytest

from flowctl.fleet.stations import Connection, Station
from flowctl.sim.emulator import Pico
from host_tests.support.pages import Visitor
from host_tests.support.pico import image, library, plugged
from host_tests.support.simulator import EXAMPLE

pytestmark = pytest.mark.board


def test_a_blank_board_is_flashed_after_its_list_of_changes_and_then_read(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    pico, port = Pico(image()), str(tmp_path / "usb")
    pico.model.set("AI1", 12.0)
    pico.model.set("AI2", 12.0)
    Station(tmp_path / "north", "North", Connection(timeout=10), site_at=str(EXAMPLE)).save()
    visitor, at = Visitor(tmp_path), "/stations/north"
    with plugged(pico, tmp_path / "usb"):
        assert "The board has no settings" in visitor.does(f"{at}/flash", port=port)
        done = visitor.does(f"{at}/flash/install", compared=visitor.job.key, lib=str(library()))
        assert "is running firmware" in done
        assert "1.2500 MPa" in visitor.reads(f"{at}/values")
