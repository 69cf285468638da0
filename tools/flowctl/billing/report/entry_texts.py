"""An adjustment in words: for the act, and for whoever is about to save it."""

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal

from flowctl.billing.adjustments import effects, entries
from flowctl.billing.adjustments.editing import Proposal
from flowctl.billing.adjustments.effects import Effect, Outcome, Sums
from flowctl.billing.adjustments.entries import Estimate, Measure
from flowctl.billing.records import columns
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.model import Month
from flowctl.billing.report import conditions, journal, parameters, sheets, words
from flowctl.billing.report.accounts import ZERO, Account, Figures
from flowctl.documents.blocks import Block, Facts, Grid, Heading, Paragraph
from flowctl.site import changes, provision
from flowctl.text.locales import Locale

_MOST_STRETCHES = 12  # that are named for one reason


def title(folder: Folder, outcome: Outcome, t: Locale) -> str:
    entry, span = outcome.entry, stretch(folder, outcome.start, outcome.end, t)
    return t._("Entry {number}").format(number=entry.number) + f": {entry.run}, {span}"


def stretch(folder: Folder, start: int, end: int, t: Locale) -> str:
    return " – ".join(t.moment(folder.local(each)) for each in (start, end))


def method(t: Locale) -> str:
    return t._(
        "Each hour is multiplied by a ratio: its flow at the true mean readings under the right "
        "settings, over its flow at the recorded means under the recorded settings. A circuit's "
        "heat follows from its corrected pipes. Entries that overlap are applied together, and "
        "each is shown with what it adds to those before it."
    )


def _facts(
    folder: Folder, outcome: Outcome, t: Locale, billed: Callable[[Effect], bool]
) -> list[tuple[str, str]]:
    entry = outcome.entry
    here, later = ([x for x in outcome.effects if billed(x) == wanted] for wanted in (True, False))
    rows = [
        (t._("Reason"), entry.reason),
        (t._("Author"), entry.author),
        (t._("What is corrected"), "\n".join(_corrected(outcome, t))),
        (t._("How it is calculated"), _calculation(folder, outcome, t)),
        (t._("Effect"), _effects(folder, here, t) or ("" if later else t._("None"))),
        (t._("Effect, billed later"), _effects(folder, later, t)),
        (t._("It may be off by"), _doubt(folder, outcome, t)),
        (t._("Billed in the act for"), _month(entry.bill_in, t) if entry.bill_in else ""),
        (t._("Left as metered"), "\n".join(_omitted(folder, outcome, t))),
    ]
    if entry.withdrawn:
        rows[2:] = [(t._("Withdrawn"), entry.withdrawal or t._("It is in no act"))]
    return [(label, text) for label, text in rows if text]


def described(
    folder: Folder, outcome: Outcome, t: Locale, billed: Callable[[Effect], bool] = bool
) -> list[Block]:
    """Effects that are not `billed` here are given apart."""
    heading = Heading(title(folder, outcome, t), minor=True)
    return [heading, Facts.of(_facts(folder, outcome, t, billed), 0.22)]


def preview(folder: Folder, proposal: Proposal, t: Locale) -> Iterator[Block]:
    for outcome in proposal.outcomes:
        yield from described(folder, outcome, t)
    yield Heading(t._("How the bill changes"))
    if not proposal.difference:
        yield Paragraph(t._("It does not change."))
        return
    rows = [
        [_month(month, t), _part(folder, run, t), _amounts(_account(folder, run, kind), sums, t)]
        for (month, run, kind), sums in proposal.difference.items()
    ]
    yield Grid([t._("Act"), t._("Run"), t._("Change")], rows, (0, 1, 2), (2,))
    for (run, kind), days in effects.by_days(
        y for x in proposal.outcomes for y in x.effects
    ).items():
        account = _account(folder, run, kind, [x for each in days.values() for x in each])
        names = _shown(account, effects.total(x for each in days.values() for x in each))
        rows = [
            [t.date(day), *(sheets.change(account, x, effects.total(own)[x], t) for x in names)]
            for day, own in days.items()
        ]
        yield Heading(t._("{run}: the effect by days").format(run=run))
        yield Grid([t._("Day"), *(words.name(sheets.shown_as(account, x), t) for x in names)], rows)


def _part(folder: Folder, run: str, t: Locale) -> str:
    """Its name, and how it goes into the total if it is not added."""
    sign = conditions.sign_of(folder.settings().get("run", {}).get(run, {}))
    how = t._("Subtracted from the total") if sign else t._("Not in the total")
    return run if sign > 0 else f"{run} ({how.lower()})"


def _doubt(folder: Folder, outcome: Outcome, t: Locale) -> str:
    if not outcome.is_approximate:
        return ""
    own = outcome.own
    account = _account(folder, own[0].run, own[0].kind, own)
    main = account.quantities[0]
    amount = sheets.amount(account, main, Decimal(outcome.doubt[main]), t)
    return t._(
        "Up to about {amount}. The correction depends on the flow, and the records do not show "
        "how the flow varied within each hour."
    ).format(amount=f"{amount}\xa0{words.unit(sheets.shown_as(account, main), t)}")


def _corrected(outcome: Outcome, t: Locale) -> Iterator[str]:
    entry, was = outcome.entry, changes.flatten(outcome.tree)
    if entry.gas_file:
        yield t._("The gas, by the file {name}").format(name=entry.gas_file)
    for key, value in outcome.correction.settings.items():
        if value is not None:
            name = parameters.path(key.split(".", 2)[2], t)
            text = f"{name}: {_setting(key, value, t)}"
            if key in was and not key.endswith("mole_percent"):
                text += t._(", in place of {old}").format(old=_setting(key, was[key], t))
            yield text
    for instrument, error in entry.errors.items():
        yield t._("{instrument}: the reading less the true value is {error}").format(
            instrument=parameters.path(instrument, t),
            error="+" * (error.value > 0) + _measure(error, t),
        )
    if entry.estimate:
        both = t._("The uncounted time, and what was metered as disturbed")
        yield both if entry.estimate.disturbed else t._("The uncounted time")


def _setting(key: str, value: object, t: Locale) -> str:
    return journal.setting(key, value if isinstance(value, str) else provision.json_text(value), t)


def _measure(measure: Measure, t: Locale) -> str:
    return t.quantity(*measure, digits=12)


def _calculation(folder: Folder, outcome: Outcome, t: Locale) -> str:
    own = outcome.own
    if outcome.entry.estimate:
        return _estimate(folder, outcome, outcome.entry.estimate, own, t)
    if not own:
        return ""
    text = t._("By the ratio of flows; hours recalculated: {count}").format(count=len(own))
    main = _account(folder, own[0].run, own[0].kind, own).quantities[0]
    if metered := effects.metered(own, main):
        share = 100 * float(effects.total(own)[main]) / metered
        percent = "+" * (round(share, 3) > 0) + t.number(share, 3)
        text += t._("; they change by {percent}\xa0% on the whole").format(percent=percent)
    return text


def _estimate(
    folder: Folder, outcome: Outcome, rule: Estimate, own: list[Effect], t: Locale
) -> str:
    time = words.duration(sum(each.seconds for each in own))
    if rule.rule == entries.RATE:
        text = t._("{rate} for {time} (h:min:s)").format(rate=_measure(rule.measure, t), time=time)
    elif rule.rule == entries.MEAN_OF_DAYS:
        if not (own and (mean := outcome.mean)):
            return ""
        account = _account(folder, own[0].run, own[0].kind, own)
        main = account.quantities[0]
        amount = sheets.amount(account, main, Decimal(mean.amounts[main]), t)
        text = t._(
            "The mean rate of the days {first} – {last}, which had {amount} in {counted} of "
            "counted time, for {time} (h:min:s)"
        ).format(
            first=t.date(mean.first),
            last=t.date(mean.last),
            amount=f"{amount}\xa0{words.unit(sheets.shown_as(account, main), t)}",
            counted=words.duration(mean.seconds),
            time=time,
        )
    else:
        text = (
            t._("{amount} in all, shared evenly over the entry's hours, for none is uncounted")
            if outcome.spread
            else t._("{amount} in all, shared by time; here, that of {time} (h:min:s)")
        ).format(amount=_measure(rule.measure, t), time=time)
    if rule.rule == entries.ACTUAL_VOLUME:
        text += t._(". It is at line conditions, and is converted as in the last normal hour")
    return text + t._(", less the disturbed quantity") * rule.disturbed


def _effects(folder: Folder, found: list[Effect], t: Locale) -> str:
    runs: dict[tuple[str, int], list[Effect]] = {}
    for each in found:
        runs.setdefault((each.run, each.kind), []).append(each)
    texts = {
        run: _amounts(_account(folder, run, kind, own), effects.total(own), t)
        for (run, kind), own in runs.items()
    }
    return "\n".join(f"{run}: {text}" for run, text in texts.items())


def _amounts(account: Account, sums: Sums, t: Locale) -> str:
    return "; ".join(
        f"{sheets.change(account, x, sums[x], t)}\xa0{words.unit(sheets.shown_as(account, x), t)}"
        for x in _shown(account, sums)
    )


def _shown(account: Account, sums: Sums) -> list[str]:
    """Without the volume at line conditions, and a circuit's masses, which its pipes have."""
    names = [x for x in ("heat_MJ", *columns.FLOWS) if x != "v_m3" and sums.get(x, ZERO)]
    return names or [x for x in account.quantities[:1] if x in sums]


def _account(folder: Folder, run: str, kind: int, own: Iterable[Effect] = ()) -> Account:
    """One that knows the run's fluid and its unit of heat, and has no figures."""
    account = Account(run, kind, [], Figures(), Figures())
    digest = next((each.hour.period.configuration for each in own), "")
    account.take_settings(folder.settings(digest))
    return account


def _omitted(folder: Folder, outcome: Outcome, t: Locale) -> Iterator[str]:
    reasons: dict[tuple[str, str], list[str]] = {}
    for each in outcome.omissions:
        reasons.setdefault((each.run, each.why), []).append(
            stretch(folder, each.start, each.end, t)
        )
    for (run, why), spans in reasons.items():
        text = "; ".join(spans[:_MOST_STRETCHES])
        if left := len(spans[_MOST_STRETCHES:]):
            text += t._("; further ones, which the JSON report has: {count}").format(count=left)
        yield f"{run}, {t._(why)}: {text}"


def _month(month: Month, t: Locale) -> str:
    return t.month(month.year, month.month)
