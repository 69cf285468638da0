"""What each type of run needs of its own tables, and of the runs that it names."""

from flowcomputer.config.schema.fluid import OILS, WATERS
from flowctl.site.tree import Settings


def check(name: str, tree: Settings) -> None:
    """Raise ValueError, starting with the key."""
    names = list(tree["run"])
    run = tree["run"][name]
    earlier = {each: tree["run"][each] for each in names[: names.index(name)]}
    if run["type"] == "linear":
        _linear(run)
    if run["type"] == "heat":
        _heat(run["heat"], earlier)
    source = run.get("gas", {}).get("psychrometer")
    if (
        source is not None
        and _earlier("gas.psychrometer", source, earlier)["type"] != "psychrometer"
    ):
        raise ValueError(f'gas.psychrometer: run "{source}" is not a psychrometer')


def _earlier(key: str, name: str, earlier: Settings) -> Settings:
    if name not in earlier:
        raise ValueError(f'{key}: there is no run "{name}" above this one, where it must stand')
    return earlier[name]


def _linear(run: Settings) -> None:
    if ("gas" in run) == ("fluid" in run):
        raise ValueError("fluid: give either [run.fluid] or [run.gas]")
    kind = run["gas" if "gas" in run else "fluid"]["kind"]
    if "gas" in run and kind in ("steam", "atmospheric_air"):
        way_out = "use [run.fluid]" if kind == "steam" else 'use "air"'
        raise ValueError(f'gas.kind = "{kind}" is for nozzles; {way_out}')
    for key in ("pressure",) if kind == "saturated_steam" else ("pressure", "temperature"):
        if key not in run:
            raise ValueError(f"{key} is missing (measured, or entered as a value)")
    if kind in OILS and not {"density", "standard_density"} & run.keys():
        raise ValueError("density is missing (oil needs it, or standard_density)")
    if kind in WATERS and "standard_density" in run:
        raise ValueError(f"standard_density has no use with {kind}; leave it out")
    if "dryness" in run and kind != "saturated_steam":
        raise ValueError('dryness is for fluid.kind = "saturated_steam"')
    if not 70 <= run.get("dryness", {}).get("value", 100) <= 100:
        raise ValueError("dryness.value must be 70 to 100 %")
    if "prover" in run and "input" not in run["meter"]:
        raise ValueError("prover needs a meter with a pulse input")


def _heat(circuit: Settings, earlier: Settings) -> None:
    pipes = [(key, name) for key in ("supply", "return") for name in circuit.get(key, ())]
    for key, name in pipes:
        pipe = _earlier(f"heat.{key}", name, earlier)
        if (pipe.get("fluid") or pipe.get("gas", {})).get("kind") not in WATERS:
            raise ValueError(f'heat.{key}: run "{name}" carries neither steam nor water')
        if [each for _, each in pipes].count(name) > 1:
            raise ValueError(f'heat.{key}: run "{name}" is named twice')
