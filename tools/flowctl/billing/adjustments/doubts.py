"""Signs that a new entry has a slip in it, or does not do what its author expects."""

from collections.abc import Iterator, Sequence

from flowctl.billing.adjustments import corrections, effects, entries, hours
from flowctl.billing.adjustments.effects import Effect, Outcome
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.timeline import DAY
from flowctl.i18n import _
from flowctl.site import values
from flowctl.site.tree import find

_LIKELY_PERCENT = 10  # of a correction
_LIKELY_TIMES = 2  # an estimated hour, over the greatest that was metered near it
_NEAR = 7 * DAY
_LIKELY_AHEAD = 31 * DAY  # of the records' end
_LIKELY_MONTHS = 12  # from the hours to their bill


def of(folder: Folder, outcomes: Sequence[Outcome]) -> list[str]:
    """Of the entries that one form makes, one for each run."""
    found = list(_of_runs(outcomes))
    for outcome in outcomes:
        entry = outcome.entry
        for key, written in entry.settings.items():
            found += values.doubts(find(outcome.tree, f"run.{entry.run}.{key}")[0], key, written)
        found += _of_dates(folder, outcome)
        found += _of_estimate(folder, outcome) if entry.estimate else _of_correction(outcome)
        message = _('this takes more off run "{name}" than was metered in those hours')
        found += [message.format(name=name) for name in outcome.overdrawn]
        if outcome.is_approximate:
            found.append(_("this correction depends on the flow, so its effect is approximate"))
    return list(dict.fromkeys(found))


def _of_runs(outcomes: Sequence[Outcome]) -> Iterator[str]:
    runs = [each.entry.run for each in outcomes]
    message = _('run "{name}" reads the same transmitter, and needs an entry of its own')
    for each in outcomes:
        shared = corrections.sharing(each.entry, each.tree)
        yield from (message.format(name=name) for name in shared if name not in runs)
    estimate = outcomes[0].entry.estimate
    if len(runs) > 1 and estimate and estimate.rule != entries.MEAN_OF_DAYS:
        message = _("each of the {count} runs gets the whole figure; it is not shared between them")
        yield message.format(count=len(runs))


def _of_dates(folder: Folder, outcome: Outcome) -> Iterator[str]:
    if outcome.end > folder.hours_end() + _LIKELY_AHEAD:
        message = _("it goes on until {day}, so it will change bills that are yet to come")
        yield message.format(day=f"{folder.local(outcome.end):%Y-%m-%d}")
    month = outcome.entry.bill_in
    if month and month.since(folder.calendar().month_at(outcome.end - 1)) > _LIKELY_MONTHS:
        yield _("it is not billed until {month}; check the year").format(month=month)


def _of_correction(outcome: Outcome) -> Iterator[str]:
    message = _(
        'this changes the quantity of run "{name}" in those hours by {percent:+.0f} %; '
        "check each figure and its unit before you save"
    )
    for name, own in effects.by_run(outcome.effects).items():
        sums = effects.total(own)
        metered = {x: effects.metered(own, x) for x in effects.BILLED}
        shares = [100 * float(sums[x]) / amount for x, amount in metered.items() if amount]
        if abs(share := max(shares, key=abs, default=0)) > _LIKELY_PERCENT:
            yield message.format(name=name, percent=share)


def _of_estimate(folder: Folder, outcome: Outcome) -> Iterator[str]:
    entry, mean = outcome.entry, outcome.mean
    if (
        mean
        and entry.estimate
        and (days := (mean.last - mean.first).days + 1) < entry.estimate.days
    ):
        message = _("the station is younger than that; days in the mean: {count}")
        yield message.format(count=days)
    if (times := _over_the_metered(folder, outcome.effects)) > _LIKELY_TIMES:
        message = _(
            'this bills run "{name}" {times:.0f} times as much in an hour as it metered in any '
            "hour near it; check the figure and its unit before you save"
        )
        yield message.format(name=entry.run, times=times)


def _over_the_metered(folder: Folder, own: Sequence[Effect]) -> float:
    """Their greatest hour, over the greatest that their run metered in the days around them."""
    if not own:
        return 0.0
    near = hours.between(folder, own[0].hour.start - _NEAR, own[-1].hour.end + _NEAR)
    metered = [hour.metered(run) for hour in near if (run := hour.run(own[0].run))]
    peaks = {name: max(each.get(name, 0.0) for each in metered) for name in effects.BILLED}
    shares = (float(x.amounts.get(name, 0)) / y for x in own for name, y in peaks.items() if y > 0)
    return max(shares, default=0.0)
