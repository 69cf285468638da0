"""The printable report of a day by hours, or of a month by days."""

from datetime import date, datetime

from flowcomputer.records import codes, frames
from flowctl import html
from flowctl.errors import InputError
from flowctl.records import event_texts, model
from flowctl.records.folder import Folder
from flowctl.records.model import Event
from flowctl.records.verification import Verdict
from flowctl.records.window import Calendar, Month, Window
from flowctl.report import sheets, words

_CHANGES = (codes.PARAMETER_CHANGED, codes.CONFIGURATION_CHANGED, codes.TABLE_CHANGED)
_MOST_ENTRIES = 200  # of one log; the rest are counted


def latest(folder: Folder) -> Month | date:
    """The month of the last closed day; before any has closed, the day of the last hour."""
    calendar = Calendar.of(folder.settings(), folder.offset)
    if days := folder.periods(frames.DAILY):
        return calendar.month_at(days[-1].time - 1)
    if hours := folder.periods(frames.HOURLY):
        return calendar.day_at(hours[-1].time - 1)
    raise InputError(f"{folder.path}: has no closed hour yet, so there is nothing to report")


def render(
    folder: Folder, named: Month | date, runs: tuple[str, ...], verdict: Verdict, language: str
) -> str:
    t = html.Wording(language)
    window = Calendar.of(folder.settings(), folder.offset).window(named, named)
    assert window.since and window.until
    monthly = isinstance(named, Month)
    archive = frames.DAILY if monthly else frames.HOURLY
    periods = list(filter(window.holds, folder.periods(archive)))
    if not periods:
        raise InputError(f"{folder.path}: has no records of that time{_held(folder, archive)}")
    known = list(dict.fromkeys((run.name, run.kind) for each in periods for run in each.runs))
    for name in runs:
        if name not in dict(known):
            raise InputError(f'there is no run "{name}" then; there is {", ".join(dict(known))}')
    chosen = [run for run in known if not runs or run[0] in runs]
    events = list(filter(window.holds, folder.events()))
    covered = sum(period.time - period.start for period in periods)
    return html.render(
        "report/report.html",
        language,
        title=words.title(named, t),
        monthly=monthly,
        device=folder.identity,
        reference=folder.settings(periods[-1].configuration).get("site", {}),
        start=model.local_time(window.since, folder.offset),
        end=model.local_time(window.until, folder.offset),
        first=periods[0].local(periods[0].start),
        last=periods[-1].moment,
        partial=covered < window.until - window.since,
        sheets=sheets.of(folder, periods, chosen, monthly, t),
        changes=_entries(folder, [each for each in events if each.code in _CHANGES], t),
        events=_entries(folder, [each for each in events if each.code not in _CHANGES], t),
        alarms=_alarms(folder, window, {"", *dict(chosen)}, t),
        most=_MOST_ENTRIES,
        verdict=verdict,
    )


def _held(folder: Folder, archive: int) -> str:
    periods = folder.periods(archive)
    if not periods:
        return ""
    span = f"{periods[0].moment:%Y-%m-%d} to {periods[-1].moment:%Y-%m-%d}"
    return f"; its {frames.ARCHIVES[archive]} ones end from {span}"


def _entries(folder: Folder, events: list[Event], t: html.Wording) -> list[list[str]]:
    trees = [folder.settings(), *folder.configurations.values()]

    def text(value: str | datetime) -> str:
        return f"{t.moment(value)}:{value:%S}" if isinstance(value, datetime) else value

    return [
        [t.moment(each.moment), words.name(each.name, t), words.name(each.who, t)]
        + [words.name(each.subject, t) if each.code == codes.OUTAGE else each.subject]
        + [text(value) for value in event_texts.values(each, trees)]
        for each in events
    ]


def _alarms(folder: Folder, window: Window, runs: set[str], t: html.Wording) -> list[list[str]]:
    """Each stretch of an alarm that touches the window, though it began before."""
    stretches: list[list[model.Alarm]] = []
    active: dict[tuple[str, int], list[model.Alarm]] = {}
    for alarm in (each for each in folder.alarms() if each.run in runs):
        key = alarm.run, alarm.bit
        if key not in active:
            stretches.append(active.setdefault(key, []))
        active[key].append(alarm)
        if alarm.state == codes.CLEARED:
            del active[key]
    rows = []
    for first, last in ((each[0], each[-1]) for each in stretches):
        ended = last.state == codes.CLEARED
        if first.time < (window.until or 0) and not (ended and last.time < (window.since or 0)):
            repeats = t(f", {last.count} times", f", повторов: {last.count}") if last.count else ""
            rows.append(
                [
                    first.run or t("device", "вычислитель"),
                    words.name(first.name, t) + repeats,
                    "" if first.state == codes.CLEARED else t.moment(first.moment),
                    t.moment(last.moment) if ended else t("still active", "продолжается"),
                ]
            )
    return rows
