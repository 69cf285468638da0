"""The whole firmware at work on the emulated Pico, within its heap and its cycle."""

import pytest
from iapws import IAPWS97

from flowctl import site
from flowctl.device import live, session
from flowctl.sim.chips.instruments import STATES
from flowctl.site import starters
from host_tests.support import nozzle_accuracy, nozzle_reference
from host_tests.support.gas_meters import rotary_site
from host_tests.support.nozzle_sites import NIST, load, milliamps
from host_tests.support.pico import device_of, pico_with_site

pytestmark = pytest.mark.board


def started(folder, loaded, seconds=6, **signals):
    pico = pico_with_site(folder, loaded)
    for name, value in signals.items():
        pico.model.set(name, value)
    pico.run(seconds)
    return pico, device_of(pico)


def healthy(pico, device):
    status = live.read(device)
    assert (status["alarms"], status["late_cycles"], pico.resets) == ([], 0, 0)
    return status


def test_a_table_of_21_components_is_rebuilt_with_no_late_cycle(tmp_path):
    loaded = load(percent={"methane": 100}, megapascals=(4, 6), kelvins=(290, 320))
    pico, device = started(tmp_path, loaded, **milliamps(5, 300))
    session.set_first_password(device, "engineer", "long enough")
    session.log_in(device, "engineer", "long enough").set({"run.line1.gas.mole_percent": NIST})
    pico.run_until(lambda: device.details("line1")["molar_mass_g_mol"] > 17, 300, step=2)
    healthy(pico, device)

    run, gas = loaded.tree["run"]["line1"], nozzle_reference.NaturalGas(NIST)
    for point in nozzle_accuracy.points(run, 20):
        expected = nozzle_reference.flows(run, *point, gas=gas)
        assert nozzle_accuracy.error(device.calculate("line1", *point)[0], expected) < 5e-5


def test_a_dead_instrument_makes_no_cycle_late(tmp_path):
    text = starters.text("digital").replace("[site]", '[site]\ncycle = "0.25 s"')
    pico, device = started(tmp_path, site.loads(text))
    assert healthy(pico, device)["runs"][0]["state"] == "flowing"
    for fault in ("silent", "babbling"):
        pico.model.set("MB1", STATES.index(fault))
        pico.run(5)
    assert "pressure_failed" in healthy(pico, device)["runs"][0]["alarms"]
    pico.model.set("MB1", STATES.index("ok"))
    pico.run_until(lambda: healthy(pico, device)["runs"][0]["state"] == "flowing", 15, step=3)


def test_oil_is_metered_from_pulses(tmp_path):
    pico, device = started(tmp_path, site.loads(starters.text("oil")), FI1=100)
    (run,) = healthy(pico, device)["runs"]
    assert (run["state"], run["qm_kg_h"]) == ("flowing", pytest.approx(36_000, rel=0.01))


def test_steam_heat_is_metered(tmp_path):
    pico, device = started(tmp_path, site.loads(starters.text("steam-heat")), FI1=1000, FI2=10)
    steam, *_, circuit = healthy(pico, device)["runs"]
    enthalpy = IAPWS97(P=steam["p_MPa"], T=steam["t_C"] + 273.15).h
    assert steam["details"]["enthalpy_kJ_kg"] == pytest.approx(enthalpy, rel=5e-5)
    assert circuit["state"] == "flowing" and circuit["heat_MJ"] > 0


def test_the_psychrometer_gives_the_standards_example(tmp_path):
    text = starters.text("psychrometer").replace("= 662e-6", "= 795e-6")
    ohms = {"RTD1": 108.182, "RTD2": 105.110}  # 21 and 13.1 C
    pico, device = started(tmp_path, site.loads(text), **ohms)
    assert healthy(pico, device)["runs"][0]["relative_humidity"] == pytest.approx(35, abs=1)


def test_a_reed_contact_that_bounces_for_5_ms_is_in_the_total_exactly(tmp_path):
    """A pulse is 0.1 m3. The contact closes at 2 Hz for 8 s, and at 0.4 Hz for 5 s."""
    loaded = site.loads(rotary_site(k_factor=10, capacity="800 m3/h", index="500 m3"))
    pico, device = started(tmp_path, loaded, 4, FI1=0)
    train = pico.model.pulses[0]
    train.bounce_us = 5000
    for hertz, seconds in ((2, 8.1), (0.4, 5), (0, 2.5)):
        pico.model.set("FI1", hertz)
        pico.run(seconds)
    (run,) = healthy(pico, device)["runs"]
    assert train.closings() == 18 and train.count() > 6 * 18  # rising edges
    assert (run["v_m3"], run["disturbed_v_m3"]) == (pytest.approx(1.8, abs=2e-6), 0)
    assert run["index_m3"] == pytest.approx(501.8, abs=1e-6)
