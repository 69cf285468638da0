"""Three ways to a new station: a working device, a template, or archives from somebody else."""

import contextlib

from flask import Blueprint, abort, render_template, request, url_for
from werkzeug.wrappers import Response

from flowctl import site
from flowctl.device import settings
from flowctl.errors import FlowctlError
from flowctl.fleet import links, opening
from flowctl.fleet.stations import Connection, Station, write_whole
from flowctl.i18n import _
from flowctl.site import starters
from flowctl.toolchain import boards
from flowctl.ui.draft import Draft
from flowctl.ui.jobs import Job
from flowctl.ui.workspace import start, workspace

pages = Blueprint("adding", __name__, url_prefix="/add")


@pages.get("")
def show() -> str:
    ports = links.found_ports()
    likely = request.args.get("port") or next((port.name for port in ports if port.serial), "")
    return render_template(
        "add.html", connection=Connection(likely), ports=ports, starters=starters
    )


@pages.post("/device")
def from_device() -> Response:
    connection, stations = Connection.typed(request.form), workspace().stations

    def work(job: Job) -> str:
        job.begin(_("Asking the device on {port}").format(port=connection.port))
        with links.opened(connection) as computer:
            identity, tree = computer.identification(), None
            with contextlib.suppress(FlowctlError):  # the site file can be made later
                tree = settings.read(computer)
        for known in (*stations.all(), *stations.removed()):
            if known.serial == identity["serial"]:
                known.changed(connection=connection)
                job.say(_("This device was on the list already."))
                return url_for("live.show", station=known.key)
        name = str(identity["site"] or identity["serial"])
        station = Station(stations.new_folder(name), name, connection, str(identity["serial"]))
        if tree:
            write_whole(station.site_file, site.dump(tree))
        station.save()
        return url_for("live.show", station=station.key)

    return start(_("Connecting"), work)


@pages.post("/template")
def from_template() -> Response:
    name, template = request.form["name"].strip(), request.form["template"]
    board = request.form.get("board")
    if not name or template not in starters.names() or board not in (None, *boards.names()):
        abort(400)
    draft = Draft(starters.example(template, board))
    draft.type_in(lambda field: [name] if field == "f-site-name" else [])

    def work(job: Job) -> str:
        station = Station(workspace().stations.new_folder(name), name)
        write_whole(station.site_file, draft.text())
        station.save()
        return url_for("editor.show", station=station.key)

    return start(_("Making the site file"), work)


@pages.post("/files")
def from_files() -> Response:
    typed, stations = request.form["path"], workspace().stations

    def work(job: Job) -> str:
        first, *others = opening.add(stations, typed)
        if others:
            names = ", ".join(each.name for each in (first, *others))
            job.say(_("These stations were found there: {names}.").format(names=names), "good")
            return url_for("home.show")
        by_site_file = first.site_file.exists() and typed.strip(' "').lower().endswith(".toml")
        has_archives = first.archives.is_dir() or first.archives_have_moved
        page = "report" if has_archives and not by_site_file else "editor"
        return url_for(f"{page}.show", station=first.key)

    return start(_("Opening"), work)
