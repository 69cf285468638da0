"""A report as plain data, for JSON. Its keys are the CSV files' columns."""

import json
from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import Any

from flowcomputer.records import frames, kinds
from flowctl.billing.adjustments import effects
from flowctl.billing.adjustments.editing import Proposal
from flowctl.billing.adjustments.effects import Effect, Outcome
from flowctl.billing.contract import Contract
from flowctl.billing.records import columns, times
from flowctl.billing.records.folder import Folder
from flowctl.billing.report import check_meters, conditions, indexes, posting
from flowctl.billing.report.accounts import (
    ADJUSTMENT,
    DISTURBED,
    MAINTENANCE,
    REVERSE,
    UNCONVERTED,
    ZERO,
    Account,
    Figures,
    Row,
)
from flowctl.billing.report.act import Act
from flowctl.billing.report.conditions import Part
from flowctl.billing.report.fluids import MIXED
from flowctl.site import values

Data = dict[str, Any]

_PLACES = Decimal("0.000001")


def of(act: Act) -> Data:
    """Quantities are Decimal, and times are texts in ISO 8601."""
    chosen, verdict, audit = act.selection, act.verdict, act.recalculation

    def time(seconds: int | None) -> str | None:
        return None if seconds is None else act.local(seconds).isoformat()

    return {
        "site": act.station,
        "serial": act.folder.identity["serial"],
        "supplier": act.site.get("supplier"),
        "consumer": act.site.get("consumer"),
        "first": str(chosen.first),
        "last": str(chosen.last),
        "start": time(chosen.start),
        "end": time(chosen.end),
        "verified": act.verified,
        "complete": act.complete,
        "closed": chosen.closed,
        "fingerprint": verdict.fingerprint or None,
        "problems": list(verdict.problems),
        "notes": list(verdict.notes),
        "audit": audit and vars(audit),
        "outages": [
            {"start": time(x.start), "end": time(x.end), "cause": x.cause, "seconds": x.seconds}
            for x in act.outages
        ],
        "alarms": [
            {"run": x.run, "alarm": x.name, "start": time(x.start), "end": time(x.end)}
            | {"seconds": x.seconds, "repeats": x.repeats}
            for x in act.faults
        ],
        "totals": [
            {"fluid": x.fluid, "runs": x.members or [x.name], **_sums(x, x.total)}
            | _uncounted(x.total)
            | {"conditions": _conditions(act, x)}
            | {"subtracted": [piece.name for piece in x.pieces if piece.sign < 0]}
            for x in act.fluids
        ],
        "runs": [_run(act, each) for each in act.accounts],
        "all_counted": act.all_counted,
        "untimed_outage": act.untimed_outage,
        "key_confirmed": verdict.key_confirmed,
        "file_problems": list(verdict.file_problems),
        "events_whole": act.log_is_whole(frames.EVENTS),
        "alarms_whole": act.log_is_whole(frames.ALARMS),
        "journal_end": time(max(act.journal_end, chosen.end)),
        "serials": [each.identity["serial"] for each in act.folder.boards],
        "adjustments": [adjustment(act.folder, x, act.bill.has) for x in act.bill.outcomes],
        "contract": _contract(act),
        "check_meters": [_comparison(each) for each in check_meters.comparisons(act)],
    }


def adjustment(folder: Folder, outcome: Outcome, billed: Callable[[Effect], bool] = bool) -> Data:
    """Its sums are of its own run. They leave out the effects that are not `billed` here."""
    entry = outcome.entry

    def time(seconds: int) -> str:
        return folder.local(seconds).isoformat()

    def sums(found: Iterable[Effect], kind: int) -> Data:
        return _adjustments(Figures(posting.named(found)), kind)

    def run(name: str, kind: int, days: dict[date, list[Effect]]) -> Data:
        rows = [
            {
                "day": day.isoformat(),
                "billed_in": str(own[0].billed_in),
                "billed_here": billed(own[0]),
            }
            | sums(own, kind)
            | {"estimated_s": round(sum(each.seconds for each in own), 3)}
            for day, own in days.items()
        ]
        return {"name": name, **sums(filter(billed, chain(*days.values())), kind), "days": rows}

    own = [each for each in outcome.effects if each.run == entry.run]
    written = {values.fold(key): value for key, value in entry.written.items()}[entry.kind]
    return {
        "number": entry.number,
        "run": entry.run,
        "from": time(outcome.start),
        "to": time(outcome.end),
        "reason": entry.reason,
        "author": entry.author,
        "kind": entry.kind,
        entry.kind: json.loads(json.dumps(written, default=str), parse_constant=str),
        "bill_in": entry.bill_in and str(entry.bill_in),
        "withdrawn": entry.withdrawn,
        **sums(filter(billed, own), own[0].kind if own else kinds.NOZZLE),
        "runs": [run(*key, days) for key, days in effects.by_days(outcome.effects).items()],
        "not_recalculated": [
            {"run": x.run, "start": time(x.start), "end": time(x.end), "why": x.why}
            for x in outcome.omissions
        ],
    }


def proposal(folder: Folder, proposed: Proposal) -> Data:
    return {
        "adjustments": [adjustment(folder, each) for each in proposed.outcomes],
        "changes": [
            {"month": str(month), "run": run} | {ADJUSTMENT + name: x for name, x in sums.items()}
            for (month, run, _kind), sums in proposed.difference.items()
        ],
        "warnings": proposed.warnings,
    }


def _contract(act: Act) -> Data | None:
    terms, over = act.contract, act.over_limit
    if terms == Contract():
        return None
    return {
        "number": terms.number or None,
        "daily_limit_m3": terms.daily_limit,
        "over_limit_m3": None if over is None else sum((x for _, x in over.values()), ZERO),
        "days_over_limit": [
            {"day": day.isoformat(), "billed_vc_m3": billed, "over_limit_m3": excess}
            for day, (billed, excess) in (over or {}).items()
        ],
        "instruments": [
            {
                key: x.isoformat() if isinstance(x, date) else x or None
                for key, x in vars(each).items()
            }
            | {"expired": each.expired_by(act.last_date)}
            for each in terms.instruments
        ],
    }


def _run(act: Act, account: Account) -> Data:
    data: Data = {"name": account.name, "type": kinds.TYPES[account.kind]}
    carried = (x.fluid for x in act.pieces if (x.name, x.kind) == (account.name, account.kind))
    names = dict.fromkeys(name for each in carried for name in each.split(MIXED))
    data["fluid"] = MIXED.join(names) or account.fluid
    data |= _figures(account, account.total)
    for name in dict.fromkeys(["vc_m3", *columns.quantities(account.kind), REVERSE]):
        data[f"opening_{name}"] = account.opening.get(name)
        data[f"closing_{name}"] = account.closing.get(name)
    shares = {} if "passport" in account.settings.get("gas", {}) else act.composition(account)
    return data | {
        "restarted": account.restarted,
        "mole_percent": {name: share.quantize(_PLACES) for name, share in shares.items()},
        "conditions": _conditions(act, account),
        "hours" if act.selection.by_hours else "days": [
            _row(act, account, x) for x in account.rows
        ],
        "not_itemised": _sums(account, account.rest) if account.has_rest else None,
        "in_total": next(word for word, sign in conditions.SIGNS.items() if sign == account.sign),
        **_meters(act, indexes.meters(act, account)),
    }


def _meters(act: Act, meters: list[indexes.Meter]) -> Data:
    return {
        "opening_index_m3": meters[0].opening if meters else None,
        "closing_index_m3": meters[-1].closing if meters else None,
        "meters": [
            {
                "serial": meter.serial or None,
                "from": meter.fitted and act.local(meter.fitted).isoformat(),
                "opening_index_m3": meter.opening,
                "closing_index_m3": meter.closing,
                "passed_m3": meter.passed,
                "missed_m3": meter.missed,
                "entries": [
                    {
                        "time": act.local(x.time).isoformat(),
                        "index_m3": x.index,
                        "missed_m3": x.missed,
                    }
                    for x in meter.entries
                ],
            }
            for meter in meters
        ],
    }


def _comparison(found: check_meters.Comparison) -> Data:
    def figures(each: check_meters.Difference) -> Data:
        return {"duty": each.duty, "check": each.check, "difference_percent": each.percent}

    return {
        "run": found.check.name,
        "duty_runs": found.duty_runs,
        "quantity": found.quantity,
        "limit_percent": found.limit,
        **figures(found.whole),
        "days": [
            {"day": day.isoformat(), **figures(each), "beyond_limit": each.beyond(found.limit)}
            for day, each in found.days.items()
        ],
    }


def _conditions(act: Act, account: Account) -> list[Data]:
    return [_part(part) | _sums(account, act.share(account, part)) for part in act.parts]


def _part(part: Part) -> Data:
    """What changed within a single record has no one value."""
    values: dict[str, set[Any]] = {
        "reference_temperature_C": {round(x.reference_temperature - 273.15, 2) for x in part},
        "calorific_value": {x.calorific_value for x in part},
        "combustion_temperature_C": {round(x.combustion_temperature - 273.15, 2) for x in part},
    }
    return {key: each.pop() if len(each) == 1 else None for key, each in values.items()}


def _row(act: Act, account: Account, row: Row) -> Data:
    return {
        "day": row.periods[0].day.isoformat(),
        "start": act.local(row.periods[0].start).isoformat(),
        "end": act.local(row.periods[-1].end).isoformat(),
        **_figures(account, row.figures),
        "flags": row.flags,
        "records": [each.number for each in row.periods],
    }


def _sums(account: Account, figures: Figures) -> Data:
    data: Data = {}
    for name in _quantities(account.kind):
        data[f"all_{name}"] = figures.all(name)
        data |= {prefix + name: figures[prefix + name] for prefix in ("", DISTURBED, MAINTENANCE)}
    for unit, size in columns.MJ_PER_HEAT_UNIT.items() if account.kind == kinds.HEAT else ():
        for prefix in ("all_", "", DISTURBED):
            data[f"{prefix}heat_{unit}"] = round(data[f"{prefix}heat_MJ"] / size, 9)
    data |= {REVERSE: figures[REVERSE]} | _adjustments(figures, account.kind)
    billed = {name: figures.billed(name) for name in _quantities(account.kind)}
    return data | _named("billed_", billed)


def _quantities(kind: int) -> list[str]:
    return list(dict.fromkeys([*columns.FLOWS, *columns.quantities(kind)]))


def _adjustments(figures: Figures, kind: int) -> Data:
    return _named(ADJUSTMENT, {name: figures[ADJUSTMENT + name] for name in _quantities(kind)})


def _named(prefix: str, amounts: dict[str, Decimal]) -> Data:
    """With heat in each of its units."""
    for unit, size in columns.MJ_PER_HEAT_UNIT.items() if "heat_MJ" in amounts else ():
        amounts[f"heat_{unit}"] = round(amounts["heat_MJ"] / size, 9)
    return {prefix + name: amount for name, amount in amounts.items()}


def _figures(account: Account, figures: Figures) -> Data:
    means = {name: figures.mean(name) for name in columns.weights(account.kind)}
    return (
        _sums(account, figures)
        | {name: mean if mean is None else mean.quantize(_PLACES) for name, mean in means.items()}
        | {name: figures[name] for name in kinds.TIME_NAMES.split()}
        | {name: figures[name] for name in times.DIVISION}
        | {name: figures[name] for name in columns.LIMIT_COLUMNS if account.kind == kinds.HEAT}
        | _uncounted(figures)
    )


def _uncounted(figures: Figures) -> Data:
    data: Data = {name: figures[name] for name in (times.UNCOUNTED, times.OUTAGE, UNCONVERTED)}
    return data | {"uncounted_at_most": figures[times.AT_MOST] > 0}
