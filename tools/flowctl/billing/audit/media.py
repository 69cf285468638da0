"""What flowed through a run in an hour, or in the cycle that is its witness."""

import json
from collections.abc import Iterator, Mapping
from typing import ClassVar
from weakref import WeakKeyDictionary

from flowcomputer.config.schema.fluid import OILS
from flowcomputer.records.entries import Witness
from flowctl.billing.audit.compositions import Fitter
from flowctl.billing.records.folder import Folder
from flowctl.gases.direct import DirectGas
from flowctl.i18n import _
from flowctl.site.laws import GasMedium, Law, OilMedium, Unknown, WaterMedium, law_of
from flowctl.site.tree import Settings

_SITE_KEYS = (
    "reference_temperature",
    "calorific_value",
    "combustion_temperature",
    "atmospheric_pressure",
)
_MOST_MODELS = 100
_SAME_GAS = 1.5e-5  # a recorded composition is rounded


class Model:
    """One run under one configuration, on one day. `mean` is that day's mean composition."""

    def __init__(self, run: Settings, site: Settings, mean: Mapping[str, float] | None) -> None:
        self.run, self.site = run, site
        self._measured = "value" not in run.get("standard_density", {"value": 0})
        self._oil = run.get("fluid", {}).get("kind") in OILS
        self._fitter = self._gas = None
        if "chromatograph" in run.get("gas", ()):
            self._fitter = Fitter(run, site, mean or run["gas"]["mole_percent"])
            self._gas = self._fitter.mean_gas
        elif "gas" in run:
            self._gas = DirectGas(run, site)
        self.has_day = bool(mean) or not self._fitter
        # Whether the fluid itself can change within an hour with no change of settings.
        self.drifts = bool(self._fitter) or self._measured or (self._oil and "density" in run)

    @staticmethod
    def key(run: Settings, site: Settings, mean: Mapping[str, float] | None) -> str:
        """Equal for equal models."""
        basis = [site.get(key) for key in _SITE_KEYS]
        return json.dumps([run, basis, mean if "chromatograph" in run.get("gas", ()) else None])

    def law(self, standard_density: float, calorific_value: float) -> Law:
        """The two figures are the recorded ones. They serve only where they were measured."""
        given = self.run.get("standard_density", {}).get("value", 0.0)
        if self._oil:
            return law_of(self.run, OilMedium(self.run, self.site, given or standard_density))
        if not self._gas:
            return law_of(self.run, WaterMedium(self.run))
        gas = self._gas
        if self._fitter and "standard_density" in self.run:
            raise Unknown(_("records do not tell a chromatograph's gas from a densitometer's"))
        if self._fitter:
            gas = self._fitter.fitted(standard_density, calorific_value)
        return law_of(self.run, GasMedium(gas, standard_density if self._measured else given))

    def exact(self, seen: Witness, composition: Mapping[str, float] | None) -> Law | None:
        """By a chromatograph's recorded analysis, if that is the witness's gas."""
        if not (self._fitter and composition) or "standard_density" in self.run:
            return None
        gas = DirectGas(self.run, self.site, composition)
        same = abs(gas.standard_density / seen.standard_density - 1) < _SAME_GAS
        same = same and abs(gas.calorific_value / seen.calorific_value - 1) < _SAME_GAS
        return law_of(self.run, GasMedium(gas)) if same else None

    def rivals(
        self,
        standard_density: float,
        calorific_value: float,
        share: float = 1.0,
        lighter: float = 0.0,
    ) -> Iterator[Law]:
        """Other gases that the record could stand for, as `Fitter.rivals` finds them."""
        if self._fitter:
            for gas in self._fitter.rivals(standard_density, calorific_value, share, lighter):
                yield law_of(self.run, GasMedium(gas))

    @property
    def mean_gas(self) -> DirectGas | None:
        """That of a chromatograph's whole day."""
        return self._gas if self._fitter and self.has_day else None


class Models:
    """Sets up each model once."""

    _of_folders: ClassVar["WeakKeyDictionary[Folder, Models]"] = WeakKeyDictionary()

    def __init__(self) -> None:
        self._made: dict[str, Model] = {}

    @classmethod
    def of(cls, folder: Folder) -> "Models":
        """Those that all the work on one open folder shares."""
        return cls._of_folders.setdefault(folder, cls())

    def get(self, run: Settings, site: Settings, mean: Mapping[str, float] | None) -> Model:
        key = Model.key(run, site, mean)
        if key not in self._made:
            if len(self._made) > _MOST_MODELS:
                self._made.clear()
            self._made[key] = Model(run, site, mean)
        return self._made[key]
