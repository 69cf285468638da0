"""Site files with nozzle runs, for tests."""

from flowctl import site

LEAN = {
    "methane": 96.5, "ethane": 1.8, "propane": 0.45, "isobutane": 0.1, "n_butane": 0.1,
    "isopentane": 0.05, "n_pentane": 0.03, "hexane": 0.07, "nitrogen": 0.3, "carbon_dioxide": 0.6,
}  # fmt: skip
# NIST's example for AGA8, which has all 21 components.
NIST = {
    "methane": 77.824, "nitrogen": 2, "carbon_dioxide": 6, "ethane": 8, "propane": 3,
    "isobutane": 0.15, "n_butane": 0.3, "isopentane": 0.05, "n_pentane": 0.165, "hexane": 0.215,
    "heptane": 0.088, "octane": 0.024, "nonane": 0.015, "decane": 0.009, "hydrogen": 0.4,
    "oxygen": 0.5, "carbon_monoxide": 0.2, "water": 0.01, "hydrogen_sulfide": 0.25, "helium": 0.7,
    "argon": 0.1,
}  # fmt: skip
HYDROGEN_BLEND = {"methane": 76, "ethane": 3, "nitrogen": 1, "hydrogen": 20}

HEAD = '[site]\nname = "Test"\n'
PIPE = 'pipe_diameter = "50.1 mm"\npipe_expansion = 11.2e-6\n'


def run_text(
    name="line1",
    kind="natural_gas",
    method="eos",
    percent=LEAN,
    megapascals=(0.2, 2.5),
    kelvins=(253.15, 323.15),
    throat="toroidal",
    diameter="10.012 mm",
    nozzle=PIPE,
    gas="",
    more="",
):
    """A run on AI1 and AI2, which `milliamps` feeds. The last three are further lines of TOML."""
    if kind == "natural_gas":
        gas += "\n[run.gas.mole_percent]\n" + "".join(f"{k} = {x}\n" for k, x in percent.items())
    return f"""
[[run]]
name = "{name}"
[run.nozzle]
throat = "{throat}"
diameter = "{diameter}"
expansion = 16.6e-6
{nozzle}
[run.gas]
kind = "{kind}"
method = "{method}"
{gas}
[run.pressure]
input = "AI1"
range = ["0 MPa", "20 MPa"]
operating = ["{megapascals[0]} MPa", "{megapascals[1]} MPa"]
substitute = "{megapascals[1]} MPa"
[run.temperature]
input = "AI2"
range = ["200 K", "1000 K"]
operating = ["{kelvins[0]} K", "{kelvins[1]} K"]
substitute = "{kelvins[1]} K"
{more}
"""


def milliamps(megapascals, kelvins=283.15):
    return {"AI1": 4 + 16 * megapascals / 20, "AI2": 4 + 16 * (kelvins - 200) / 800}


def load(head="", **run):
    """A site with one run. `head` has further lines of [site]."""
    return site.loads(HEAD + head + run_text(**run))
