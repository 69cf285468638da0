"""Energy by ISO 6976:2016."""

import random
import struct
import zipfile

import pytest

from flowcomputer.fluids import table_spec
from flowcomputer.records import kinds
from flowctl import site
from flowctl.gases.direct import DirectGas
from flowctl.gases.energy import iso6976
from flowctl.site import provision
from host_tests.support import format_images, gas_sites, nozzle_sites
from host_tests.support import nozzle_reference as reference
from host_tests.support.energy_reference import per_kg
from host_tests.support.rig import Rig
from host_tests.support.signals import metering
from host_tests.support.station import FLOW, events, logged_in, restart, run_alarms, total

# The three gases of the standard's Annex D, in mole percent.
DRY = {
    "methane": 93.3212, "ethane": 2.5656, "propane": 1.5368, "nitrogen": 1.035,
    "carbon_dioxide": 1.5414,
}  # fmt: skip
WET = {
    "methane": 93.1819, "ethane": 2.5618, "nitrogen": 1.0335, "carbon_dioxide": 1.5391,
    "water": 1.6837,
}  # fmt: skip
RICH = {
    "methane": 92.2393, "ethane": 2.5358, "propane": 1.519, "n_butane": 0.0523,
    "isobutane": 0.1512, "n_pentane": 0.2846, "isopentane": 0.2832, "neopentane": 0.1015,
    "hexane": 0.2865, "nitrogen": 1.023, "carbon_dioxide": 1.5236,
}  # fmt: skip
SIXTY_F = (60 + 459.67) / 1.8
# Its results: the gas, the temperatures of combustion and of metering, and the properties.
ANNEX_D = [
    (DRY, 288.15, 288.15, {
        "molar_mass": 17.388430, "z": 0.99776224, "gross": 906.179959, "per_kg": 52.113961,
        "per_m3": 38.410611,
    }),
    (WET, SIXTY_F, SIXTY_F, {
        "molar_mass": 16.989170, "z": 0.9975690, "gross": 871.443916, "per_kg": 51.294085,
        "per_m3": 36.874304,
    }),
    (RICH, 288.15, 288.15, {
        "per_m3": 39.73351, "net per_m3": 35.86811, "density": 0.76462,
        "relative_density": 0.62391, "wobbe": 50.30318, "net wobbe": 45.40954,
    }),
    (RICH, 298.15, 273.15, {
        "per_m3": 41.89360, "net per_m3": 37.85228, "density": 0.80701,
        "relative_density": 0.62411, "wobbe": 53.02930, "net wobbe": 47.91376,
    }),
]  # fmt: skip


def running(folder, run_type="linear", **text):
    return metering(folder, gas_sites.site_text(run_type, **text), **nozzle_sites.milliamps(1.5))


def gas_of(rig):
    return rig.app.station.gases.gases["line1"]


@pytest.mark.parametrize(("percent", "combustion", "reference_k", "results"), ANNEX_D)
def test_annex_d_is_met_to_its_last_digit(percent, combustion, reference_k, results):
    gas = iso6976(percent, combustion, reference_k)
    for name, printed in results.items():
        found = getattr(gas, name.removeprefix("net "))
        found = found(name.startswith("net")) if callable(found) else found
        assert found == pytest.approx(printed, rel=2e-7, abs=5e-6), name


@pytest.mark.parametrize(("percent", "combustion", "reference_k", "results"), ANNEX_D)
def test_the_device_meets_annex_d(tmp_path, percent, combustion, reference_k, results):
    head = f'combustion_temperature = "{combustion} K"\nreference_temperature = "{reference_k} K"\n'
    warm = {"percent": percent, "kelvins": (290, 320)}
    gas = gas_of(running(tmp_path / "gross", head=head, **warm))
    found = {"per_kg": gas.energy_per_kg, "per_m3": gas.calorific_value, "wobbe": gas.wobbe}
    if "net per_m3" in results:
        net = running(tmp_path / "net", head=head + 'calorific_value = "net"\n', **warm)
        found["net per_m3"] = gas_of(net).calorific_value
    for name in found.keys() & results.keys():
        assert found[name] == pytest.approx(results[name], rel=1e-6), name


def test_a_change_of_neopentane_alone_moves_the_energy_and_outlasts_a_restart(tmp_path):
    head = 'reference_temperature = "0 C"\n'
    lumped = RICH | {"isopentane": 0.3847, "neopentane": 0}
    rig = running(tmp_path, head=head, percent=lumped, kelvins=(290, 320))
    assert gas_of(rig).calorific_value != pytest.approx(41.89360, rel=1e-5)
    logged_in(rig, "operator").set({"run.line1.gas.mole_percent": RICH})
    rig.run(20)
    restart(rig)
    assert gas_of(rig).calorific_value == pytest.approx(41.89360, rel=1e-6)
    assert gas_of(rig).composition()[table_spec.ISOPENTANE] == pytest.approx(0.3847)
    assert not rig.app.station.gases.busy()


@pytest.mark.parametrize(("kind", "expected"), [("methane", 890.58 / 16.04246), ("nitrogen", 0)])
def test_a_pure_gas_has_energy_only_if_it_burns(tmp_path, kind, expected):
    rig = running(tmp_path, kind=kind)
    direct = DirectGas(rig.site.tree["run"]["line1"], rig.site.tree["site"])
    assert (gas_of(rig).energy_per_kg, direct.energy_per_kg) == pytest.approx([expected] * 2)
    assert not gas_of(rig).composition()


def test_the_standards_data_does_not_stay_in_the_heap(tmp_path):
    rig = running(tmp_path, "nozzle", gas=gas_sites.passport(0.7, 1, 0.5))
    logged_in(rig).set({"run.line1.gas.passport.nitrogen": 1.2})
    rig.run(30)
    assert events(rig, "table_changed")
    loaded = {name.split(".")[-1] for name in rig.runtime.modules if ".fluids." in name}
    assert loaded == {"table_spec", "table"}


@pytest.mark.exhaustive
def test_a_days_energy_follows_the_chromatograph(tmp_path):
    """The reference takes each analysis from the moment that the chromatograph shows it."""
    registers = "".join(f"{name} = {2 * at}\n" for at, name in enumerate(DRY))
    head = f"""cycle = "20 s"
[field]
protocol = "modbus"
interval = "20 s"
[[chromatograph]]
name = "gc"
address = 5
max_age = "3 h"
[chromatograph.registers]
{registers}"""
    gas = 'chromatograph = "gc"\n'
    rig = running(tmp_path, head=head, percent=DRY, gas=gas, megapascals=(1, 2), kelvins=(275, 290))
    rig.run(95)
    rng, expected, before = random.Random(14), 0.0, total(rig, kinds.ENERGY)
    for _ in range(12):
        percent = {name: DRY[name] * rng.uniform(0.3, 2) for name in DRY}
        percent["methane"] += 100 - sum(percent.values())
        for at, word in enumerate(struct.unpack(">10H", struct.pack(">5f", *percent.values()))):
            rig.model.set(f"MB5.{at}", word)
        rig.run(7200)
        expected += 720 * reference.NaturalGas(percent).at(1.5e6, 283.15).rho * per_kg(percent)
    assert (total(rig, kinds.ENERGY) - before) / 1e6 == pytest.approx(expected, rel=5e-5)
    assert total(rig, kinds.DISTURBED_ENERGY) == 0


def test_a_table_that_the_first_release_stored_serves_at_once_and_has_energy(tmp_path):
    with zipfile.ZipFile(format_images.FOLDER / "format-1.zip") as image:
        tree = provision.settings_of(image.read("flash/data/config"))
        table = image.read("flash/tables/6c696e6531.gas")
    del tree["run"]["Нитка 2"]
    rig = Rig(tmp_path, site.dump(tree))
    (path := rig.root / "tables/6c696e6531.gas").write_bytes(table)
    rig.set(AI1=12.0, AI2=12.0)
    rig.power_on()
    assert gas_of(rig).table.size and not gas_of(rig).pending
    rig.run(25)
    assert rig.app.station.runs[0].rates[1] * 3600 == pytest.approx(FLOW, rel=5e-5)
    assert gas_of(rig).calorific_value == pytest.approx(iso6976(nozzle_sites.LEAN).per_m3())
    assert path.read_bytes() == table and not run_alarms(rig)
