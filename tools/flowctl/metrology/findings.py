"""What a signed calculation must say beside its figures, in the language now spoken."""

from collections.abc import Iterator
from typing import Protocol

from flowctl.gases import natural
from flowctl.i18n import _
from flowctl.metrology import budget, channels
from flowctl.metrology.nozzle_budget import NozzleModel
from flowctl.metrology.phrases import figure
from flowctl.metrology.words import ALL_CHANNELS
from flowctl.site.tree import Settings

UNCALIBRATED_MA = 0.04  # the ADS1220's reference may be 0.15 % out, and the shunt 0.05 %


class Budgets(Protocol):
    """What is asked of a `survey.Survey`."""

    @property
    def model(self) -> budget.RunModel: ...
    @property
    def main(self) -> int: ...
    def stated(self, result: int) -> float: ...
    def stated_with(self, serving: channels.Serving) -> float: ...


def breaches(model: budget.RunModel) -> Iterator[str]:
    """Those that the budget finds, beside the method's own."""
    if isinstance(model, NozzleModel) and "passport" in model.gas and model.estimate_limit is None:
        yield _(
            "above 0.80 kg/m3 the error of a composition estimated from a passport is not known; "
            "give the full composition, or metrology.estimate_error"
        )


def warnings(survey: Budgets) -> Iterator[str]:
    model = survey.model
    run, data = model.run, model.data
    yield from _uncalibrated(model)
    if isinstance(model, NozzleModel) and "passport" in model.gas:
        message = _(
            "the composition is estimated from the passport's density, nitrogen and CO2, though "
            "table 3 asks for an analysis; the budget takes an error of up to {limit} % for that"
        )
        yield message.format(limit=figure(model.estimate_limit or natural.ESTIMATE_LIMITS[-1][1]))
    if "passport" in model.gas and ("standard_density" not in data or "standard_density" in run):
        message = _("no link describes the passport's density; its error is taken as {limit} kg/m3")
        yield message.format(limit=figure(budget.PASSPORT_DENSITY_ERROR))
    by_lee = model.composition and model.gas.get("viscosity_method", "lee") == "lee"
    if by_lee and "viscosity" not in model.gas and "nozzle" in run:
        yield _(
            "viscosity is by Lee, Gonzalez and Eakin, and 6.2 asks for a national standard's "
            'method; give gas.viscosity_method = "gost_30319"'
        )
    if "density" in run and not data.keys() & {"densitometer_pressure", "densitometer_temperature"}:
        yield _(
            "the densitometer is taken to be at the inlet's own pressure and temperature (9.10); "
            "give metrology.densitometer_pressure and densitometer_temperature"
        )
    yield from _transmitters(survey)


def _signals(model: budget.RunModel) -> list[Settings]:
    return [channels.signal_of(model.tree, model.run, key) for key in ALL_CHANNELS]


def _uncalibrated(model: budget.RunModel) -> Iterator[str]:
    calibrated = {
        name
        for name, own in model.tree.get("calibration", {}).items()
        if "as_left" in own or (own["gain"], own["offset"]) != (1, 0)
    }
    every = [each for signal in _signals(model) for each in channels.members(signal)]
    if names := sorted({each["input"] for each in every if channels.is_loop(each)} - calibrated):
        message = _(
            "the site file has no calibration of {inputs}; an uncalibrated input can be {error} mA "
            "out, and U′ holds only after flowctl calibrate, through the isolator; copy the gain "
            "and offset that it prints into [calibration.{first}]"
        )
        yield message.format(inputs=", ".join(names), first=names[0], error=figure(UNCALIBRATED_MA))


def _transmitters(survey: Budgets) -> Iterator[str]:
    signals = _signals(survey.model)
    ways = {x.get("combine", "standby") for x in signals if len(channels.members(x)) > 1}
    if "standby" in ways:
        message = _(
            "U′ is that of the worst standby transmitter; on the first ones it is {value} %"
        )
        yield message.format(value=figure(survey.stated_with("first"), 2))
    if ways - {"standby"} and survey.stated_with("worst") > survey.stated(survey.main):
        message = _("while a transmitter has failed and the worst serves alone, U′ is {value} %")
        yield message.format(value=figure(survey.stated_with("worst"), 2))
