"""The warnings that stand directly under a report's total."""

from collections.abc import Iterator
from decimal import Decimal

from flowcomputer.records import codes, frames
from flowctl.billing.records import times
from flowctl.billing.records.succession import Succession
from flowctl.billing.report import adjusted, check_meters, conditions, fluids, indexes, terms, words
from flowctl.billing.report.accounts import DISTURBED, UNCONVERTED, Account
from flowctl.billing.report.act import Act
from flowctl.documents.blocks import Number
from flowctl.text.locales import Locale

Warnings = Iterator[tuple[str, str]]  # each has a lead, and the rest


def warnings(act: Act, t: Locale) -> Warnings:
    own = (
        indexes.warnings,
        check_meters.warnings,
        _maintenance,
        _pipes,
        _incomplete,
        _boards,
        _changes,
        _parts_in_total,
    )
    for kind in (_uncounted, adjusted.warnings, terms.warnings, *own):
        yield from kind(act, t)


def uncounted_time(account: Account, t: Locale) -> str:
    bound = t._("at most ") * (account.total[times.AT_MOST] > 0)
    return bound + words.duration(max(Decimal(1), account.total[times.UNCOUNTED]))


def _uncounted(act: Act, t: Locale) -> Warnings:
    if act.all_counted:
        return
    runs: dict[str, list[str]] = {}
    for each in act.in_total:
        # The device gives an outage that it cannot time one second.
        if each.total[times.UNCOUNTED] > act.untimed_outage:
            runs.setdefault(uncounted_time(each, t), []).append(each.name)
    texts = [f"{', '.join(names)} – {time}" for time, names in runs.items()]
    if act.untimed_outage:
        texts.append(t._("an outage of unknown length"))
    yield (
        t._("Some time was not counted."),
        t._("Uncounted, h:min:s: ")
        + "; ".join(texts)
        + _remedy(act, t)
        + "".join(_unconverted(act, each, t) for each in act.in_total)
        + act.selection.lacking
        * t._(
            " Where records are absent, the total has what the readings show, and their time "
            "is listed because it may have had an outage."
        ),
    )


def _remedy(act: Act, t: Locale) -> str:
    left = [(each, adjusted.unestimated(act, each)) for each in act.in_total]
    if all(time == each.total[times.UNCOUNTED] for each, time in left):
        return t._(". What passed then is not in the total. Add what your contract says.")
    texts = [f"{each.name} – {words.duration(time)}" for each, time in left if time >= 1]
    if act.untimed_outage:
        texts.append(t._("an outage of unknown length"))
    if not texts:
        return t._(". Estimates among the adjustments cover all of it.")
    return t._(
        ". Estimates cover a part. Add what your contract says for the rest: {runs}."
    ).format(runs="; ".join(texts))


def _maintenance(act: Act, t: Locale) -> Warnings:
    if runs := act.in_maintenance:
        time = words.duration(max(each.total[times.MAINTENANCE] for each in runs))
        yield (
            t._("The device was in maintenance."),
            t._(
                "What passed in that time, {time}, is not in the total. Ask the engineer whether "
                "it was real flow."
            ).format(time=time),
        )


def _unconverted(act: Act, account: Account, t: Locale) -> str:
    """An earlier record has no counter of it. It is then all the disturbed volume, or a part."""
    total = account.total
    volume, bound = total[UNCONVERTED], ""
    linear = account.settings.get("meter", {}).get("measures") == "volume"
    if not volume and linear and total[times.UNCOUNTED] > total[times.OUTAGE]:
        old = any(x.period.downtime is None for row in account.rows for x in row.periods)
        volume = total[DISTURBED + "v_m3"] * old
        bound = t._("at most ") * bool(total[DISTURBED + "mass_kg"])
    estimated = total[times.UNCOUNTED] >= 1 > adjusted.unestimated(act, account)
    if not volume or estimated:
        return ""
    amount = bound + Number(volume, 3, t)
    return t._(
        " While an input had failed, the meter of {run} measured {amount}\xa0m³ at line "
        "conditions, which is left unconverted."
    ).format(run=account.name, amount=amount)


def _pipes(act: Act, t: Locale) -> Warnings:
    found = (x for x in act.faults if x.name in ("return_stopped", "negative_heat", "imbalance"))
    if texts := dict.fromkeys(f"{x.run}: {words.name(x.name, t).lower()}" for x in found):
        yield (
            t._("A circuit's meters disagreed."),
            "; ".join(texts)
            + t._(". The heat of that time is not to be relied on; the journal has the times."),
        )


def _incomplete(act: Act, t: Locale) -> Warnings:
    chosen, incomplete = act.selection, t._("Incomplete.")
    start, end = (t.moment(act.local(each)) for each in (chosen.start, chosen.end))
    reasons = []
    if chosen.late:
        reasons.append(t._("Metering began on {start}.").format(start=start))
    if not chosen.closed:
        reasons.append(t._("The records end on {end}.").format(end=end))
    if chosen.lacking:
        reasons.append(t._("Some of the period's records are not in the folder."))
    if not all(map(act.log_is_whole, (frames.EVENTS, frames.ALARMS))):
        reasons.append(
            t._("Some entries of the logs are not in the folder. No total depends on them.")
        )
    if reasons:
        yield incomplete, " ".join(reasons)


def _boards(act: Act, t: Locale) -> Warnings:
    replaced = [each for each in act.events if each.code == codes.PROCESSOR_REPLACED]
    held = {each.identity["serial"] for each in act.folder.boards}
    for each in replaced:
        if each.old not in held:
            yield (
                t._("The board was replaced."),
                t._(
                    "Do not add a report of the old board, {serial}: some gas would be in both. "
                    "Make one report from the folders of the two boards."
                ).format(serial=each.old),
            )
    if (
        any(each.code == codes.FIRST_START and each.number > 1 for each in act.events)
        and len(held) > 1
    ):
        yield (
            t._("The board was replaced."),
            t._("The new one's readings began at zero."),
        )
    if isinstance(act.folder, Succession) and act.folder.tested:
        yield (
            t._("Two boards metered at once."),
            t._("Until the old one stopped, only its records are used."),
        )


def _changes(act: Act, t: Locale) -> Warnings:
    chosen = act.selection
    carried = {(each.name, each.kind): each.fluid for each in act.accounts}
    names = (each.name for each in act.pieces if each.fluid != carried[each.name, each.kind])
    if changed := ", ".join(dict.fromkeys(names)):
        mixed = any(fluids.MIXED in each.fluid for each in act.fluids)
        yield (
            t._("The fluid changed: {runs}.").format(runs=changed),
            t._("Bill the totals above apart.")
            + mixed
            * t._(" The record in which it changed has both fluids, and a total of its own."),
        )
    if len(act.parts) > 1:
        yield (
            t._("The standard conditions changed."),
            t._("Bill the parts above apart. The readings and tables below add them unconverted."),
        )
    if any(each.moved and not each.period.is_empty for each in (*chosen.basis, *chosen.rows)):
        yield (
            t._("The clock was wrong for a time."),
            t._("What was metered then is in this report, marked, and in no other."),
        )
    if restarted := ", ".join(each.name for each in act.accounts if each.restarted):
        yield (
            t._("Totals were lost or restored: {runs}.").format(runs=restarted),
            t._("The total is the sum of the records, and not the difference of the readings."),
        )
    begun = [
        each for each in chosen.basis if each.period.format < 2 or "upgraded" in each.period.flags
    ]
    if begun and any(each.total.all("energy_MJ") for each in act.accounts):
        yield (
            t._("Energy is of a part of the period."),
            t._("It is counted from the firmware's upgrade."),
        )
    if not act.settings_known:
        yield (
            t._("Some settings of that time are unknown."),
            t._("The standard conditions and the parties are taken from later ones."),
        )


def _parts_in_total(act: Act, t: Locale) -> Warnings:
    """No record divides an hour, so gas from before the change is taken as the new key says."""
    found = []
    for event in act.events:
        if event.code == codes.CONFIGURATION_CHANGED and event.old:
            old, new = (act.folder.settings(x).get("run", {}) for x in (event.old, event.new))
            found += [
                f"{name} – {t.moment(event.moment)}"
                for name in dict.fromkeys(each.name for each in act.accounts)
                if name in old and name in new
                if conditions.sign_of(old[name]) != conditions.sign_of(new[name])
            ]
    if found:
        advice = t._(
            "{changes}. The change applies to the whole hour in which it was made, or to the "
            "whole day if the folder lacks that day's hours."
        )
        yield t._("A run's part in the total changed."), advice.format(changes="; ".join(found))
