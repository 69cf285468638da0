"""A station with a fault, once adjusted, bills what its sound twin does on the same plant."""

import functools
from datetime import date

import pytest

from flowcomputer.records import frames
from flowctl.billing import report
from flowctl.billing.audit import bounds
from flowctl.billing.audit.checks import TOLERANCE
from flowctl.billing.audit.media import Model
from flowctl.billing.records.folder import Folder
from flowctl.billing.report import adjusted as section
from flowctl.text.locales import Locale
from host_tests.support import every_run, twins
from host_tests.support.downloads import download
from host_tests.support.nozzle_sites import LEAN
from host_tests.support.rig import Rig
from host_tests.support.station import hurry
from host_tests.support.twins import DAY, ORDINARY, SWINGING, changed, entry
from host_tests.tool.test_audit import publish

ACCURACY = 1e-4
GAS_RUNS = ("nozzle", "plate", "turbine")
NAMES = (*GAS_RUNS, "oil", "steam", "condensate", "heat")
ON_THE_LINE = (*GAS_RUNS, "oil")  # which share their transmitters of p and T
PLANT = twins.history(1, **ORDINARY) + twins.history(1, seed=2, **SWINGING)
SOUND = every_run.site_text(NAMES)
QUANTITIES = ("vc_m3", "mass_kg", "energy_MJ", "heat_MJ", "supplied_kg", "lost_kg")
COMPOSITION = ", ".join(f"{name} = {share}" for name, share in LEAN.items())
RICH = "methane = 88, ethane = 6, propane = 2, nitrogen = 3, carbon_dioxide = 1"
PASSPORT = {"standard_density": "0.7 kg/m3", "nitrogen": "1.1 %", "carbon_dioxide": "0.4 %"}
exhaustive = functools.partial(pytest.param, marks=pytest.mark.exhaustive)


def scaled(percent):
    """An instrument whose range starts at zero, and that reads so much too high."""
    return lambda milliamps: 4 + (milliamps - 4) * (1 + percent / 100)


def shifted(share_of_span):
    return lambda milliamps: milliamps + 16 * share_of_span


class Faults:
    """What is wrong at the first station, and the entries that say so."""

    def __init__(self, sound=SOUND):
        self.sound, self.text, self.inputs, self.entries = sound, sound, {}, []

    def setting(self, run, right, wrong, **said):
        self.text = changed(self.text, run, right, wrong)
        self.entries.append(entry(run, **said))
        return self

    def instrument(self, name, fault, runs, **error):
        self.inputs[name] = fault
        self.entries += [entry(run, error=error) for run in runs]
        return self


def sizes(faults):
    faults.setting("nozzle", '"10 mm"', '"10.2 mm"', settings={"nozzle.diameter": "10 mm"})
    faults.setting("plate", '"60 mm"', '"58 mm"', settings={"element": {"diameter": "60 mm"}})
    faults.setting("steam", '"100 mm"', '"104 mm"', settings={"element.pipe_diameter": "0.1 m"})
    factor = 'measures = "volume"\nmeter_factor = 1.03'
    faults.setting("turbine", 'measures = "volume"', factor, settings={"meter.meter_factor": 1})
    faults.setting("oil", '"850 kg', '"870 kg', settings={"standard_density.value": "850 kg/m3"})
    faults.setting("condensate", '"0.3 MPa"', '"1.5 MPa"', settings={"pressure.value": "3 bar"})
    return faults.setting("heat", '"5 C"', '"15 C"', settings={"cold_water.value": "5 C"})


def ranges(faults):
    for runs, key, right, wrong in (
        (ON_THE_LINE, "pressure", ["0 MPa", "6.4 MPa"], ["0 MPa", "6 MPa"]),
        (ON_THE_LINE, "temperature", ["0 C", "40 C"], ["2 C", "38 C"]),
        (["plate", "steam"], "differential_pressure", ["0 kPa", "40 kPa"], ["0 kPa", "63 kPa"]),
        (["oil"], "meter.flow", ["0 t/h", "80 t/h"], ["5 t/h", "100 t/h"]),
        (["steam"], "temperature", ["240 C", "280 C"], ["244 C", "280 C"]),
        (["condensate"], "meter.flow", ["0 m3/h", "1 m3/h"], ["0 m3/h", "1.6 m3/h"]),
    ):
        lines = [f'range = ["{low}", "{high}"]' for low, high in (right, wrong)]
        for run in runs:
            faults.setting(run, *lines, settings={f"{key}.range": right})
    return faults


def gauges(faults):
    for run in (*ON_THE_LINE, "steam"):
        faults.setting(run, "gauge = false", "gauge = true", settings={"pressure.gauge": False})
    return faults


def gases(faults):
    faults.setting("nozzle", COMPOSITION, RICH, settings={"gas.mole_percent": dict(LEAN)})
    faults.setting("plate", COMPOSITION, RICH, gas_file="passport.csv")
    return faults.setting("turbine", COMPOSITION, RICH, gas_file="passport.csv")


def passports(_faults):
    """The twins go by a passport, and the first had last month's, or a composition."""
    table = "".join(f'{key} = "{value}"\n' for key, value in PASSPORT.items())
    whole, short = f"mole_percent = {{ {COMPOSITION} }}\n", f"[run.gas.passport]\n{table}"
    faults = Faults(SOUND.replace(whole, short))
    faults.setting("nozzle", short, whole, settings={"gas.passport": PASSPORT})
    density = {"gas.passport.standard_density": "0.7 kg/m3"}
    faults.setting("plate", "0.7 kg", "0.73 kg", settings=density)
    return faults.setting("turbine", "0.7 kg", "0.69 kg", settings=density)


def instruments(faults):
    faults.instrument("AI1", scaled(-3), ON_THE_LINE, pressure="-3 %")
    faults.instrument("AI2", shifted(1.5 / 40), ON_THE_LINE, temperature="1.5 K")
    faults.instrument("AI3", scaled(1.5), ("plate", "steam"), differential_pressure="1,5 %")
    faults.instrument("AI4", scaled(2), ["turbine"], meter="+2 %")
    faults.instrument("AI5", shifted(-0.01), ["oil"], meter="-0.8 t/h")
    faults.instrument("AI6", shifted(0.01), ["steam"], pressure="16 kPa")
    faults.instrument("AI8", scaled(-4), ["condensate"], meter="-4 %")
    return faults.instrument("AI9", shifted(-2 / 40), ["condensate"], temperature="-2 C")


def all_at_once(faults):
    return instruments(gases(ranges(sizes(faults))))


def off_the_table(faults):
    """The wrong range puts the pressure far above the highest that the table covers."""
    for run in ON_THE_LINE:
        said = {"pressure.range": "0 MPa .. 6.4 MPa"}
        faults.setting(run, '["0 MPa", "6.4 MPa"]', '["0 MPa", "16 MPa"]', settings=said)
    return faults


@pytest.fixture(scope="module")
def sound_twin(tmp_path_factory):
    return functools.cache(
        lambda text: twins.metered(tmp_path_factory.mktemp("sound") / "twin", text, PLANT)
    )


def adjusted(tmp_path, faults):
    folder = twins.metered(tmp_path / "first", faults.text, PLANT, faults.inputs)
    rows = "".join(f"{name};{share}\n" for name, share in LEAN.items())
    (folder / "passport.csv").write_text("component;mol %\n" + rows)
    twins.write(folder, *faults.entries)
    act = report.prepare(Folder.existing(folder), date.fromisoformat(DAY), recalculate=False)
    printed, data = repr([*section.blocks(act, Locale())]), report.as_json(act)
    assert printed.count("By the ratio of flows") == len(faults.entries)
    assert [x["not_recalculated"] for x in data["adjustments"]] == [[]] * len(faults.entries)
    return {run["name"]: run["hours"] for run in data["runs"]}


def difference(first, second, prefix="billed_"):
    """The greatest among the quantities that are billed."""
    names = [name for name in QUANTITIES if second.get(f"all_{name}")]
    return max(abs(float(first[prefix + name] / second[f"all_{name}"]) - 1) for name in names)


def audits_bound(folder, name, number):
    """How far the audit lets that hour's mass lie from its own calculation."""
    period = folder.period(frames.HOURLY, number)
    tree, own = folder.settings(), next(run.entry for run in period.runs if run.name == name)
    law = Model(tree["run"][name], tree["site"], None).law(own.standard_density or 0, 0)
    return TOLERANCE + bounds.curvature(law.drive_per_kg, own.least, own.weighted, own.greatest)


@pytest.mark.parametrize(
    "kind",
    [
        all_at_once,
        *map(exhaustive, (sizes, ranges, gauges, gases, passports, instruments, off_the_table)),
    ],
)
def test_an_adjusted_station_bills_as_its_twin(tmp_path, sound_twin, kind):
    """The first hour is ordinary, and the second swings."""
    faults = kind(Faults())
    first, twin = adjusted(tmp_path, faults), sound_twin(faults.sound)
    folder = Folder.existing(twin)
    found = {}
    for name, run in twins.runs_of(twin).items():
        ordinary, swinging = map(difference, first[name], run["hours"])
        found[name] = ordinary, swinging, audits_bound(folder, name.replace("heat", "steam"), 2)
        if any(each["run"] == name for each in faults.entries) and name != "oil":
            assert difference(first[name][0], run["hours"][0], "all_") > 3 * ACCURACY, name
    assert not {name: x for name, x in found.items() if x[0] > ACCURACY or x[1] > x[2]}


OTHERS = """
[site]
name = "Others"
cycle = "60 s"
utc_offset = "+03:00"
[[run]]
name = "wet"
type = "linear"
meter = { measures = "volume", flow = { input = "AI4", range = ["0 m3/h", "900 m3/h"] } }
fluid = { kind = "saturated_steam" }
dryness = { value = "97 %" }
[run.pressure]
input = "AI6"
range = ["0 MPa", "1.6 MPa"]
gauge = true
operating = ["0.3 MPa", "1.7 MPa"]
[[run]]
name = "heat"
type = "heat"
heat = { supply = ["wet"] }
cold_water = { input = "AI9", range = ["0 C", "20 C"] }
[[run]]
name = "fuel"
type = "linear"
meter = { measures = "volume", flow = { input = "AI5", range = ["0 m3/h", "90 m3/h"] } }
fluid = { kind = "fuel_oil" }
pressure = { value = "0.5 MPa" }
temperature = { input = "AI2", range = ["0 C", "40 C"] }
density = { input = "AI7", range = ["840 kg/m3", "880 kg/m3"] }
"""


@pytest.mark.exhaustive
def test_so_do_wet_steam_behind_a_gauge_transmitter_and_oil_with_a_densitometer(
    tmp_path, sound_twin
):
    faults = Faults(OTHERS).setting("wet", "97 %", "100 %", settings={"dryness.value": "97 %"})
    faults.instrument("AI6", scaled(2), ["wet"], pressure="2 %")
    faults.instrument("AI2", shifted(3 / 40), ["fuel"], temperature="3 K")
    first = adjusted(tmp_path, faults)
    for name, run in twins.runs_of(sound_twin(OTHERS)).items():
        own, sound = first[name][0], run["hours"][0]
        assert difference(own, sound) < ACCURACY < difference(own, sound, "all_") / 10, name


@pytest.mark.exhaustive
def test_so_does_a_station_whose_chromatograph_gave_a_wrong_gas(tmp_path):
    rig = Rig(tmp_path, every_run.site_text(GAS_RUNS, chromatograph=True), f"{DAY}T00:00:30+03:00")
    rig.set(**dict.fromkeys(twins.INPUTS, 12.0))
    publish(rig, LEAN | {"methane": LEAN["methane"] - 3, "ethane": LEAN["ethane"] + 3})
    rig.power_on()
    rig.doze(1800)
    hurry(rig, 24 * 3600)
    download(rig, tmp_path / "out")
    twins.write(
        tmp_path / "out", *(entry(x, settings={"gas.mole_percent": dict(LEAN)}) for x in GAS_RUNS)
    )
    first = twins.runs_of(tmp_path / "out")
    twin = twins.metered(tmp_path / "twin", every_run.site_text(GAS_RUNS), twins.history(2))
    for name, run in twins.runs_of(twin).items():
        own, sound = first[name]["hours"][5], run["hours"][1]
        assert difference(own, sound) < ACCURACY < difference(own, sound, "all_") / 10, name
