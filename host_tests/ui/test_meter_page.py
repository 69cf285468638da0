"""A rotary meter in the pages: from the template, through a replacement, to the month's act."""

from host_tests.support.commands import wired_to
from host_tests.support.gas_meters import rotary_rig, turn
from host_tests.support.pages import Visitor
from host_tests.support.station import PASSWORDS, logged_in, restart

AT = "/stations/North-gate"


def test_a_meter_is_read_and_replaced_and_the_act_tells_what_it_missed(tmp_path):
    visitor = Visitor(tmp_path / "home")
    visitor.does("/add/template", name="North gate", template="rotary", board="pico2-modules")
    (station,) = visitor.workspace.stations.all()
    rig = rotary_rig(tmp_path, station.site_file.read_text("utf-8"), "2026-02-01T09:50:00")
    logged_in(rig)
    turn(rig, 3)
    form = {"run": "line1", "role": "engineer", "password": PASSWORDS["engineer"]}
    with wired_to(rig):
        visitor.does(f"{AT}/connection", port="usb")
        assert "Meter's index 3.00 m³" in visitor.reads(f"{AT}/values")
        assert "abc" in visitor.fails(f"{AT}/meter", **form, index="abc")
        assert "2.50 m3 ahead" in visitor.does(f"{AT}/meter", **form, index="5,5")
        new = {"serial": "B-2", "new_index": "70", "k_factor": "1"}
        page = visitor.does(f"{AT}/meter", **form, index="5.6", **new)
        assert "B-2 Meter's index 70.00 m³" in page
        restart(rig, 3600)
        rig.doze(5)
        visitor.does(f"{AT}/archives")
    assert "index differed" in visitor.does(f"{AT}/report", first="2026-01")
