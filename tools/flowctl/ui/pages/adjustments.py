"""Adjustments: those in force, a form for another, and its effect before it is saved."""

import itertools
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any
from urllib.parse import urlencode

from flask import abort, g, render_template, request, url_for
from werkzeug.wrappers import Response

from flowcomputer.config import schema
from flowcomputer.records import kinds
from flowctl.billing.adjustments import corrections, editing, entries
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.timeline import DAY, HOUR
from flowctl.billing.report import entry_texts, words
from flowctl.device import meter_index
from flowctl.errors import InputError
from flowctl.fleet.stations import Station
from flowctl.i18n import _
from flowctl.site.tree import Settings
from flowctl.text.locales import spoken
from flowctl.text.zones import Zone
from flowctl.ui import labels, routine
from flowctl.ui.jobs import Job
from flowctl.ui.pages.gas import Passport
from flowctl.ui.workspace import result, start, station_pages

pages = station_pages("adjustments")

_OFFERED_FOR = 93 * DAY  # how far back uncounted time is looked for
_TIME = "%Y-%m-%dT%H:00"
_SETTING = "setting."  # begins the name of the box for a key
_TABLE_DELAY = timedelta(minutes=90)  # a new gas is in use by the last whole hour within this


@dataclass(frozen=True)
class Previewed:
    folder: Folder
    proposal: editing.Proposal
    withdrawing: bool = False
    form: str = ""  # the address of its form, filled in as it was sent


@dataclass(frozen=True)
class SettingBox:
    label: str
    choices: tuple[Any, ...]
    held: dict[str, str]  # by the runs that have it


@pages.get("/adjustments")
def show() -> str:
    key, t = request.args.get("shown"), spoken()
    if shown := result(Previewed, key):
        blocks = list(entry_texts.preview(shown.folder, shown.proposal, t))
        return render_template("adjustment_preview.html", shown=shown, blocks=blocks, key=key)
    if not (folder := routine.history_of(g.station)):
        return render_template("adjustments.html", folder=None)
    listed = [(x.entry, entry_texts.described(folder, x, t)) for x in editing.listed(folder)]
    end = folder.hours_end()
    stretches = [
        (
            each.run,
            entry_texts.stretch(folder, each.start, each.end, t),
            words.duration(each.seconds),
            {
                "since": f"{folder.local(each.start):{_TIME}}",
                "until": _until(folder.zone, each.end),
            },
        )
        for each in editing.uncounted(folder, end - _OFFERED_FOR, end)
    ]
    return render_template(
        "adjustments.html", folder=folder, listed=listed[::-1], stretches=stretches[::-1]
    )


def _until(zone: Zone, end: int) -> str:
    """The form's times have no offset, so the second of a repeated hour is named by its end."""
    repeated = zone.seconds(zone.local(end).replace(tzinfo=None)) < end
    return f"{zone.local(end + HOUR * repeated):{_TIME}}"


@pages.get("/adjustments/new/<kind>")
def new(kind: str) -> str:
    if kind not in entries.KINDS:
        abort(404)
    folder, filled = _history(g.station), request.args.to_dict()
    chosen = request.args.getlist("run")
    passport = result(Passport, filled.get("passport"))
    if passport and passport.time and "since" not in filled:
        calendar = folder.calendar()
        first = calendar.start(calendar.month_at(int(passport.time.timestamp())))
        filled["since"] = f"{folder.local(first):{_TIME}}"
        filled["until"] = f"{passport.time + _TABLE_DELAY:{_TIME}}"
        filled["reason"] = _("The passport {name} applies to this time").format(name=passport.name)
        chosen = list(passport.preview.runs)
    runs = _runs(folder)
    names = [
        name
        for name, run in runs.items()
        if run["type"] != kinds.TYPES[kinds.PSYCHROMETER]
        and (kind != entries.GAS_FILE or "gas" in run)
    ]
    chosen = chosen or (names if len(names) == 1 else [])
    return render_template(
        "adjustment_form.html",
        kind=kind,
        runs=names,
        chosen=chosen,
        returns=any("return_temperature" in run for run in runs.values()),
        filled=filled,
        passport=passport,
        boxes=_setting_boxes({name: runs[name] for name in names}),
    )


def _runs(folder: Folder) -> dict[str, Settings]:
    """Each that the station has had, with its last settings."""
    trees = (*folder.configurations.values(), folder.settings())
    return {name: run for tree in trees for name, run in tree.get("run", {}).items()}


def _setting_boxes(runs: dict[str, Settings]) -> dict[str, SettingBox]:
    """By their keys. A composition has a form of its own."""
    boxes: dict[str, SettingBox] = {}
    for name, run in runs.items():
        for key, parameter, node in corrections.correctable(run):
            if parameter.kind != schema.MAPPING:
                choices = ("true", "false") if parameter.kind == schema.FLAG else parameter.choices
                box = boxes.setdefault(key, SettingBox(labels.path(key), choices, {}))
                held = node.settings.get(parameter.key)
                box.held[name] = (
                    "" if held is None else labels.value(parameter, node.quantity, held)
                )
    return boxes


def _require_settings(folder: Folder, names: list[str], keys: Iterable[str]) -> None:
    boxes = _setting_boxes(_runs(folder))
    for key, name in itertools.product(keys, names):
        if key in boxes and name not in boxes[key].held:
            message = _('Run "{name}" has no setting “{label}”.')
            raise InputError(message.format(name=name, label=boxes[key].label))


@pages.post("/adjustments/new/<kind>")
def preview(kind: str) -> Response:
    station, form, runs = g.station, request.form, request.form.getlist("run")
    table: dict[str, Any] = {"from": form["since"], "to": form["until"]}
    table |= {"reason": form["reason"], "author": form["author"]}
    if "" < form["until"] <= form["since"]:
        raise InputError(_("The period ends before it begins."))
    content = None
    if kind != entries.GAS_FILE:
        table[kind if kind in entries.KINDS else abort(404)] = _typed(kind, form)
    else:
        table[kind], content, sample = _analysis()
        table |= {"sample": sample} if sample else {}
    table |= {"bill_in": form["bill_in"]} if form.get("bill_in", "").strip() else {}
    typed = urlencode([each for each in form.items(multi=True) if each[1]])
    again = f"{url_for('.new', kind=kind)}?{typed}"

    def work(job: Job) -> str:
        folder = _history(station)
        if kind == entries.SETTINGS:
            _require_settings(folder, runs, table[kind])
        try:
            proposal = editing.adding(folder, runs, table, content)
            job.result = Previewed(folder, proposal, form=again)
        except InputError as error:
            raise InputError(_labelled(error.message, runs)) from None
        return url_for(".show", shown=job.key)

    return start(_("Calculating the effect"), work)


@pages.post("/adjustments/withdraw")
def withdraw() -> Response:
    station, note = g.station, request.form["note"]
    number = request.form.get("number", None, int) or abort(400)

    def work(job: Job) -> str:
        folder = _history(station)
        job.result = Previewed(folder, editing.withdrawing(folder, number, note), withdrawing=True)
        return url_for(".show", shown=job.key)

    return start(_("Calculating the effect"), work)


@pages.post("/adjustments/save")
def save() -> Response:
    shown = result(Previewed, request.form["shown"]) or abort(400)

    def work(job: Job) -> str:
        shown.proposal.save()
        path = shown.proposal.path.resolve()
        job.say(_("Saved in {path}. Make the report again.").format(path=path), "good")
        return url_for(".show")

    return start(_("Saving the adjustment"), work)


def _labelled(message: str, runs: list[str]) -> str:
    """With the form's labels for the keys of adjustments.toml that begin its lines."""
    boxes = {"from": _("From the hour"), "to": _("Until the hour"), "bill_in": _("Month")}
    boxes |= {"reason": _("Reason"), "author": _("Author")}
    boxes |= dict.fromkeys(entries.RULES, _("Its figure"))
    boxes |= {key: labels.label(key) for key in entries.INSTRUMENTS}
    key = re.compile(rf"^({'|'.join(boxes)})(?: =|:|(?= ))", re.MULTILINE)
    return labels.in_message(key.sub(lambda found: f"{boxes[found[1]]}:", message), runs)


def _history(station: Station) -> Folder:
    station.require_archives()
    if folder := routine.history_of(station):
        return folder
    raise InputError(
        _("This PC has no whole day of this station yet. Download its archives first.")
    )


def _analysis() -> tuple[str, bytes, int | None]:
    """The file's name and content, and which of its analyses."""
    if passport := result(Passport, request.form.get("passport")):
        return passport.file_name, passport.content, passport.sample
    if not (file := request.files.get("file")):
        raise InputError(_("Choose the passport's file."))
    return file.filename or "", file.read(), request.form.get("sample", None, int)


def _typed(kind: str, form: Mapping[str, str]) -> dict[str, Any]:
    if kind == entries.ESTIMATE:
        rule, value = form["rule"], form["value"]
        value = meter_index.with_unit(value) if rule == entries.ACTUAL_VOLUME else value
        return {rule: value} | ({"disturbed": True} if "disturbed" in form else {})
    if kind == entries.ERROR:
        return {key: form[key] for key in entries.INSTRUMENTS if form.get(key, "").strip()}
    typed = {name: text.strip() for name, text in form.items() if name.startswith(_SETTING)}
    if not any(typed.values()):
        raise InputError(_("Give the right value of at least one setting."))
    return {name.removeprefix(_SETTING): text for name, text in typed.items() if text}
