"""Whether the method of a differential or a linear run holds over its whole operating range.

Breaches and warnings mean what they do in `method`.
"""

import itertools
from collections.abc import Iterator

from flowcomputer.meters import differential, differential_limits
from flowctl.gases import natural
from flowctl.i18n import _
from flowctl.metrology.channels import signal_of
from flowctl.metrology.fluid_budget import ElementModel, FluidModel
from flowctl.metrology.method import is_covered
from flowctl.metrology.phrases import amount, figure, state
from flowctl.metrology.words import source_name
from flowctl.text.locales import spoken

_PASSPORT_KELVINS, _PASSPORT_PA = (250.0, 350.0), 7.5e6  # the range of GOST 30319.2


class FluidConditions:
    def __init__(self, model: FluidModel) -> None:
        self._model, self._run = model, model.run
        self._loads = model.loads[0], model.loads[-1]

    def breaches(self) -> list[str]:
        model = self._model
        found: list[str] = []
        if "passport" in model.gas:
            found += self._passport()
        elif model.composition:
            causes = natural.outside_aga8(natural.fractions(model.composition))
            found += [_("the gas is beyond AGA8: {cause}").format(cause=x) for x in causes]
        ranges = {key: self._run[key]["operating"] for key in ("pressure", "temperature")}
        varied = "differential_pressure" if "element" in self._run else model.load_quantity
        for key, ends in (ranges | {varied: self._loads}).items():
            signal = signal_of(model.tree, self._run, key)
            if not is_covered(signal, ends, model.tree["site"]["atmospheric_pressure"]):
                message = _("{name}: no transmitter reads all of the operating range")
                found.append(message.format(name=source_name(key, spoken()).lower()))
        meter = self._run.get("element") or self._run["meter"]
        cases = (
            (meter["cutoff"], -1, _("nothing is counted below the cut-off of {end}")),
            (
                meter.get("capacity"),
                1,
                _("flow above the capacity of {end} is not counted in full"),
            ),
        )
        for (end, side, message), load in zip(cases, self._loads, strict=True):
            if end and side * (load / end - 1) > 1e-6:
                found.append(message.format(end=amount(end, model.load_quantity)))
        return found

    def _passport(self) -> Iterator[str]:
        coldest, hottest = self._run["temperature"]["operating"]
        low, high = _PASSPORT_KELVINS
        if self._run["pressure"]["operating"][1] > _PASSPORT_PA or coldest < low or hottest > high:
            yield _(
                "{annex} holds from {low} to {high} and up to {most}; the run goes beyond that"
            ).format(
                annex=_("GOST 30319.2"),
                low=amount(low, "temperature"),
                high=amount(high, "temperature"),
                most=amount(_PASSPORT_PA, "pressure"),
            )

    def warnings(self) -> list[str]:
        message = _("{name} is entered, so its links must cover all that it varies in service")
        entered = [key for key in ("pressure", "temperature") if "value" in self._run[key]]
        return [message.format(name=source_name(key, spoken()).lower()) for key in entered]


class ElementConditions(FluidConditions):
    """Re is least and greatest at corners of the range."""

    def __init__(self, model: ElementModel) -> None:
        super().__init__(model)
        self._element = self._run["element"]
        self.beta = self._element["diameter"] / self._element["pipe_diameter"]
        ranges = (self._run[key]["operating"] for key in ("pressure", "temperature"))
        self._corners = sorted(
            (model.solution(*corner)[differential.REYNOLDS], *corner)
            for corner in itertools.product(*ranges, self._loads)
        )
        self.reynolds = self._corners[0][0], self._corners[-1][0]

    def breaches(self) -> list[str]:
        return [*self._limits(), *super().breaches()]

    def warnings(self) -> list[str]:
        found = super().warnings()
        corrected = self._element.keys() & {"edge_radius", "roughness"}
        if corrected and "correction_uncertainty" not in self._model.data:
            found.append(
                _(
                    "the factors for a blunt edge and a rough pipe are taken as exact; give "
                    "metrology.correction_uncertainty"
                )
            )
        return found

    def _limits(self) -> Iterator[str]:
        element, limits = self._element, differential_limits
        kind, pipe = element["kind"], element["pipe_diameter"]
        if not limits.size_holds(kind, element["diameter"], pipe):
            yield _("the bore or the pipe is of a size that ISO 5167 does not cover")
        if not limits.beta_holds(kind, self.beta):
            message = _("β is {beta}, and ISO 5167 allows {0} to {1}")
            yield message.format(*map(figure, limits.SIZES[kind][3:]), beta=figure(self.beta, 4))
        least, most = limits.reynolds_range(kind, element.get("taps", ""), self.beta, pipe)
        cases = (
            (self._corners[0], least, _("Re falls to {re} at {state}; {source} begins at {end}")),
            (self._corners[-1], most, _("Re rises to {re} at {state}; {source} ends at {end}")),
        )
        for side, ((reynolds, p, t, drop), end, message) in zip((-1, 1), cases, strict=True):
            if side * (reynolds - end) > 0:
                where = f"Δp = {amount(drop, 'pressure_difference')}, {state(p, t)}"
                yield message.format(
                    re=figure(reynolds), state=where, source="ISO 5167", end=figure(end)
                )
        drop = self._loads[1] / self._run["pressure"]["operating"][0]
        if drop > limits.LARGEST_DROP and self._run.get("fluid", {}).get("kind") != "water":
            yield _("Δp/p rises to {drop}, and ISO 5167 allows 0.25").format(drop=figure(drop))
