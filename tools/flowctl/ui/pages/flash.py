"""Giving the site file to the device, after a list of what that would change."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from flask import abort, g, redirect, render_template, request, url_for
from werkzeug.wrappers import Response

from flowctl import site
from flowctl.device import change, flash_plan, flashing, settings
from flowctl.device.flash_plan import Change, Plan
from flowctl.errors import FlowctlError, InputError
from flowctl.fleet import links
from flowctl.fleet.stations import Connection, Station, write_whole
from flowctl.i18n import _, language
from flowctl.site import Site, SiteError, changes, review
from flowctl.site.review import Review
from flowctl.site.tree import Settings
from flowctl.text import textfiles, units
from flowctl.ui import change_list, labels, routine, verdict
from flowctl.ui.draft import Draft
from flowctl.ui.jobs import Job
from flowctl.ui.verdict import Finding
from flowctl.ui.workspace import result, start, station_pages, workspace

pages = station_pages("flash")

# What these pages have sent from the site file. An earlier firmware takes it for an operator's.
_SENT = "sent.json"


@dataclass(frozen=True)
class Compared:
    """The list of changes that the user sees. It can be sent only while the file is this `site`."""

    site: Site
    port: str
    plan: Plan
    review: Review
    rows: Sequence[Change] = ()
    warnings: Sequence[Finding] = ()
    language: str = "en"

    @property
    def needs_flashing(self) -> bool:
        if not self.plan.present:
            return True
        try:
            changes.between(self.plan.present, self.site.tree)
        except InputError:
            return True
        return False

    def is_stale(self) -> bool:
        try:
            now = site.load(self.site.path).tree
        except InputError:
            return True
        return now != self.site.tree or list(now["run"]) != list(self.site.tree["run"])

    def port_changes(self, wanted: Site) -> dict[str, Any]:
        old, new = (self.plan.present or {}).get("port", {}), wanted.tree["port"]
        return {key: new[key] for key in change.PORT_KEYS if old.get(key) != new[key]}

    def wanted(self, keep_entered: bool) -> Site:
        if self.is_stale():
            raise FlowctlError(_("The site file has changed. Look at the list of changes again."))
        return self.plan.keeping_entered(self.site) if keep_entered else self.site


@pages.get("/flash")
def show() -> str | Response:
    key, ports = request.args.get("compared", ""), links.found_ports()
    compared, job = result(Compared, key), workspace().jobs.get(key)
    if compared and job:
        if compared.is_stale() or compared.language != language():
            try:
                compared = job.result = _compare(g.station, compared.port)
            except SiteError:
                return redirect(url_for("editor.show"))
        stranger = _is_stranger(g.station, compared.plan)
        return render_template("flash_plan.html", compared=compared, key=key, stranger=stranger)
    boards = (port.name for port in ports if port.serial)
    port = links.usb_port(g.station, ports) or g.station.connection.port or next(boards, "")
    return render_template("flash.html", port=port, ports=ports)


@pages.post("/flash")
def compare() -> Response:
    station, port = g.station, Connection.typed(request.form).port

    def work(job: Job) -> str:
        try:
            job.result = _compare(station, port, job.begin)
        except SiteError:
            job.say(_("The site file has mistakes. Mend them first."), "bad")
            return url_for("editor.show")
        return url_for(".show", compared=job.key)

    return start(_("Comparing"), work)


@pages.post("/flash/install")
def install() -> Response:
    station, compared = g.station, result(Compared, request.form["compared"]) or abort(400)
    keep, agreed = "keep" in request.form, "replacement" in request.form
    lib = request.form.get("lib", "").strip().strip('"')

    def work(job: Job) -> str:
        wanted = compared.wanted(keep)
        if _is_stranger(station, compared.plan) and not agreed:
            raise InputError(
                _("This is not the station's board. If it replaces that, tick the box.")
            )
        job.begin(_("Leave the cable and the power alone until this ends."))
        with links.turn(compared.port):
            _require_unchanged(compared, _plan(station, wanted, compared.port).present)
            flashing.flash(
                wanted,
                compared.port,
                Path(lib) if lib else None,
                progress=job.progress,
                say=job.say,
            )
            address = wanted.tree["port"]["address"]
            connection = replace(station.connection, port=compared.port, address=address)
            serial = links.identify(connection)["serial"]
        if station.connection.port not in ("", compared.port):  # USB served only for flashing
            if serial == station.serial:
                _follow(station, compared.port_changes(wanted), job)
            return url_for("inputs.show")
        bound = routine.adopt(station, connection, serial, wanted.tree["site"]["name"], job)
        return url_for("inputs.show", station=bound.key)

    return start(_("Flashing"), work)


@pages.post("/flash/set")
def send() -> Response:
    """What can be changed while the device goes on metering."""
    station, compared = g.station, result(Compared, request.form["compared"]) or abort(400)
    keep, logged_in = "keep" in request.form, routine.login(station, request.form)

    def work(job: Job) -> str:
        wanted = compared.wanted(keep)
        with logged_in as session:
            present = settings.read(session.device)
            _require_unchanged(compared, present)
            if values := changes.between(present, wanted.tree):
                waiting = partial(job.begin, _("The device is preparing for the new gas"))
                sent = change.send(session, present, values, True, waiting)
                _follow(station, sent.port, job)
                write_whole(station.folder / _SENT, json.dumps(_sent(station) | values))
                for warning in sent.warnings:
                    job.say(labels.in_message(warning, wanted.tree["run"]), "warning")
                job.say(
                    _("The device has the new settings. The changes are in its event log."), "good"
                )
        for kept in (each for each in compared.rows if each.entered and keep):
            message = _("{key}: {old} was entered on the device, and stays; the file has {new}")
            job.say(message.format(key=kept.key, old=kept.old, new=kept.new), "warning")
        if not values:
            job.say(_("Nothing was sent."), "warning")
        return url_for("live.show")

    return start(_("Sending the changes"), work)


def _compare(
    station: Station, port: str, begin: Callable[[str], object] = lambda step: None
) -> Compared:
    begin(_("Checking the site file"))
    with units.as_typed():
        wanted = site.load(station.site_file)
        draft = Draft(textfiles.read_text(station.site_file, site.MOST_BYTES))
        try:
            reviewed = review.review(wanted)
        except InputError as error:
            (found,) = verdict.findings([error.message], wanted, draft)
            raise InputError(found.whole) from None
        begin(_("Asking the device on {port}").format(port=port))
        with links.turn(port):
            plan = _plan(station, wanted, port)
        rows = change_list.of(plan, wanted.tree)
    warnings = verdict.findings(reviewed.warnings, wanted, draft)
    reviewed.lines = [labels.in_message(line, wanted.tree["run"]) for line in reviewed.lines]
    return Compared(wanted, port, plan, reviewed, rows, warnings, language())


def _plan(station: Station, wanted: Site, port: str) -> Plan:
    """The station's own device is asked as usual, which works over RS-485 and a gateway too."""
    if station.serial and port == station.connection.port:
        try:
            with links.connected(station, links.GLANCE) as computer:
                return flash_plan.of_running(computer, wanted, _sent(station))
        except FlowctlError:
            if "://" in port:
                raise
    return flashing.plan(wanted, port)


def _is_stranger(station: Station, plan: Plan) -> bool:
    """Whether another board than the station's is metering there, for a site."""
    return bool(plan.present and plan.serial and station.serial not in ("", plan.serial))


def _sent(station: Station) -> dict[str, Any]:
    try:
        return dict(json.loads((station.folder / _SENT).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _follow(station: Station, port: dict[str, Any], job: Job) -> None:
    if port:
        station.changed(connection=replace(station.connection, **port))
        job.say(_("The station's Connection has the new address and speed."))


def _require_unchanged(compared: Compared, present: Settings | None) -> None:
    if present != compared.plan.present:
        raise FlowctlError(_("The device is not as it was. Look at the list of changes again."))
