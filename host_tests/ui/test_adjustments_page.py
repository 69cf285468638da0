"""The page of adjustments: what it offers, and that nothing is saved before its effect is seen."""

import html
import io
import re
from unittest import mock

import pytest

from flowctl import api
from flowctl.ui import papers
from host_tests.support.commands import wired_to
from host_tests.support.pages import Visitor
from host_tests.support.station import FLOW, PASSWORDS, hurry, logged_in, restart, started

AT = "/stations/North-gate"
SIGNED = {"reason": "By the contract", "author": "Metering"}


@pytest.fixture
def visitor(tmp_path):
    visitor = Visitor(tmp_path / "stations")
    rig = started(tmp_path, cycle=60)
    logged_in(rig)
    hurry(rig, 4000)
    restart(rig, 5400)
    hurry(rig, 5400)
    with wired_to(rig):
        visitor.does("/add/device", port="usb")
        visitor.station = visitor.workspace.stations.all()[0]
        api.download("usb", visitor.station.archives)
        yield visitor


def offered(visitor, path, label):
    """The address of the form that a link leads to, and its filled fields."""
    link = html.unescape(re.search(rf'href="([^"]*)">{label}', visitor.client.get(path).text)[1])
    fields = re.findall(r'name="([\w.]+)"[^>]*? value="([^"]+)"', visitor.client.get(link).text)
    return link.partition("?")[0], dict(fields)


def test_an_outage_is_offered_estimated_saved_and_withdrawn(visitor):
    action, form = offered(visitor, f"{AT}/adjustments", "Estimate it")
    assert form == {"run": "line1", "since": "2026-01-15T10:00", "until": "2026-01-15T12:00"}
    assert "with its unit" in visitor.fails(action, **form, **SIGNED, rule="rate", value="900")
    assert "25 m³" in visitor.does(action, **form, **SIGNED, rule="actual_volume", value="25")
    page = visitor.does(action, **form, **SIGNED, rule="amount", value="1350 m3")
    assert "January 2026 line1 +1350.000 m³" in page
    assert api.adjustments(visitor.station.archives) == []
    page = visitor.does(f"{AT}/adjustments/save", shown=visitor.job.key)
    assert "By the contract" in page and "Estimate it" not in page

    page = visitor.does(f"{AT}/adjustments/withdraw", number=1, note="Agreed otherwise")
    assert "January 2026 line1 -1350.000 m³" in page
    page = visitor.does(f"{AT}/adjustments/save", shown=visitor.job.key)
    assert "Withdrawn Agreed otherwise" in page and "Estimate it" in page


def test_a_passport_that_was_just_sent_is_offered_from_the_first_of_the_month(visitor):
    visitor.does(f"{AT}/gas", file=(io.BytesIO(b"methane;93\nethane;6\nnitrogen;1\n"), "jan.csv"))
    login = {"role": "engineer", "password": PASSWORDS["engineer"]}
    visitor.does(f"{AT}/gas/send", read=visitor.job.key, **login)
    action, form = offered(visitor, visitor.job.onward, "Apply it from the first of the month")
    assert (form["since"], form["until"]) == ("2026-01-01T10:00", "2026-01-15T14:00")
    visitor.does(action, **form, author="Operator")
    visitor.does(f"{AT}/adjustments/save", shown=visitor.job.key)
    (saved,) = api.adjustments(visitor.station.archives)
    assert saved["gas_file"] == "analyses/jan.csv" and saved["adjustment_vc_m3"] < 0


def test_a_wrong_setting_is_chosen_by_its_label_beside_its_value(visitor):
    action = f"{AT}/adjustments/new/settings"
    form = {"run": "line1", "since": "2026-01-15T09:00", "until": "2026-01-15T10:00", **SIGNED}
    form |= dict.fromkeys(re.findall(r'name="(setting[^"]+)"', visitor.client.get(action).text), "")
    assert "10.012 mm" in visitor.reads(action) and "setting.nozzle.diameter" in form
    assert "at least one setting" in visitor.client.post(action, data=form).text
    assert "nozzle.diameter" not in visitor.fails(action, **form | {"setting.nozzle.diameter": "9"})
    typed = {"setting.nozzle.diameter": "10,1 mm", "setting.pressure.gauge": "false"}
    slip = visitor.does(action, **form | {"setting.pressure.range": "0 MPa...2,400 MPa"})
    assert "2,400 is read as 2.400" in slip
    slip = visitor.does(action, **form | {"setting.nozzle.diameter": "11 mm"})
    assert "in those hours by +21 %" in slip
    again = offered(visitor, visitor.job.onward, "Change the entry")[1]
    assert again.items() >= SIGNED.items() | {("setting.nozzle.diameter", "11 mm")}
    assert "check each figure" not in visitor.does(action, **form | typed)
    visitor.does(f"{AT}/adjustments/save", shown=visitor.job.key)
    (saved,) = api.adjustments(visitor.station.archives)
    more = FLOW * ((10.1 / 10.012) ** 2 - 1)
    assert float(saved["adjustment_vc_m3"]) == pytest.approx(more, rel=0.01)


def test_settings_and_errors_are_typed_and_the_sites_contract_reaches_the_act(visitor):
    form = {"run": "line1", "since": "2026-01-15T09:00", "until": "2026-01-15T10:00", **SIGNED}
    for kind, typed, said in (
        ("settings", {"setting.pressure.range": "0 MPa … 2.4 MPa"}, "in place of 0"),
        ("error", {"pressure": "-2 %", "meter": ""}, "the true value is -2 %"),
    ):
        assert "Show the effect" in visitor.reads(f"{AT}/adjustments/new/{kind}")
        assert said in visitor.does(f"{AT}/adjustments/new/{kind}", **form, **typed)
    path = visitor.station.site_file
    path.write_text(path.read_text() + '\n[contract]\nnumber = "17/2026"\n')
    with mock.patch.object(papers, "_FORMATS", ()):
        assert "Contract 17/2026" in visitor.does(f"{AT}/report", first="2026-01-15")
