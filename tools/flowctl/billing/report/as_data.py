"""A report as plain data, for JSON. Its keys are the CSV files' columns."""

from decimal import Decimal
from typing import Any

from flowcomputer.records import frames, kinds
from flowctl.billing.records import columns
from flowctl.billing.report import times
from flowctl.billing.report.accounts import (
    DISTURBED,
    MAINTENANCE,
    REVERSE,
    UNCONVERTED,
    Account,
    Figures,
    Row,
)
from flowctl.billing.report.act import Act
from flowctl.billing.report.conditions import Part
from flowctl.billing.report.fluids import MIXED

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
    for name in dict.fromkeys([*columns.FLOWS, *columns.quantities(account.kind)]):
        data[f"all_{name}"] = figures.all(name)
        data |= {prefix + name: figures[prefix + name] for prefix in ("", DISTURBED, MAINTENANCE)}
    for unit, size in columns.MJ_PER_HEAT_UNIT.items() if account.kind == kinds.HEAT else ():
        for prefix in ("all_", "", DISTURBED):
            data[f"{prefix}heat_{unit}"] = round(data[f"{prefix}heat_MJ"] / size, 9)
    return data | {REVERSE: figures[REVERSE]}


def _figures(account: Account, figures: Figures) -> Data:
    means = {name: figures.mean(name) for name in columns.weights(account.kind)}
    return (
        _sums(account, figures)
        | {name: mean if mean is None else mean.quantize(_PLACES) for name, mean in means.items()}
        | {name: figures[name] for name in kinds.TIME_NAMES.split()}
        | {name: figures[name] for name in times.DIVISION}
        | _uncounted(figures)
    )


def _uncounted(figures: Figures) -> Data:
    data: Data = {name: figures[name] for name in (times.UNCOUNTED, times.OUTAGE, UNCONVERTED)}
    return data | {"uncounted_at_most": figures[times.AT_MOST] > 0}
