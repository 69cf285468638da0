"""From a laboratory's list of shares to mole percent."""

import itertools
from collections.abc import Iterable
from typing import NamedTuple

from flowcomputer.fluids import table_spec
from flowctl.errors import InputError
from flowctl.gases.analyses import amounts, lumping, measures, names, wording
from flowctl.gases.analyses.analysis import Analysis, Stated
from flowctl.gases.analyses.grids import Cell
from flowctl.gases.analyses.measures import MASS, MOLES
from flowctl.gases.analyses.wording import Wording
from flowctl.gases.energy import COMPONENTS, iso6976
from flowctl.i18n import _
from flowctl.text import textfiles

_DECIMALS = 6
_MOST_UNNORMALISED = 2.0  # percent by which a sum may miss 100, if the file's own total agrees
_INERT = ("nitrogen", "carbon_dioxide")
# Where no sum tells: shares that add up to less are fractions, and to more are percentages.
_SURELY_FRACTIONS, _SURELY_PERCENT = 0.15, 0.4
_MOST_IGNORED = 0.5  # percent of a component that a short passport's method has no place for

Shares = dict[names.Species, float]


class Entry(NamedTuple):
    species: names.Species
    label: str
    cell: Cell
    words: str  # all that its row says
    said: Wording | None = None  # what that means


class _Share(NamedTuple):
    entry: Entry
    figure: amounts.Amount
    said: Wording

    @property
    def label(self) -> str:
        return self.entry.label[:60]


def is_short(species: Iterable[names.Species]) -> bool:
    """Whether these are the gases of a short passport, which lists no hydrocarbons."""
    given = {each.substance or each.component for each in species}
    fuels = {x for x in given if COMPONENTS[x].carbons and COMPONENTS[x].hydrogens}
    return bool(given & {*_INERT}) and not fuels - {"methanol", "methanethiol"}


class Composition:
    """Collects one analysis. Its methods raise InputError."""

    def __init__(self, name: str) -> None:
        self.total: float | None = None  # the file's own
        self.heading = Wording()  # for the rows that have no unit of their own
        self._name = name
        self._shares: dict[names.Species, _Share] = {}
        self._repeats: list[_Share] = []
        self._blanks: list[Entry] = []
        self._notes: list[str] = []

    def add(self, entry: Entry) -> None:
        label, cell = entry.label[:60], entry.cell
        if not cell.text or wording.MISSING.fullmatch(names.plain(cell.text)):
            self._notes.append(_("{label}: has no figure, and counts as 0").format(label=label))
            self._blanks.append(entry)
            return
        figure, own = wording.value(cell.text) or (None, Wording())
        said = entry.said or own.within(wording.read(entry.words))
        foreign = own.rest or (said.unit and said.unit.kind != measures.SHARE)
        if figure is None or figure.value < 0 or foreign:
            message = _('{label} = "{text}" is not a share; write a number, such as 0.15')
            raise self._error(message.format(label=label, text=cell.text[:40]), cell.line)
        share = _Share(entry, figure, said)
        if self._shares.setdefault(entry.species, share) is not share:
            self._repeats.append(share)

    def leave_out(self, label: str, cell: Cell) -> None:
        """A component in grams per cubic metre, or the like."""
        if wording.gas(label) and (found := wording.value(cell.text)) and found[0].value:
            message = _("{label}: is given by mass per volume, and is left out")
            self._notes.append(message.format(label=label[:60]))

    def is_short(self) -> bool:
        return is_short(self._shares)

    def is_whole(self) -> bool:
        has_rest = any(share.figure.rest for share in self._shares.values())
        return has_rest or abs(sum(x.figure.value for x in self._shares.values()) - 100) < 20

    def lacks(self, value: float) -> bool:
        """Whether a row of this figure is what the sum is short of."""
        factors = self._summing_factors()
        total = sum(self._percent(factors).values())
        return abs(total + value * factors[False] - 100) < min(abs(total - 100) / 2, 0.1)

    def basis(self) -> str | None:
        """What the row of the main component says its share is by."""
        percent = self._percent(self._summing_factors())
        return self._shares[max(percent, key=percent.__getitem__)].said.basis if percent else None

    def analysis(self, basis: str, stated: dict[str, Stated]) -> Analysis:
        """`basis` is that of the rows which name none."""
        short = self.is_short() and bool({"density", "relative_density"} & stated.keys())
        has_rest = any(share.figure.rest for share in self._shares.values())
        factors = self._likely_factors() if short or has_rest else self._summing_factors()
        self._check_repeats(factors, basis)
        shares = self._percent(factors)
        if short:
            return self._passport(shares, basis, stated)
        self._drop_subtotals(shares, factors)
        main = self._shares[max(shares, key=shares.__getitem__)].said.basis if shares else None
        common = basis if has_rest else main or basis
        shares = self._on_one_basis(shares, basis, common)
        for each, share in self._shares.items():
            if share.figure.rest:
                shares[each] = max(0.0, 100 - sum(shares.values()))
                self._notes.append(_("{label}: is what the others leave").format(label=share.label))
            elif share.figure.trace:
                self._notes.append(names.trace_note(share.label, share.entry.cell.text))
            elif shares.get(each) and (each.variety or share.said.split):
                self._notes.append(self._counting_note(share))
        percent = self._checked(self._components(shares))
        if common != MOLES:
            moles = {name: value / _per_mole({name: 1}, common) for name, value in percent.items()}
            percent = {name: 100 * value / sum(moles.values()) for name, value in moles.items()}
            self._notes.append(_conversion_note(common))
        percent = {name: round(value, _DECIMALS) for name, value in percent.items()}
        exact = percent if lumping.foreign(percent) else {}
        return Analysis(self._name, lumping.nearest(percent), stated, self._notes, True, exact)

    # A share with no unit is in percent or a fraction. `factors` gives the percent in one of its
    # units: under True for a row that is called a fraction, and under False for any other.

    def _factor(self, share: _Share, factors: dict[bool, float]) -> float:
        unit = share.said.unit or self.heading.unit
        return unit.factor if unit else factors[share.said.fraction or self.heading.fraction]

    def _percent(self, factors: dict[bool, float]) -> Shares:
        return {each: x.figure.value * self._factor(x, factors) for each, x in self._shares.items()}

    def _summing_factors(self) -> dict[bool, float]:
        """Those that bring the sum nearest to 100."""
        choices = [{False: 1.0, True: 1.0}, {False: 1.0, True: 100.0}, {False: 100.0, True: 100.0}]
        misses = [abs(sum(self._percent(factors).values()) - 100) for factors in choices]
        if self.heading.fraction:  # then every row is called one
            del choices[1], misses[1]
        return choices[misses.index(min(misses)) if min(misses) < 20 else 0]

    def _likely_factors(self) -> dict[bool, float]:
        """Where the shares have no sum to go by."""
        factors = {False: 1.0, True: 1.0}
        bare = [x for x in self._shares.values() if not (x.said.unit or self.heading.unit)]
        for called in factors:
            alike = [x for x in bare if (x.said.fraction or self.heading.fraction) == called]
            total = sum(x.figure.value for x in alike)
            if called and total < _SURELY_FRACTIONS:
                factors[called] = 100.0
            elif 0 < total < (_SURELY_PERCENT if called else _SURELY_FRACTIONS):
                first = next(x for x in alike if x.figure.value)
                message = _('{label} = "{text}" may be in percent or a fraction; add % or mol/mol')
                cell = first.entry.cell
                raise self._error(message.format(label=first.label, text=cell.text[:40]), cell.line)
        return factors

    def _check_repeats(self, factors: dict[bool, float], basis: str) -> None:
        """A certificate may repeat CO2 and oxygen among its limits, with fewer digits."""
        for again in self._repeats:
            pair = first, _again = self._shares[again.entry.species], again
            values = [x.figure.value * self._factor(x, factors) for x in pair]
            slack = max(x.figure.rounding * self._factor(x, factors) for x in pair) * 1.001
            same_basis = (first.said.basis or basis) == (again.said.basis or basis)
            if same_basis and abs(values[0] - values[1]) > slack:
                message = _("{label} is given twice, on line {line} as {text}; keep one analysis")
                cell = first.entry.cell
                cause = message.format(label=again.label, line=cell.line, text=cell.text[:40])
                raise self._error(cause, again.entry.cell.line)
            if not same_basis:
                message = _("{label}: is given again on line {line}, which is not used")
                self._notes.append(message.format(label=first.label, line=again.entry.cell.line))

    def _passport(self, shares: Shares, basis: str, stated: dict[str, Stated]) -> Analysis:
        found = Analysis(self._name, {}, stated, self._notes, complete=False)
        # Nitrogen and CO2 by mass or volume need only a rough molar mass and Z of the gas.
        methane = iso6976({"methane": 1})
        key = "density" if "density" in stated else "relative_density"
        gas = {MASS: methane.molar_mass * stated[key].value / getattr(methane, key)}
        for each, value in shares.items():
            share, name = self._shares[each], each.substance or each.component
            if (own := share.said.basis or basis) != MOLES and name in _INERT:
                value *= gas.get(own, methane.z) / _per_mole({name: 1}, own)
                found.notes += {_conversion_note(own)} - {*found.notes}
            if name in _INERT:
                found.mole_percent[name] = round(found.mole_percent.get(name, 0) + value, _DECIMALS)
            elif value:
                message = _("{label}: has no place in a short passport, and is left out")
                kept = found.warnings if value > _MOST_IGNORED else found.notes
                kept.append(message.format(label=share.label))
        for name in _INERT:
            if name not in found.mole_percent:
                message = _("a short passport needs the share of {component}, or 0")
                raise self._error(message.format(component=names.title(name)))
        return found

    def _parts(self, species: names.Species) -> dict[str, float]:
        """The rows of ISO 6976 that one row of the file stands for, in parts of 1."""
        share, name = self._shares[species], species.substance or species.component
        if not share.said.split:
            return {name: 1.0}
        if "+" not in species.variety:
            message = _("{label}: only a group such as C6+ can be split")
            raise self._error(message.format(label=share.label), share.entry.cell.line)
        alkanes = map(names.alkane, itertools.count(COMPONENTS[name].carbons))
        return _summed(zip(alkanes, share.said.split, strict=False))

    def _components(self, shares: Shares) -> dict[str, float]:
        return _summed(
            (name, value * part)
            for each, value in shares.items()
            for name, part in self._parts(each).items()
        )

    def _counting_note(self, share: _Share) -> str:
        species = share.entry.species
        if share.said.split:
            parts = self._parts(species).items()
            listed = ", ".join(f"{100 * x:.0f} % {names.title(name)}" for name, x in parts)
            return _("{label}: is split into {parts}").format(label=share.label, parts=listed)
        return names.counted_as(share.label, species)

    def _on_one_basis(self, shares: Shares, basis: str, common: str) -> Shares:
        """Converts the odd row that is by mass, say, in a list by moles."""
        bases = {each: self._shares[each].said.basis or basis for each in shares}
        odd = [each for each in shares if bases[each] != common and shares[each]]
        found = dict(shares)
        for _round in range(5 if odd else 0):
            listed = self._components(found)
            listed["methane"] = listed.get("methane", 0) + max(0.0, 100 - sum(listed.values()))
            gas = {name: x / _per_mole({name: 1}, common) for name, x in listed.items() if x}
            for each in odd:
                pure, own = self._parts(each), bases[each]
                moles = shares[each] * _per_mole(gas, own) / _per_mole(pure, own)
                found[each] = moles * _per_mole(pure, common) / _per_mole(gas, common)
        message = _("{label}: is not by the same measure as the other shares, and was converted")
        self._notes += [message.format(label=self._shares[each].label) for each in odd]
        return found

    def _drop_subtotals(self, shares: Shares, factors: dict[bool, float]) -> None:
        """A group that equals the sum of its listed members repeats them, unless 100 needs both."""
        for group in sorted((x for x in shares if x.covers), key=lambda x: len(x.covers)):
            members = [x for x in shares if x != group and x.component in group.covers]
            # Benzene is counted as a pentane, but a laboratory may have it in C6+.
            rings = [x for x in shares if x.substance == "benzene" and "hexane" in group.covers]
            for summed in (members, [*{*members, *rings}]):
                rows = [self._shares[x] for x in (group, *summed)]
                slack = sum(x.figure.rounding * self._factor(x, factors) for x in rows)
                alike = abs(sum(shares[x] for x in summed) - shares[group]) <= slack
                if summed and alike and sum(shares.values()) - 100 > shares[group] / 2 > 0:
                    del shares[group]
                    message = _("{label}: is a sum of other rows, and is left out")
                    self._notes.append(message.format(label=rows[0].label))
                    break

    def _checked(self, percent: dict[str, float]) -> dict[str, float]:
        total = sum(percent.values())
        if abs(total - 1) <= table_spec.SUM_TOLERANCE / 100 and percent.get("methane", 0) > 0.3:
            self._notes.append(_("The shares add up to 1, so they are fractions, and not percent"))
            return self._checked({name: 100 * value for name, value in percent.items()})
        if abs(total - 100) <= table_spec.SUM_TOLERANCE and max(percent.values()) <= 100:
            if table_spec.needs_normalising(total):
                message = _("The shares add up to {total:.7g}, and are normalised to 100")
                self._notes.append(message.format(total=total))
            return percent
        confirmed = self.total and any(abs(self.total * x - total) < 0.02 for x in (1, 100))
        if not (confirmed and abs(total - 100) <= _MOST_UNNORMALISED):
            low = _("the shares add up to {total:.6g}, not 100; is a component missing?")
            high = _("the shares add up to {total:.6g}, not 100; is a component given twice?")
            if self._blanks and total < 100:
                blank = self._blanks[0]
                message = _("{label} has no figure, and {cause}")
                cause = message.format(label=blank.label[:60], cause=low.format(total=total))
                raise self._error(cause, blank.cell.line)
            raise self._error((low if total < 100 else high).format(total=total))
        message = _("The shares add up to {total:.7g}, as the file says, and were scaled to 100")
        self._notes.append(message.format(total=total))
        return {name: 100 * value / total for name, value in percent.items()}

    def _error(self, cause: str, line: int = 0) -> InputError:
        place = textfiles.place(self._name, line) if line else self._name
        return InputError(f"{place}: {cause}")


def _summed(shares: Iterable[tuple[str, float]]) -> dict[str, float]:
    """Without those that are zero."""
    percent: dict[str, float] = {}
    for name, value in shares:
        if value:
            percent[name] = percent.get(name, 0.0) + value
    return percent


def _per_mole(gas: dict[str, float], basis: str) -> float:
    """The mass of a mole, or its volume: that of the pure components at 20 C, with their Z."""
    if basis == MOLES:
        return 1.0
    pure = {name: iso6976({name: 1}) for name in gas}
    sizes = (
        x * (pure[name].molar_mass if basis == MASS else pure[name].z) for name, x in gas.items()
    )
    return sum(sizes) / sum(gas.values())


def _conversion_note(basis: str) -> str:
    by_mass = _("The shares are by mass, and were converted to mole percent")
    by_volume = _("The shares are by volume, and were converted to mole percent")
    return by_mass if basis == MASS else by_volume
