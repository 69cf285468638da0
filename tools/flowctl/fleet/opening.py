"""Puts files that the user has on the list: a download, a station's folder, a zip or a site file.

They are used where they are, so that the commands and the pages can share them.
"""

import dataclasses
import hashlib
import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from flowctl import i18n, site
from flowctl.billing.records.folder import RAW, Folder, is_download
from flowctl.errors import InputError
from flowctl.fleet.stations import Station, Stations, card_in
from flowctl.i18n import _

_UNPACKED = "_unpacked"  # no station's folder has an underscore
_DEEPEST = 3  # such as a zip of the folder of all stations, each with a folder of archives
_MOST_UNPACKED_BYTES = 2_000_000_000


def add(stations: Stations, typed: str) -> list[Station]:
    """Each station that is found at that path. One that is on the list already is not doubled."""
    return [_listed(stations, each) for each in _found(stations, typed)]


def relocate(stations: Stations, station: Station, typed: str) -> None:
    """Its archives are now at that path."""
    own = [each for each in _found(stations, typed) if each.serial == station.serial != ""]
    if not own:
        message = _("{path} has no archives of this station's device, {serial}")
        raise InputError(message.format(path=typed, serial=station.serial))
    _moved(stations, station, own[0])


def _found(stations: Stations, typed: str) -> list[Station]:
    """Each has the folder in which it was found."""
    path = _existing(typed)
    if path.is_file() and path.suffix.lower() == ".zip":
        place = _unpacked(path, stations.home / _UNPACKED)
    elif path.is_file() and (name := _name_in(path)):
        return [Station(path.parent, name, site_at=path.name, archives_at="")]
    else:
        place = path.parent if path.is_file() else path
        place = place.parent if place.name == RAW and is_download(place.parent) else place
    if found := list(_within(place, 0 if path.is_file() and place in path.parents else _DEEPEST)):
        return found
    message = _(
        "{path} is not a site file, and holds no downloaded archives. Those have a folder "
        '"raw" with the signed records: CSV files alone are not enough.'
    )
    raise InputError(message.format(path=path))


def _existing(typed: str) -> Path:
    path = Path(typed.strip().strip('"')).expanduser()  # Windows copies a path with its quotes
    if path.is_absolute():
        if path.exists():
            return path.resolve()
        for above in path.parents:  # Windows shows a zip file as a folder
            if above.suffix.lower() == ".zip" and above.is_file():
                return above.resolve()
    message = _("{path} is not found. Give the whole path, as the file manager shows it.")
    raise InputError(message.format(path=typed))


def _name_in(path: Path) -> str | None:
    """Of a site file. One with mistakes counts too, since the editor is where to mend them."""
    try:
        return site.load(path).tree["site"]["name"]
    except InputError as error:
        if path.suffix.lower() != ".toml":
            return None
        if isinstance(error, site.SiteError):
            return path.stem
        raise


def _within(folder: Path, depth: int) -> Iterator[Station]:
    card = card_in(folder)
    station = card or Station(folder, "", archives_at="." if is_download(folder) else "archives")
    if is_download(station.archives):
        identity = Folder.existing(station.archives).identity
        name = station.name or identity["site"] or identity["serial"]
        yield dataclasses.replace(station, name=name, serial=identity["serial"])
    elif card:
        yield card
    elif depth:
        for each in sorted(folder.glob("*/")):
            yield from _within(each, depth - 1)


def _listed(stations: Stations, found: Station) -> Station:
    own = card_in(found.folder) if found.folder.parent == stations.home.resolve() else None
    if own and _same_files(own, found):
        own.save()  # it may have been taken off the list
        return own
    for known in stations.all():
        if _same_files(known, found):
            return known
    for known in stations.all():
        if known.archives_have_moved and known.serial == found.serial != "":
            return _moved(stations, known, found)
    # The port is not taken over: it is another PC's, or that of the station which was copied.
    new = Station(stations.new_folder(found.name), found.name, serial=found.serial)
    return _moved(stations, dataclasses.replace(new, inlet=found.inlet), found)


def _same_files(known: Station, found: Station) -> bool:
    if found.archives_at:
        return known.archives.resolve() == found.archives.resolve()
    return known.site_file.resolve() == found.site_file.resolve()


def _moved(stations: Stations, station: Station, found: Station) -> Station:
    def place(path: Path) -> str:
        """What lies among the stations' folders moves with them."""
        path = path.resolve()
        inside = stations.home.resolve() in path.parents
        return os.path.relpath(path, station.folder.resolve()) if inside else str(path)

    if found.archives_at and (found.archives.is_dir() or found.archives_have_moved):
        station = dataclasses.replace(station, archives_at=place(found.archives))
    # A card that was sent may name any file of this PC, and the editor would write to that.
    beside = found.site_file.parent == found.folder
    if beside and found.site_file.is_file() and not station.site_file.is_file():
        station = dataclasses.replace(station, site_at=place(found.site_file))
    station.save()
    return station


def _unpacked(path: Path, beneath: Path) -> Path:
    """The same zip file always gives the same folder."""
    with path.open("rb") as file:
        folder = beneath / hashlib.file_digest(file, "sha256").hexdigest()[:12]
    if folder.is_dir():
        return folder
    beneath.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=beneath) as scratch:
        draft = Path(scratch, "files")
        draft.mkdir()
        try:
            _extract(path, draft)
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError) as error:
            message = _(
                "{path} cannot be unpacked: it is damaged, or has a password. Unpack it with "
                "the file manager, and open the folder."
            )
            raise InputError(message.format(path=path)) from error
        shutil.move(draft, folder)
    return folder


def _extract(path: Path, folder: Path) -> None:
    # Windows writes names in the code page of its console, and some of its tools with backslashes.
    encoding = "cp866" if i18n.language() == "ru" else None
    with zipfile.ZipFile(path, metadata_encoding=encoding) as packed:
        if sum(each.file_size for each in packed.infolist()) > _MOST_UNPACKED_BYTES:
            raise InputError(_("{path} is too large to be a station's files").format(path=path))
        for each in packed.infolist():
            each.filename = each.filename.replace("\\", "/")
            packed.extract(each, folder)
