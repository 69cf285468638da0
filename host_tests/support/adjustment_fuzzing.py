"""The fuzzer's target for `adjustments.toml`."""

from flowctl.billing import report
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.window import Month
from flowctl.billing.report import adjusted, front
from flowctl.errors import InputError
from flowctl.text.locales import Locale
from host_tests.support import eventful

HEAD = """[[adjustment]]
run = "line1"
from = "2026-01-30T11:00"
to = 2026-01-30T15:00:00+03:00
reason = "Проверка"
author = "Metering"
"""
_KINDS = (
    'settings = { "nozzle.diameter" = "10.1 mm", pressure.range = ["0 MPa", "2.4 MPa"] }',
    "[adjustment.settings.gas.mole_percent]\nmethane = 95\nethane = 4\nnitrogen = 1",
    'gas_file = "gas.csv"\nsample = 1\nbill_in = "2026-02"',
    'error = { pressure = "-3 %", temperature = "0.5 K" }',
    'estimate = { rate = "900 m3/h", disturbed = true }',
    'estimate = { mean_of_days = 1 }\nwithdrawn = "By mistake"',
    'estimate = { actual_volume = "150 m3" }',
)
SEEDS = [f"{HEAD}{each}\n".encode() for each in _KINDS]
SEEDS.append(SEEDS[0] + SEEDS[4])


class Target:
    def __init__(self, place):
        self._folder = Folder.existing(eventful.copied_to(place))
        (self._folder.path / "gas.csv").write_text("methane;95\nethane;4\nnitrogen;1\n")

    def feed(self, data):
        """Whatever is not refused, by the file's name, must make an act."""
        (self._folder.path / "adjustments.toml").write_bytes(data)
        try:
            act = report.act.draw_up(self._folder, Month(2026, 1), Month(2026, 1))
        except InputError as error:
            assert "adjustments.toml: " in error.message
            return
        assert b"NaN" not in report.document(act, "json").partition(b'"adjustments"')[0]
        assert [*front.blocks(act, Locale()), *adjusted.blocks(act, Locale())]
