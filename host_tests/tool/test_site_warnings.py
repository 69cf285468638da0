"""What `flowctl check` says each input means, and what it warns of."""

import pytest
from iapws import IAPWS97

from flowcomputer.records import kinds
from flowctl import site
from flowctl.errors import InputError
from flowctl.site import meanings, pulse_outputs, starters
from flowctl.site.warnings import warnings_of
from host_tests.support.commands import flowctl
from host_tests.support.differential_reference import mass_flow
from host_tests.support.meters import LOOP, mass_meter, modbus, plate, water_circuit
from host_tests.support.nozzle_reference import NaturalGas, flows
from host_tests.support.nozzle_sites import LEAN
from host_tests.support.signals import with_signal
from host_tests.support.simulator import EXAMPLE

TEMPLATE = starters.text("natural-gas")
DIGITAL = starters.text("digital")
GAUGE = with_signal("pressure", 'input = "AI1"\nrange = ["0 MPa", "1.6 MPa"]\ngauge = true')
PULSES = 'input = "FI1"\nk_factor = 10'
PLATE = plate('input = "AI3"\nrange = ["0 kPa", "40 kPa"]')
OIL = starters.text("oil")


def test_check_says_what_each_input_means_and_gives_the_standard_density(tmp_path):
    (tmp_path / "site.toml").write_text(GAUGE, encoding="utf-8")
    result = flowctl("check", tmp_path / "site.toml")
    assert "AI1: 4–20 mA is 0 to 1.6 MPa gauge\n    if it fails, 1.2 MPa is used" in result.stdout
    assert (
        f"standard density: {NaturalGas(LEAN).at(101325, 293.15).rho:.4f} kg/m3 at 20 C"
        in result.stdout
    )
    assert 'site.toml: run "line1": nothing shows a shut outlet' in result.stderr


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TEMPLATE, "AI2: 4–20 mA is -50 to 50 C"),
        (DIGITAL, "Modbus 2, register 0: 1000 as int16 is 10 C; its range is -50 to 100 C"),
        (DIGITAL, "Modbus 5: the analyses of any stream, even those of the calibration gas"),
        (DIGITAL, "DI1: a closed contact means that the valve is open"),
        (OIL, "FI1: 100 Hz is 36 t/h; it is believed up to 5400 t/h"),
        (starters.text("steam-heat"), "RTD1: a Pt100 thermometer on 4 wires"),
        (
            mass_meter(modbus("mA", "uint16", 'scale = 0.001\nrange = ["0 t/h", "40 t/h"]')),
            "Modbus 1, register 0: 4000…20000 (4–20 mA) is 0 to 40 t/h",
        ),
        (
            mass_meter('input = "hart"'),
            "HART 0, variable 1: in the unit that it names; "
            "with no range, it is believed up to 100000 t/h",
        ),
        (
            mass_meter(modbus("kg/h", "uint16")),
            "Modbus 1, register 0: 1000 as uint16 is 1000 kg/h; "
            "with no range, it is believed up to 65.279 t/h",
        ),
        (
            with_signal("temperature", 'input = "hart"'),
            "HART 0, variable 1: in the unit that it names; "
            "with no range, it is believed from -80 to 110 C",
        ),
        (
            mass_meter(LOOP + "saturation_levels = [3.9, 20.8]"),
            "AI3: 4–20 mA is 0 to 40 t/h; "
            "it stops at 3.9 and 20.8 mA, and has failed at 3.79 and 21 mA",
        ),
    ],
    ids=lambda each: each[:24],
)
def test_each_kind_of_input_is_put_in_words(text, words):
    assert words in [each.text for each in meanings.of(site.loads(text).tree)]


@pytest.mark.parametrize("name", starters.names())
def test_a_template_leaves_no_doubt(name):
    assert warnings_of(site.loads(starters.text(name))) == []


def changed(text, old, new):
    assert old in text
    return text.replace(old, new, 1)


WARNINGS = {
    "pressure.gauge is left out": changed(TEMPLATE, "gauge = false ", ""),
    "pressure.range goes below zero": changed(TEMPLATE, '["0 MPa"', '["-0.1 MPa"'),
    "nothing shows a shut outlet": EXAMPLE.read_text(),
    "so the line always seems shut": changed(
        changed(TEMPLATE, '"AI4"', '"AI1"'), "= false", "= true"
    ),
    "meter.cutoff is not given": mass_meter(LOOP),
    "element.cutoff is not given": changed(starters.text("orifice"), "\ncutoff", "\n# cutoff"),
    "standard_density.value = 0.06966 kg/m3 is far from the 0.71 kg/m3": changed(
        DIGITAL, "[run.pressure]", '[run.standard_density]\nvalue = "0.06966 kg/m3"\n[run.pressure]'
    ),
    "density.substitute = 85 kg/m3 is not possible": changed(
        OIL, '= "850 kg/m3"\n\n', '= "85 kg/m3"\n'
    ),
    "substitute = 400 t/h is not possible within": mass_meter(
        LOOP + 'substitute = "400 t/h"', 'cutoff = "1 t/h"'
    ),
    "gauge does not apply to an entered value": changed(
        mass_meter(meter=PULSES), '"0.5 MPa"', '"0.5 MPa"\ngauge = true'
    ),
    "high lies beyond what the transmitter reads": changed(
        TEMPLATE, "[run.temperature]", '[run.temperature]\nhigh = "80 C"'
    ),
    "the register holds no more than 32.766 C": changed(DIGITAL, "scale = 0.01", "scale = 0.001"),
    "max_age must be longer": changed(
        changed(DIGITAL, "baud", 'interval = "30 s"\nbaud'), "scale", 'max_age = "1 min"\nscale'
    ),
    "meter.capacity is 20000 Hz": mass_meter(meter=PULSES + '\ncapacity = "7200 t/h"'),
    'run "steam" counts the pulses of FI1 too': changed(starters.text("steam-heat"), "FI2", "FI1"),
    "give tested_reynolds": changed(
        TEMPLATE, "[run.gas]", "tested_pressure_ratio = 0.9\n[run.gas]"
    ),
}


@pytest.mark.parametrize("warning", WARNINGS)
def test_what_is_doubtful_has_its_one_warning(warning):
    (only,) = warnings_of(site.loads(WARNINGS[warning]))
    assert warning in only


def test_the_warnings_of_one_run_leave_out_the_others():
    loaded = site.loads(WARNINGS['run "steam" counts the pulses of FI1 too'])
    assert [len(warnings_of(loaded, run)) for run in loaded.tree["run"]] == [0, 1, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (mass_meter(modbus("mA")), "range: is missing|range is missing"),
        (mass_meter(LOOP + "square_root = true"), "is for a differential pressure"),
        (mass_meter(LOOP, 'capacity = "1 t/h"'), "is for pulses"),
        (changed(DIGITAL, "# stream = 1", "stream = 1"), "together with stream_register"),
        (
            changed(changed(TEMPLATE, '"AI4"', '"AI16"'), '"pico" ', '"pico-modules"'),
            "is not on a pico-modules, which has AI1 to AI8",
        ),
    ],
    ids=lambda each: each[:24],
)
def test_an_input_that_cannot_work_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        site.loads(text)


@pytest.mark.parametrize("source", [modbus("t/h"), 'input = "hart"'], ids=["modbus", "hart"])
def test_a_digital_input_with_no_range_is_a_warning(source):
    def warned(more):
        found = warnings_of(site.loads(mass_meter(source + more)))
        return any("meter.flow.range is not given" in each for each in found)

    assert warned("") and not warned('\nrange = ["0 t/h", "40 t/h"]')


def output_warnings(text, run, counts, per_pulse):
    text += f'\n[output.DO1]\ntype = "pulse"\nrun = "{run}"\ncounts = "{counts}"\n'
    return list(pulse_outputs.warnings(site.loads(text + f"per_pulse = {per_pulse}").tree))


def greatest_gas_flows():
    """In m3/s, by the references, at the templates' highest pressure and lowest temperature."""
    gas, run = NaturalGas(LEAN), site.loads(TEMPLATE).tree["run"]["line1"]
    corner = run["pressure"]["operating"][1], run["temperature"]["operating"][0]
    element, state = site.loads(PLATE).tree["run"]["line1"]["element"], gas.at(2.5e6, 258.15)
    mass = mass_flow(element, 40e3, 2.5e6, 258.15, state.rho, 1.3, 1.1e-5)
    return flows(run, *corner).qc, mass / gas.at(101325, 293.15).rho


def test_a_pulse_output_that_cannot_keep_up_with_its_runs_greatest_flow_is_a_warning():
    nozzle, orifice = greatest_gas_flows()
    steam = IAPWS97(P=1.6, x=1)
    heat = starters.text("steam-heat").replace("cutoff =", 'capacity = "3600 m3/h"\ncutoff =')
    for text, run, counts, flow in [
        (TEMPLATE, "line1", "vc_m3", nozzle),
        (PLATE, "line1", "vc_m3", orifice),
        (mass_meter(LOOP), "meter", "mass_kg", 40 / 3.6),
        (heat, "heat", "heat_MJ", steam.rho * steam.h / 1000),
    ]:
        (warning,) = output_warnings(text, run, counts, round(flow / 5.3, 3))
        assert "and it can give 5; raise per_pulse" in warning
        assert output_warnings(text, run, counts, round(flow / 4.7, 3)) == []


@pytest.mark.parametrize("name", starters.names())
def test_every_total_of_every_template_can_be_given_to_a_pulse_output(name):
    tree = site.loads(starters.text(name)).tree
    for run, settings in tree["run"].items():
        totals = kinds.QUANTITY_NAMES[kinds.TYPES.index(settings["type"])].split()
        for counts in {"mass_kg", "v_m3", "heat_MJ"} & set(totals):
            output = {"type": "pulse", "run": run, "counts": counts, "per_pulse": 100, "width": 0.1}
            assert list(pulse_outputs.warnings({**tree, "output": {"DO1": output}})) == []


def test_check_warns_of_pulses_for_the_standard_volume_of_steam(tmp_path):
    output = '[output.DO1]\ntype = "pulse"\nrun = "steam"\nper_pulse = 1\n'
    (tmp_path / "site.toml").write_text(starters.text("steam-heat") + output, encoding="utf-8")
    assert "have no standard volume" in flowctl("check", tmp_path / "site.toml").stderr


def test_a_water_circuit_is_asked_whether_it_is_closed():
    assert "heat.circuit is left out" in warnings_of(site.loads(water_circuit()))[0]
    assert warnings_of(site.loads(water_circuit('circuit = "open"'))) == []
    with pytest.raises(InputError, match="is for a supply of water"):
        site.loads(starters.text("steam-heat").replace("unit =", 'circuit = "closed"\nunit ='))
