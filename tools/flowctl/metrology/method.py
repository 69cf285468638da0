"""Whether the method of GOST R 8.972 holds over the whole operating range of a nozzle run.

A breach is a limit of the standard that the run goes beyond, and no accuracy level is granted with
one. A warning is a doubt that figures alone cannot settle. Both are in the language now spoken.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flowcomputer.fluids import annex_v
from flowcomputer.meters import nozzle
from flowcomputer.meters.nozzle_certificate import Certificate
from flowcomputer.meters.nozzle_choking import Choking
from flowcomputer.meters.nozzle_formulas import LARGEST_BETA, STANDARD_NOZZLES
from flowctl.gases import annex_b, natural
from flowctl.i18n import _
from flowctl.metrology.flow import Flow
from flowctl.metrology.phrases import amount, figure, state
from flowctl.site import condensation as dew
from flowctl.site.tree import Settings

_PRESSURES, _TEMPERATURES = 5, 3
_RANGE_SLACK = 0.01  # of a span: a gauge transmitter's is named by the operating range's figures


class _Point(NamedTuple):
    pressure: float
    temperature: float
    reynolds: float
    beta: float
    p0: float
    kappa: float


class Conditions:
    """The run at a grid of states that includes the corners of its range."""

    def __init__(self, tree: Settings, name: str) -> None:
        self._tree, self._name = tree, name
        self._run = run = tree["run"][name]
        self._atmosphere = tree["site"]["atmospheric_pressure"]
        reference_k = tree["site"]["reference_temperature"]
        percent = natural.composition(run["gas"], reference_k)
        self._fractions = natural.fractions(percent) if percent else []
        flow = Flow(run, reference_k)
        self._points = []
        axes = _axis(run["pressure"], _PRESSURES), _axis(run["temperature"], _TEMPERATURES)
        for pressure, temperature in itertools.product(*axes):
            flow.flows(pressure, temperature, flow)
            wanted = nozzle.REYNOLDS, nozzle.BETA, nozzle.P0, nozzle.INLET_KAPPA
            self._points.append(_Point(pressure, temperature, *(flow.results[i] for i in wanted)))

    @property
    def reynolds(self) -> tuple[float, float]:
        found = [point.reynolds for point in self._points]
        return min(found), max(found)

    @property
    def beta(self) -> float:
        return max(point.beta for point in self._points)

    @property
    def back_pressure(self) -> tuple[float, float]:
        """The least and the greatest p2/p0 up to which the nozzle is choked (8.2.3)."""
        limit = Choking(self._run["nozzle"]).limit
        found = [limit(point.kappa, point.reynolds) for point in self._points]
        return min(found), max(found)

    def breaches(self) -> list[str]:
        limits = self._reynolds(), self._choking(), self._geometry(), self._gas()
        return [*itertools.chain(*limits), *self._instruments()]

    def warnings(self) -> list[str]:
        found = self.condensation()
        if "downstream_pressure" not in self._run:
            found.append(
                _("no downstream pressure is measured or known, so choking is not checked (9.4.7)")
            )
        return found

    def _reynolds(self) -> Iterator[str]:
        own = self._run["nozzle"]
        law, source = STANDARD_NOZZLES[own["throat"]], _("table 5")
        if "calibration" in own:
            law, source = Certificate(own["calibration"], 1.0).law, _("the certificate")
        ordered = sorted(self._points, key=lambda point: point.reynolds)
        cases = (
            (ordered[0], law[3], _("Re falls to {re} at {state}; {source} begins at {end}")),
            (ordered[-1], law[4], _("Re rises to {re} at {state}; {source} ends at {end}")),
        )
        for side, (at, end, message) in zip((-1, 1), cases, strict=True):
            if side * (at.reynolds - end) > 0:
                where = state(at.pressure, at.temperature)
                yield message.format(
                    re=figure(at.reynolds), state=where, source=source, end=figure(end)
                )

    def _choking(self) -> Iterator[str]:
        """Only an entered back pressure can be judged here. The device judges a measured one."""
        behind = self._run.get("downstream_pressure", {}).get("value")
        if not behind:
            return
        limit = Choking(self._run["nozzle"]).limit
        at = max(self._points, key=lambda at: behind / at.p0 / limit(at.kappa, at.reynolds))
        if behind / at.p0 > limit(at.kappa, at.reynolds):
            message = _(
                "at {state} the nozzle is not choked: p2/p0 is {ratio}, above {limit} (8.2.3)"
            )
            yield message.format(
                state=state(at.pressure, at.temperature),
                ratio=figure(behind / at.p0),
                limit=figure(limit(at.kappa, at.reynolds)),
            )

    def _geometry(self) -> Iterator[str]:
        own = self._run["nozzle"]
        if "calibration" in own:
            return
        if self.beta > LARGEST_BETA:
            message = _("d/D is {beta}, and a nozzle with no calibration may have 0.25 (9.3.3.1)")
            yield message.format(beta=figure(self.beta, 4))
        if own.get("diffuser_length", own["diameter"]) < own["diameter"]:
            yield _("the diffuser is shorter than d, so the nozzle needs a calibration (9.3.2)")

    def _gas(self) -> Iterator[str]:
        gas = self._run["gas"]
        if self._fractions:
            for cause in natural.outside_aga8(self._fractions):
                yield _("the gas is beyond AGA8 (6.2): {cause}").format(cause=cause)
        limits = annex_b.EQUATION_LIMITS.get(gas["kind"].removeprefix("atmospheric_"))
        annex = _("Annex B")
        if self._fractions:
            limits, annex = annex_v.LIMITS, _("Annex V")
        if gas["method"] != "empirical" or not limits:
            return  # a range beyond the tables of Annex B is not a valid site
        most_pa = self._run["pressure"]["operating"][1]
        coldest, hottest = self._run["temperature"]["operating"]
        if (
            most_pa > limits[0] * 1.000001
            or coldest < limits[1] - 1e-3
            or hottest > limits[2] + 1e-3
        ):
            message = _(
                "{annex} holds from {low} to {high} and up to {most}; the run goes beyond that"
            )
            low, high = (amount(each, "temperature", 5) for each in limits[1:])
            yield message.format(
                annex=annex, low=low, high=high, most=amount(limits[0], "pressure")
            )

    def _instruments(self) -> Iterator[str]:
        for key, name in (("pressure", _("pressure")), ("temperature", _("temperature"))):
            signal = self._run[key]
            if "value" in signal:
                yield _("{name} is entered, and must be measured (table 3)").format(name=name)
            elif not is_covered(signal, signal["operating"], self._atmosphere):
                message = _("{name}: no transmitter reads all of the operating range (9.2.1)")
                yield message.format(name=name)

    def condensation(self) -> list[str]:
        """Of natural gas in the throat (8.2.2). A pure gas that would condense is no valid site."""
        return dew.warnings(self._tree, self._name)


def is_covered(signal: Settings, ends: Sequence[float], atmosphere: float) -> bool:
    """Whether the transmitters together reach from one end of a range to the other."""
    spans = []
    for each in (signal, *signal.get("extra", {}).values()):
        if "range" not in each:
            return True  # a digital instrument's range is not known
        low, high = sorted(end + atmosphere * each["gauge"] for end in each["range"])
        spans.append((low - _RANGE_SLACK * (high - low), high + _RANGE_SLACK * (high - low)))
    reached, wanted = ends
    for low, high in sorted(spans):
        reached = max(reached, high) if low <= reached else reached
    return reached >= wanted


def _axis(signal: Settings, count: int) -> list[float]:
    low, high = signal["operating"]
    return [low + (high - low) * at / (count - 1) for at in range(count)]
