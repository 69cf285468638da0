"""What each type of run needs of its own tables, and of the runs that it names."""

from flowcomputer.config.schema.fluid import OILS, WATERS
from flowctl.i18n import _
from flowctl.site.tree import Settings

MOST_LETTERS = 24  # of a run's name
_ALL_NAMES_BYTES = 288  # the room that the device's ledger has for them
_WATER_LIMITS = ("supply_limits", "return_limits", "least_difference", "imbalance_limit")


def check(name: str, tree: Settings) -> None:
    """Raise ValueError, starting with the key."""
    names = list(tree["run"])
    run = tree["run"][name]
    earlier = {each: tree["run"][each] for each in names[: names.index(name)]}
    _check_name(name, earlier)
    if run["type"] in ("linear", "differential"):
        _linear(run)
    if run.get("in_total", "add") != "add":
        _outside_the_total(name, tree["run"])
    if run["type"] == "heat":
        _heat(run["heat"], earlier)
        _hot_water(run, earlier)
    source = run.get("gas", {}).get("psychrometer")
    if (
        source is not None
        and _earlier("gas.psychrometer", source, earlier)["type"] != "psychrometer"
    ):
        message = _('gas.psychrometer: run "{name}" is not a psychrometer')
        raise ValueError(message.format(name=source))


def supplies_water(circuit: Settings, runs: Settings) -> bool:
    return all(runs[name].get("fluid", {}).get("kind") == "water" for name in circuit["supply"])


def returns_water(circuit: Settings, runs: Settings) -> bool:
    """Whether a heat circuit sends out water, and meters its return."""
    return supplies_water(circuit, runs) and bool(circuit.get("return"))


def by_supply(run: Settings) -> bool:
    """Whether a circuit's heat is M1*(h1 - h2)."""
    return "return_temperature" in run or run.get("heat", {}).get("mass_from") == "supply"


def hot_water_keys(run: Settings) -> list[str]:
    """Those that the run has."""
    keys = [f"heat.{key}" for key in ("mass_from", *_WATER_LIMITS) if key in run.get("heat", {})]
    return [*(key for key in ("return_temperature", "return_pressure") if key in run), *keys]


def _check_name(name: str, earlier: Settings) -> None:
    if len(name) > MOST_LETTERS:
        raise ValueError(_("name is longer than {most} letters").format(most=MOST_LETTERS))
    before = len("".join(earlier).encode())
    if before <= _ALL_NAMES_BYTES < before + len(name.encode()):
        message = _(
            "name: the runs' names are too long together; the limit is {most} Latin letters, "
            "or {russian} Russian ones"
        )
        raise ValueError(message.format(most=_ALL_NAMES_BYTES, russian=_ALL_NAMES_BYTES // 2))


def _earlier(key: str, name: str, earlier: Settings) -> Settings:
    if name not in earlier:
        message = _('{key}: there is no run "{name}" above this one, where it must stand')
        raise ValueError(message.format(key=key, name=name))
    return earlier[name]


def _linear(run: Settings) -> None:
    if ("gas" in run) == ("fluid" in run):
        raise ValueError(_("fluid: give either [run.fluid] or [run.gas]"))
    kind = run["gas" if "gas" in run else "fluid"]["kind"]
    if "gas" in run and kind in ("steam", "atmospheric_air"):
        message = _('gas.kind = "{kind}" is for nozzles; use {other}')
        raise ValueError(
            message.format(kind=kind, other="[run.fluid]" if kind == "steam" else '"air"')
        )
    needed: tuple[str, ...] = ("pressure", "temperature")
    if kind == "saturated_steam":  # either gives the other
        by_temperature = run["type"] == "linear" and "temperature" in run and "pressure" not in run
        needed = ("temperature",) if by_temperature else ("pressure",)
    for key in needed:
        if key not in run:
            raise ValueError(
                _("{key} is missing (measured, or entered as a value)").format(key=key)
            )
    if kind in OILS and not {"density", "standard_density"} & run.keys():
        raise ValueError(_("density is missing (oil needs it, or standard_density)"))
    if kind in WATERS and "standard_density" in run:
        raise ValueError(
            _("standard_density has no use with {kind}; leave it out").format(kind=kind)
        )
    if "dryness" in run and kind != "saturated_steam":
        raise ValueError(_('dryness is for fluid.kind = "saturated_steam"'))
    if not 70 <= run.get("dryness", {}).get("value", 100) <= 100:
        raise ValueError(_("dryness.value must be 70 to 100 %"))
    if "prover" in run and "input" not in run["meter"]:
        raise ValueError(_("prover needs a meter with a pulse input"))
    if "prover" in run and "debounce" in run["meter"]:
        raise ValueError(_("prover needs fast pulses, and meter.debounce is for a reed contact"))


def _outside_the_total(name: str, runs: Settings) -> None:
    run = runs[name]
    returning = {pipe for each in runs.values() for pipe in each.get("heat", {}).get("return", ())}
    if name in returning:
        raise ValueError(_("in_total: a return pipe is in no total anyway; leave the key out"))
    others = {x: runs[x] for x in runs if x != name and _fluid(runs[x]) == _fluid(run)}
    if all(each.get("in_total", "add") != "add" for each in others.values()):
        raise ValueError(_("in_total: no other run of this fluid is added, so there is no total"))
    for duty in run.get("duty_runs", ()):
        if duty not in others:
            message = _('duty_runs: "{name}" is not another run of this fluid; there is {names}')
            raise ValueError(message.format(name=duty, names=", ".join(others)))


def _fluid(run: Settings) -> str:
    return (run.get("gas") or run.get("fluid") or {}).get("kind", "").removeprefix("saturated_")


def _heat(circuit: Settings, earlier: Settings) -> None:
    pipes = [(key, name) for key in ("supply", "return") for name in circuit.get(key, ())]
    for key, name in pipes:
        pipe = _earlier(f"heat.{key}", name, earlier)
        if (pipe.get("fluid") or pipe.get("gas", {})).get("kind") not in WATERS:
            message = _('heat.{key}: run "{name}" carries neither steam nor water')
            raise ValueError(message.format(key=key, name=name))
        if [each for _key, each in pipes].count(name) > 1:
            raise ValueError(
                _('heat.{key}: run "{name}" is named twice').format(key=key, name=name)
            )


def _hot_water(run: Settings, earlier: Settings) -> None:
    circuit, thermometer = run["heat"], "return_temperature" in run
    back, kind = circuit.get("return", ()), circuit.get("circuit")
    if (given := hot_water_keys(run)) and not supplies_water(circuit, earlier):
        raise ValueError(_("{key} is for a supply of water").format(key=given[0]))
    if kind == "closed" and not (thermometer or returns_water(circuit, earlier)):
        raise ValueError(_('heat.circuit = "closed" is for a supply of water with a return pipe'))
    if "return_pressure" in run and not thermometer:
        raise ValueError(_("return_pressure has no use without [run.return_temperature]"))
    if thermometer and back:
        message = _(
            "return_temperature is for a circuit with no return meter; leave it out, and write "
            'circuit = "closed" and mass_from = "supply" in [run.heat]'
        )
        raise ValueError(message)
    if thermometer and kind == "open":
        raise ValueError(_('heat.circuit = "open" needs a return meter, not return_temperature'))
    if circuit.get("mass_from") == "supply" and (
        len(back) > 1 or not supplies_water({"supply": back}, earlier)
    ):
        raise ValueError(_('heat.mass_from = "supply" needs a single return pipe, of water'))
    if "least_difference" in circuit and not (back or thermometer):
        raise ValueError(_("heat.least_difference has no use without the return's temperature"))
