"""The gas in use: a line of page 1, and a page by days if it changed."""

from collections.abc import Iterator
from decimal import Decimal

from flowctl.billing.records import reading
from flowctl.billing.records.model import Period
from flowctl.billing.report import parameters, words
from flowctl.billing.report.accounts import Account
from flowctl.billing.report.act import Act
from flowctl.billing.report.fluids import MIXED
from flowctl.documents.blocks import NOTE, Block, Grid, Heading, Number, Paragraph
from flowctl.site.tree import Settings
from flowctl.text.locales import Locale

_PROPERTIES = {"standard_density_kg_m3": 4, "calorific_MJ_m3": 3}  # with their decimals
_IN_PASSPORT = ("nitrogen", "carbon_dioxide")  # the device only estimates the other components
_MOST_COLUMNS = 8  # of components
_MOST_GASES = 2  # on page 1 with their compositions


def facts(act: Act, t: Locale) -> Iterator[tuple[str, str]]:
    """Runs with the same gas share a line."""
    runs: dict[tuple[str, str], list[str]] = {}
    for account in act.pieces or act.accounts:
        if "gas" in account.settings and account.fluid != "steam" and MIXED not in account.fluid:
            texts = _properties(account, t), _composition(act, account, t)
            runs.setdefault(texts, []).append(account.name)
    for (properties, composition), names in runs.items():
        label = t._("Gas in use") + (f": {', '.join(names)}" if len(runs) > 1 else "")
        shown = [properties, composition * (len(runs) <= _MOST_GASES)]
        gases = (x.entry for x in act.bill.outcomes if x.correction.is_of_gas)
        if numbers := ", ".join(str(each.number) for each in gases if each.run in names):
            note = t._("This is the gas as metered; see the adjustments numbered {numbers}")
            shown.append(note.format(numbers=numbers))
        yield label, ". ".join(filter(None, shown))


def blocks(act: Act, t: Locale) -> Iterator[Block]:
    grids: list[tuple[list[str], Grid]] = []
    by_passport = {each.name for each in act.accounts if _has_passport(act, each)}
    for account in [] if act.selection.by_hours else act.accounts:
        if grid := _by_days(act, account, t):
            if same := next((names for names, other in grids if other == grid), None):
                same.append(account.name)
            else:
                grids.append(([account.name], grid))
    for names, grid in grids:
        yield Heading(t.pgettext("heading", "Gas in use") + f": {', '.join(names)}", new_page=True)
        yield grid
        note = t._("Each day's means. The main components are in mole %; daily.csv has them all.")
        if by_passport.intersection(names):
            note = t._(
                "Each day's means, with the components in mole %. A gas that is known by its "
                "passport has only the passport's figures."
            )
        yield Paragraph(note, NOTE)


def _gas_of(act: Act, account: Account, period: Period) -> Settings:
    run = act.folder.settings(period.configuration).get("run", {}).get(account.name)
    return (run or account.settings).get("gas", {})


def _has_passport(act: Act, account: Account) -> bool:
    """Whether a passport served on any of its days."""
    periods = (each.period for row in account.rows for each in row.periods)
    return any("passport" in _gas_of(act, account, each) for each in periods)


def _is_estimated(name: str, gas: Settings) -> bool:
    """Whether the device worked that figure out from a passport which does not have it."""
    if "passport" not in gas or name in ("standard_density_kg_m3", *_IN_PASSPORT):
        return False
    return name != "calorific_MJ_m3" or "calorific_value" not in gas["passport"]


def _properties(account: Account, t: Locale) -> str:
    texts = [parameters.word(account.fluid, t).capitalize()]
    for name, decimals in _PROPERTIES.items():
        if (mean := account.total.mean(name)) and not _is_estimated(name, account.settings["gas"]):
            what, _, unit = words.name(name, t).rpartition(", ")
            texts.append(f"{what.lower()} {Number(mean, decimals, t)}\xa0{unit}")
    return ", ".join(texts)


def _composition(act: Act, account: Account, t: Locale) -> str:
    gas = account.settings["gas"]
    if "passport" in gas:
        label = t._("By its passport at the close, mole %")
        shares = {name: gas["passport"].get(name, 0) for name in _IN_PASSPORT}
    elif (
        account.fluid == "natural_gas"
        and not _has_passport(act, account)
        and (shares := act.composition(account))
    ):
        label = t._("Mean composition, mole %")
    else:
        label = t._("As entered at the close, mole %")
        shares = {} if "chromatograph" in gas else gas.get("mole_percent", {})
    ordered = sorted(shares.items(), key=lambda each: -each[1])
    texts = [f"{parameters.word(name, t)}\xa0{Number(Decimal(x), 3, t)}" for name, x in ordered]
    return f"{label}: {'; '.join(texts)}" if texts else ""


def _by_days(act: Act, account: Account, t: Locale) -> Grid | None:
    if "gas" not in account.settings:
        return None
    mean = act.composition(account)
    gases = [_gas_of(act, account, row.periods[-1].period) for row in account.rows]
    known = [x for x in (*_PROPERTIES, *mean) if not all(_is_estimated(x, gas) for gas in gases)]
    properties = [name for name in known if name in _PROPERTIES]
    components = sorted(mean.keys() & known, key=lambda x: (-mean[x], x))[:_MOST_COLUMNS]
    rows = []
    for row, gas in zip(account.rows, gases, strict=True):
        days = [reading.composition(each.period, account.name) for each in row.periods]
        shares = next((each for each in reversed(days) if each), {})
        values = {name: row.figures.mean(name) for name in properties}
        values |= {name: shares.get(name, Decimal(0)) if shares else None for name in components}
        if any(values.values()):
            cells = (
                "–"
                if x is None or _is_estimated(name, gas)
                else Number(x, _PROPERTIES.get(name, 3), t)
                for name, x in values.items()
            )
            rows.append([t.date(row.periods[0].day), *cells])
    if len({tuple(row[1:]) for row in rows}) < 2:
        return None
    headings = [words.name(name, t) for name in properties]
    headings += [parameters.word(name, t) for name in components]
    return Grid([t._("Day"), *headings], rows, dense=True)
