"""Page 1: what the two parties sign."""

from collections.abc import Iterator
from decimal import Decimal

from flowcomputer.records import frames, kinds
from flowctl.billing.records import times
from flowctl.billing.report import (
    adjusted,
    analyses,
    cautions,
    check_meters,
    indexes,
    marks,
    parameters,
    sheets,
    terms,
    words,
)
from flowctl.billing.report.accounts import ADJUSTMENT, DISTURBED, MAINTENANCE, REVERSE, Account
from flowctl.billing.report.act import Act
from flowctl.billing.report.cautions import warnings as warnings
from flowctl.billing.report.conditions import Conditions, Part
from flowctl.documents.blocks import (
    BAD,
    GOOD,
    Block,
    Facts,
    Grid,
    Headline,
    Paragraph,
    Signatures,
)
from flowctl.text.locales import Locale
from flowctl.text.numbers import Figure

_MOST_RUNS_IN_FULL = 3  # of more, only the billed quantities fit
_MOST_FAULTS = 8
_STYLES = {marks.PROVED: GOOD, marks.DOUBTFUL: "", marks.FAILED: BAD}
_BLANK = "_" * 40


def blocks(act: Act, t: Locale) -> Iterator[Block]:
    for account in sorted(act.fluids, key=lambda each: each.kind != kinds.HEAT):
        for part in act.parts:
            yield _headline(act, account, part, t)
    yield from adjusted.notice(act, t)
    yield from (Paragraph(f" {text}", BAD, lead) for lead, text in warnings(act, t))
    if rows := list(_readings(act, t)):
        headings = [t._("Run"), t._("Quantity")]
        headings += [t._("Opening reading")]
        headings += [t._("Closing reading"), t._("In the period")]
        headings += [t._("of which disturbed")]
        yield Grid(headings, rows, (0, 1), (0, 1), strong=4)
    yield from indexes.blocks(act, t)
    if rows := list(_times(act, t)):
        headings = [
            t._("Time, h:min:s"),
            *(words.name(x, t) for x in times.DIVISION),
        ]
        yield Grid(headings, rows, words=(0,), dense=True)
    yield Facts([(label, text) for label, text in _facts(act, t) if text.text or text.lead])
    roles = t._("For the supplier")
    yield Signatures([roles, t._("For the consumer")])


def period(act: Act, t: Locale) -> str:
    start, end = act.local(act.selection.start), act.local(act.selection.end)
    offsets = " – ".join(dict.fromkeys(str(each.tzname()) for each in (start, end)))
    return f"{t.moment(start)} – {t.moment(end)} ({offsets})"


def _headline(act: Act, account: Account, part: Part, t: Locale) -> Headline:
    figures, main = act.share(account, part), account.quantities[0]
    if account.kind == kinds.HEAT:
        label = t._("All the heat") + f" ({', '.join(account.members) or account.name})"
    elif account.fluid in ("gas", "natural_gas"):
        label = t._("All the gas")
    else:
        label = t._("In all") + f": {sheets.fluid_name(account, t) or account.name}"
    if len(act.parts) > 1:
        label += ", " + t._(" and ").join(_conditions(act, each, t, True) for each in part)

    def figure(label: str, quantity: str, value: Decimal) -> tuple[str, Figure, str]:
        unit = words.unit(sheets.shown_as(account, quantity), t)
        return label, sheets.amount(account, quantity, value, t), unit

    if act.bill.outcomes:
        unit = words.unit(sheets.shown_as(account, main), t)
        beside = [
            figure(t._("As metered"), main, figures.all(main)),
            (t._("Adjustments"), sheets.change(account, main, figures[ADJUSTMENT + main], t), unit),
        ]
        if "energy_MJ" in account.quantities:
            beside.append(figure(t._("Energy to bill"), "energy_MJ", figures.billed("energy_MJ")))
        label = t._("To bill") + f". {label}"
        return Headline(*figure(label, main, figures.billed(main)), beside)
    disturbed = t._("of which disturbed")
    beside = [figure(disturbed, main, figures[DISTURBED + main])]
    if "energy_MJ" in account.quantities:
        beside.append(figure(t._("Energy"), "energy_MJ", figures.all("energy_MJ")))
    return Headline(*figure(label, main, figures.all(main)), beside)


def _readings(act: Act, t: Locale) -> Iterator[list[str]]:
    brief = len(act.accounts) > _MOST_RUNS_IN_FULL
    for account in act.accounts:
        shown = [name for name in account.quantities if name != "v_m3"][: 1 if brief else None]
        for at, name in enumerate(shown + [REVERSE] * bool(account.total[REVERSE])):
            values = [account.opening.get(name), account.closing.get(name), account.total.all(name)]
            # A circuit's masses are its pipes', whose own rows say how much of them is disturbed.
            undivided = name == REVERSE or (at and account.kind == kinds.HEAT)
            values.append(None if undivided else account.total[DISTURBED + name])
            yield [
                "" if at else account.name,
                words.name(sheets.shown_as(account, name), t),
                *("–" if x is None else sheets.amount(account, name, x, t) for x in values),
            ]


def _times(act: Act, t: Locale) -> Iterator[list[str]]:
    """Runs whose times are the same share a row."""
    runs: dict[tuple[str, ...], list[str]] = {}
    for account in act.billed:
        *counted, uncounted = (words.duration(account.total[name]) for name in times.DIVISION)
        if account.total[times.UNCOUNTED]:
            uncounted = cautions.uncounted_time(account, t)
        runs.setdefault((*counted, uncounted), []).append(account.name)
    return ([", ".join(names), *cells] for cells, names in runs.items())


def _computer(act: Act, t: Locale) -> str:
    text = t._(", then ").join(dict.fromkeys(each.identity["serial"] for each in act.folder.boards))
    if firmware := act.firmware():
        text += f", {t._('firmware')} {firmware.subject} ({firmware.new})"
    return text


def _facts(act: Act, t: Locale) -> Iterator[tuple[str, Paragraph]]:
    conditions = dict.fromkeys(each for part in act.parts for each in part)
    for label, text in (
        (t._("Supplier"), act.site.get("supplier") or _BLANK),
        (t._("Consumer"), act.site.get("consumer") or _BLANK),
        *terms.facts(act, t),
        (t._("Period"), period(act, t)),
        (
            t._("Standard conditions"),
            t._("; then ").join(_conditions(act, each, t) for each in conditions),
        ),
        *analyses.facts(act, t),
        *check_meters.facts(act, t),
        (t._("Outages, h:min:s"), _outages(act, t)),
        (t._("Faults, h:min:s"), _faults(act, t)),
        (t._("Maintenance, not included"), _maintenance(act, t)),
        (t._("Flow computer"), _computer(act, t)),
    ):
        yield label, Paragraph(text)
    yield t._("Verification of the records"), _verification(act, t)
    yield t._("Key's fingerprint"), _key(act, t)
    yield t._("Recalculation"), _recalculation(act, t)


def _conditions(act: Act, conditions: Conditions, t: Locale, brief: bool = False) -> str:
    text = _temperature(conditions.reference_temperature, t)
    if not brief:
        text += ", " + t.quantity(101325, "pressure", "kPa")
    alike = len({each[1:] for part in act.parts for each in part}) == 1
    if any("energy_MJ" in each.quantities for each in act.accounts) and not (brief and alike):
        kind = parameters.word(conditions.calorific_value, t)
        burnt = _temperature(conditions.combustion_temperature, t)
        text += t._(", {kind} calorific value at {temperature}").format(
            kind=kind, temperature=burnt
        )
    return text


def _temperature(kelvin: float, t: Locale) -> str:
    """A base that is round only in Fahrenheit was entered so."""
    celsius, fahrenheit = kelvin - 273.15, kelvin * 1.8 - 459.67
    if abs(fahrenheit - round(fahrenheit)) < 0.01 < abs(celsius - round(celsius)):
        return f"{round(fahrenheit)}\xa0°F ({t.number(celsius, 2)}\xa0°C)"
    return t.quantity(kelvin, "temperature", digits=5)


def _not_known(t: Locale) -> str:
    return t._("details not known: the log is not whole")


def _outages(act: Act, t: Locale) -> str:
    """Their time is the period records' own, for the log may have lost its entries."""
    whole = act.log_is_whole(frames.EVENTS)
    seconds = act.outage_s
    listed = [each for each in act.outages if each.start < act.selection.end]
    if not (seconds or listed):
        return t._("None") if whole else f"0:00:00; {_not_known(t)}"
    time = words.duration(seconds)
    if any(each.total[times.AT_MOST] for each in act.accounts) and not whole:
        time = t._("at most ") + time
    text = t._("{time} in all").format(time=time)
    if whole and listed:
        text += t._(" (outages: {count})").format(count=len(listed))
    if act.untimed_outage:
        text += t._(", and more of unknown length")
    text += t._("; nothing is counted for that time")
    return text if whole else f"{text}; {_not_known(t)}"


def _faults(act: Act, t: Locale) -> str:
    """Each alarm's time. That of a failed signal is the records' own, which is exact."""
    lasted: dict[tuple[str, str], int] = {}
    whole = act.log_is_whole(frames.ALARMS)
    rough = {(x.run, x.name) for x in act.faults if act.is_a_bound(x)}
    for each in act.faults:
        lasted[each.run, each.name] = lasted.get((each.run, each.name), 0) + each.seconds
    for account in act.accounts:
        for name in ("pressure_failed", "temperature_failed", "input_failed"):
            key, exact = (account.name, name), round(account.total[f"{name}_s"])
            if exact and (key in rough or key not in lasted):
                lasted[key] = exact
                rough.discard(key)
        limits = round(account.total["outside_limits_s"])
        if limits and not whole:
            lasted[account.name, "outside_limits_s"] = limits
    longest = sorted(lasted, key=lambda key: -lasted[key])
    texts = [
        f"{run or words.name('device', t)}: {words.name(name, t)} – "
        + "≤\xa0" * ((run, name) in rough)
        + words.duration(lasted[run, name])
        for run, name in longest[:_MOST_FAULTS]
    ]
    if len(longest) > _MOST_FAULTS:
        texts.append(t._("more in the journal"))
    if not whole:
        texts.append(_not_known(t))
    return "\n".join(texts) or t._("None")


def _maintenance(act: Act, t: Locale) -> str:
    texts = []
    for account in act.accounts:
        for main in account.quantities[:1]:
            if value := account.total[MAINTENANCE + main]:
                unit = words.unit(sheets.shown_as(account, main), t)
                texts.append(f"{account.name}: {sheets.amount(account, main, value, t)}\xa0{unit}")
    return "; ".join(texts)


def _verification(act: Act, t: Locale) -> Paragraph:
    if act.verdict.problems:
        return Paragraph("", BAD, t._("FAILED: see the last section"))
    if not act.verdict.signed:
        text = t._(": the records are whole and in order")
        return Paragraph(text, BAD, t._("Signatures not checked"))
    if act.verdict.file_problems:
        text = t._(
            ": see the last section. This report is made from the signed records, which pass"
        )
        lead = t._("The folder's other files FAIL")
        return Paragraph(text, BAD, lead)
    text = t._(": the period's records are whole, in order and signed by the device")
    if act.verdict.shared_key:
        text += t._(", some with a shared key, whose holder could sign too")
    if not act.verdict.proved:
        text = t._(": the period's records are whole, in order and signed with the key below")
        return Paragraph(text, "", t._("Passed, but the key is not confirmed"))
    return Paragraph(text, GOOD, t._("Passed"))


def _key(act: Act, t: Locale) -> Paragraph:
    verdict = act.verdict
    keys = t._(", then ").join([*verdict.other_boards, verdict.fingerprint])
    if not verdict.fingerprint or verdict.key_known:
        return Paragraph(keys)
    advice = t._("taken from the folder; compare it with the device's display")
    return Paragraph(f"{keys} ({advice})")


def _recalculation(act: Act, t: Locale) -> Paragraph:
    found = act.recalculation
    if not found or not (found.hours or found.beyond):
        return Paragraph(t._("No hour could be calculated again"))
    worst = t.number(found.worst_percent, 4) + "\xa0%"
    text = t._(": hours calculated again: {count}; greatest difference {worst}").format(
        count=found.hours, worst=worst
    )
    if found.beyond:
        text += t._("; beyond their bound: {count}").format(count=found.beyond)
    if found.unjudged:
        text += t._("; not judged: {count}").format(count=found.unjudged)
    if found.wide:
        text += t._("; with a wide bound: {count}").format(count=found.wide)
    if found.partial:
        text += t._("; other hours are not in the folder")
    mark = marks.of(act).audit
    lead = {
        marks.PROVED: t.pgettext("recalculation", "Agrees"),
        marks.DOUBTFUL: t._("Agrees in part"),
        marks.FAILED: t._("FAILED"),
    }
    return Paragraph(text, _STYLES[mark], lead[mark])
