"""Enters a bill's adjustments in a report's accounts, beside what was metered."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from flowctl.billing.adjustments.effects import Effect
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.selection import Dated
from flowctl.billing.report import conditions
from flowctl.billing.report.accounts import ADJUSTMENT, Account, Figures, Row
from flowctl.billing.report.conditions import Part


def post(
    found: list[Account], pieces: list[Account], effects: list[Effect], folder: Folder
) -> None:
    """In each run's account; and in that of its fluid then, if it has carried several."""
    for effect in effects:
        tree = folder.settings(effect.hour.period.configuration)
        if not (whole := next((each for each in found if _is_of(effect, each)), None)):
            # It is carried into a month that no longer has its run.
            whole = Account(effect.run, effect.kind, [], Figures(), Figures(), removed=True)
            whole.take_settings(tree)
            found.append(whole)
            pieces.append(whole)
        run = tree.get("run", {}).get(effect.run, {})
        then = conditions.fluid_of(run), conditions.sign_of(run)
        own = [each for each in pieces if _is_of(effect, each)]
        piece = next((each for each in own if (each.fluid, each.sign) == then), own[-1])
        amounts = named([effect])
        for account in [whole] if piece is whole else [whole, piece]:
            row = next((each for each in account.rows if _holds(each, effect)), None)
            (row.figures if row else account.rest).add(amounts)
            account.total.add(amounts)
            account.effects.append(effect)


def add_parts(parts: dict[Part, list[Dated]], effects: list[Effect], folder: Folder) -> None:
    """What is carried from a month with other standard conditions has a figure of its own."""
    for effect in effects:
        parts.setdefault(_part_of(effect, list(parts), folder), [])


def share(account: Account, part: Part, parts: list[Part], folder: Folder) -> dict[str, Decimal]:
    """One run's adjustments under these standard conditions."""
    return named(each for each in account.effects if _part_of(each, parts, folder) == part)


def named(effects: Iterable[Effect]) -> dict[str, Decimal]:
    """Their sum, by the names that `Figures` has for it."""
    sums = Figures()
    for each in effects:
        sums.add({ADJUSTMENT + name: amount for name, amount in each.amounts.items()})
    return sums.sums


def by_days(account: Account) -> dict[date, Figures]:
    found: dict[date, Figures] = {}
    for row in account.rows:
        found.setdefault(row.periods[0].day, Figures()).add(row.figures.sums)
    return found


def over_the_limit(
    totals: list[Account], limit: Decimal | None
) -> dict[date, tuple[Decimal, Decimal]] | None:
    """The days on which more gas is billed: each with that gas, and with the excess."""
    gases = [each for each in totals if each.quantities[:1] == ["vc_m3"]]
    gas = next((each for each in gases if each.fluid == "natural_gas"), next(iter(gases), None))
    if not (gas and limit):
        return None
    billed = {day: figures.billed("vc_m3") for day, figures in by_days(gas).items()}
    return {day: (x, x - limit) for day, x in billed.items() if x > limit}


def _part_of(effect: Effect, parts: list[Part], folder: Folder) -> Part:
    own = conditions.at_close(folder, effect.hour.period)
    return min((each for each in parts if own in each), key=len, default=(own,))


def _is_of(effect: Effect, account: Account) -> bool:
    return (account.name, account.kind) == (effect.run, effect.kind)


def _holds(row: Row, effect: Effect) -> bool:
    if row.is_hour:
        return any(each.key == effect.hour.record.key for each in row.periods)
    return row.periods[0].day == effect.hour.day
