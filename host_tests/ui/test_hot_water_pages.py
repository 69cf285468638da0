"""The template of hot water, from its choice in the pages to a statement for printing."""

import re

from flowctl.sim import inputs
from host_tests.support.commands import wired_to
from host_tests.support.pages import Visitor
from host_tests.support.rig import Rig


def test_a_new_hot_water_station_has_live_values_and_a_statement(tmp_path):
    visitor, at = Visitor(tmp_path / "stations"), "/stations/Block-7"
    visitor.does("/add/template", name="Block 7", template="hot-water", board="pico2-modules")
    text = visitor.workspace.stations.all()[0].site_file.read_text("utf-8")
    rig = Rig(tmp_path, text, "2026-01-31T22:00:00+03:00")
    rig.set(**inputs.defaults(rig.site.tree))
    rig.power_on()
    rig.doze(120)
    rig.power_off(2 * 3600)
    rig.power_on()
    rig.doze(5)
    with wired_to(rig):
        visitor.does(f"{at}/connection", port="usb")
        assert "Heat flow" in visitor.reads(f"{at}/values")
        assert "Signatures verified" in visitor.does(f"{at}/report/refresh")
    link = re.search(
        r'href="([^"]*2026-01[^"]*\.html)"', visitor.client.get(visitor.job.onward).text
    )
    assert re.search(r"Heat statement: heat.* 2026-01-31 74\.9. 54\.9. ", visitor.reads(link[1]))
