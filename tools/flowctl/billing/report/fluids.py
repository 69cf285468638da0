"""One total for each fluid, over every run that carried it, and only for as long as it did."""

from dataclasses import replace

from flowcomputer.records import frames, kinds
from flowctl.billing.records import times
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import RunPeriod
from flowctl.billing.records.selection import Dated, Selection
from flowctl.billing.records.times import Timekeeper, Times
from flowctl.billing.report import accounts, conditions
from flowctl.billing.report.accounts import Account, Figures
from flowctl.billing.report.conditions import Stretch

MIXED = "+"  # joins the fluids that one record has, and that cannot be told apart

_SAME_DENSITY = 0.1  # natural gases differ by less, and other gases from them by more


def by_fluid(found: list[Account]) -> list[Account]:
    """What comes back in a heat circuit is not delivered, so it is in no sum."""
    returning = {name for each in found for name in each.settings.get("heat", {}).get("return", ())}
    groups: dict[object, list[Account]] = {}
    for each in found:
        if each.kind != kinds.PSYCHROMETER and each.name not in returning:
            groups.setdefault(each.fluid or _circuit(each, found), []).append(each)
    return [_total(group) for group in groups.values()]


def _total(group: list[Account]) -> Account:
    """A report of a check meter or a sub-consumer alone has that run's own total."""
    if all(each.sign < 1 for each in group):
        group = [replace(each, sign=1) for each in group]
    group = [each for each in group if each.sign]
    return accounts.combined(group) if len(group) > 1 else group[0]


def pieces(
    whole: Account, found: list[Stretch], folder: Folder, chosen: Selection, keeper: Timekeeper
) -> list[Account]:
    """A run's account, or one for each fluid that it has carried and each part it has had in the
    total. The hour in which that part changed has the new one.
    """
    run = whole.name, whole.kind
    records: dict[tuple[str, int], list[Dated]] = {}
    for each in found:
        if accounts.entries([each.dated], run):
            fluid = MIXED.join(each.fluids[whole.name]) or whole.fluid
            settings = folder.settings(each.dated.period.configuration).get("run", {})
            sign = conditions.sign_of(settings.get(whole.name, whole.settings))
            records.setdefault((fluid, sign), []).append(each.dated)
    if records.keys() <= {(whole.fluid, whole.sign)}:
        return [whole]
    result = [
        Account(*run, [], accounts.figures(own, run, keeper), Figures(), fluid=fluid, sign=sign)
        for (fluid, sign), own in records.items()
    ]
    rest = Figures(dict(whole.total.sums))  # what only the readings show
    for piece in result:
        rest.add(piece.total.sums, -1)
    result[-1].total.add(rest.sums)
    for piece, own in zip(result, records.values(), strict=True):
        piece.members, piece.only = [whole.name], {each.key for each in own}
        tree = folder.settings(own[-1].period.configuration)
        piece.settings = tree.get("run", {}).get(whole.name) or whole.settings
        rows = [x for x in own if x.period.archive != frames.MONTHLY]
        accounts.itemised(piece, rows, chosen.by_hours, keeper)
    return result


def time_sum(whole: Account, found: list[Stretch], keeper: Timekeeper) -> None:
    """Gives a sum of runs its times. Where one run follows another, they add up."""

    def longest(periods: list[Dated]) -> Times:
        return keeper.longest((each, entries_of(whole, each)) for each in periods)

    records = [each.dated for each in found]
    whole.total.sums |= longest(records)
    whole.total.add(keeper.outside())
    for row in whole.rows:
        day = row.periods[0].day
        own = [x for x in records if x.day == day and x.period.archive != frames.MONTHLY]
        row.figures.sums |= longest(own) if own and not row.is_hour else {}
    for name in times.NAMES:
        listed = sum(row.figures[name] for row in whole.rows)
        whole.rest.sums[name] = max(accounts.ZERO, whole.total[name] - listed)


def entries_of(account: Account, each: Dated) -> list[RunPeriod]:
    """What a record has of a run, or of a fluid."""
    pieces = (x for x in account.pieces or [account] if x.only is None or each.key in x.only)
    return [entry for x in pieces for entry in accounts.entries([each], (x.name, x.kind))]


def identify(found: list[Account]) -> None:
    """A run whose settings are lost carried the one known fluid of its standard density, if any."""
    known = [each for each in found if each.settings and each.fluid]
    for each in found:
        if not each.settings and each.kind not in (kinds.HEAT, kinds.PSYCHROMETER):
            alike = {x.fluid for x in known if _are_alike(_density(x), _density(each))}
            each.fluid = alike.pop() if len(alike) == 1 else each.fluid


def _density(account: Account) -> float:
    """Zero for water and steam."""
    volume = account.total.all("vc_m3")
    return float(account.total.all("mass_kg") / volume) if volume else 0.0


def _are_alike(one: float, other: float) -> bool:
    return abs(one - other) <= _SAME_DENSITY * other


def _circuit(account: Account, found: list[Account]) -> object:
    """Heat circuits are billed apart, unless one took the other's place."""
    if account.kind == kinds.HEAT and account.removed:
        present = [each for each in found if each.kind == kinds.HEAT and not each.removed]
        supply = account.settings.get("heat", {}).get("supply")
        same = [each for each in present if each.settings.get("heat", {}).get("supply") == supply]
        if len(heirs := same or present) == 1:
            account = heirs[0]
    return account.name, account.kind
