"""Three ways to a new station: a working device, a template, or archives from somebody else."""

import contextlib
from pathlib import Path

from flask import Blueprint, abort, render_template, request, url_for
from werkzeug.wrappers import Response

from flowctl import site
from flowctl.billing.records.folder import Folder
from flowctl.device import settings
from flowctl.errors import FlowctlError, InputError
from flowctl.fleet import links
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
    draft = Draft(starters.text(template, board))
    draft.type_in(lambda field: [name] if field == "f-site-name" else [])

    def work(job: Job) -> str:
        station = Station(workspace().stations.new_folder(name), name)
        write_whole(station.site_file, draft.text())
        station.save()
        return url_for("editor.show", station=station.key)

    return start(_("Making the site file"), work)


@pages.post("/files")
def from_files() -> Response:
    """They are used where they are, so that the commands and the pages can share them."""
    typed = request.form["path"].strip().strip('"')  # Windows copies a path with its quotes

    def work(job: Job) -> str:
        path, stations = Path(typed).expanduser(), workspace().stations
        if not path.is_absolute() or not path.exists():
            message = _("{path} is not found. Give the whole path, as the file manager shows it.")
            raise InputError(message.format(path=typed))
        if path.is_file():
            name = _name_in(path)
            station, page = Station(stations.new_folder(name), name, site_at=str(path)), "editor"
        else:
            identity = Folder.existing(path).identity
            name, serial = str(identity["site"]), str(identity["serial"])
            folder = stations.new_folder(name)
            station, page = Station(folder, name, serial=serial, archives_at=str(path)), "report"
        station.save()
        return url_for(f"{page}.show", station=station.key)

    return start(_("Opening"), work)


def _name_in(site_file: Path) -> str:
    """A site file with mistakes is opened too, since the editor is where to mend them."""
    try:
        return site.load(site_file).tree["site"]["name"]
    except site.SiteError:
        if site_file.suffix.lower() != ".toml":
            raise
        return site_file.stem
