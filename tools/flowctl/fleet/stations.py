"""The user's stations. Each is a folder with `station.json`, a site file, archives and reports."""

import dataclasses
import itertools
import json
import os
import re
import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import platformdirs

from flowcomputer.config.schema.port import BAUD_RATES, PARITIES
from flowctl.device import ports
from flowctl.errors import FlowctlError, InputError
from flowctl.i18n import _
from flowctl.remedies import Remedy

Note = TypeVar("Note")

CHOICES = {
    "address": range(1, 248),
    "baud": BAUD_RATES,
    "parity": PARITIES,
    "stop_bits": (1, 2),
    "timeout": (1, 3, 10),
}

_CARD = "station.json"
_REMOVED_CARD = "removed.json"
_LONGEST_NAME = 40
_RESERVED = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)  # by Windows


@dataclass(frozen=True)
class Connection:
    """The keywords of `device.connect`."""

    port: str = ""
    address: int = 1
    baud: int = 9600
    parity: str = "none"
    stop_bits: int = 1
    timeout: float = 1

    @classmethod
    def typed(cls, form: Mapping[str, str]) -> "Connection":
        def chosen(key: str, choices: Iterable[Any]) -> Any:
            text = form.get(key, str(getattr(cls, key))).strip()
            for choice in choices:
                if str(choice) == text:
                    return choice
            raise InputError(_('{key} cannot be "{text}"').format(key=key, text=text))

        if not (port := form.get("port", "").strip()):
            raise InputError(_("Give the port."))
        return cls(port, **{key: chosen(key, choices) for key, choices in CHOICES.items()})


@dataclass(frozen=True)
class Station:
    """`serial` is that of its device, once that has answered. No password is ever kept."""

    folder: Path
    name: str
    connection: Connection = Connection()
    serial: str = ""
    archives_at: str = "archives"
    site_at: str = "station.toml"
    replaces: str = ""  # the key of the station that has its old board
    inlet: bool = False  # whether it meters gas into the network

    @property
    def key(self) -> str:
        return self.folder.name

    @property
    def archives(self) -> Path:
        return self.folder / self.archives_at

    @property
    def site_file(self) -> Path:
        return self.folder / self.site_at

    @property
    def reports(self) -> Path:
        return self.folder / "reports"

    @property
    def archives_have_moved(self) -> bool:
        """Whether a download that the user has opened is no longer where it was."""
        return self.archives_at != Station.archives_at and not self.archives.is_dir()

    def require_archives(self) -> None:
        """Or else a download would begin a second folder, without the older records."""
        if self.archives_have_moved:
            message = _("{path} has been moved or renamed, or its drive is not connected")
            raise InputError(message.format(path=self.archives))

    def save(self) -> None:
        card = dataclasses.asdict(self)
        del card["folder"]
        write_note(self.folder / _CARD, card)
        (self.folder / _REMOVED_CARD).unlink(missing_ok=True)

    def changed(self, **changes: Any) -> None:
        dataclasses.replace(self, **changes).save()

    def forget(self) -> None:
        """Takes it off the list. Its files stay."""
        (self.folder / _CARD).replace(self.folder / _REMOVED_CARD)

    @classmethod
    def load(cls, folder: Path, file: str = _CARD) -> "Station":
        try:
            card = json.loads((folder / file).read_text(encoding="utf-8-sig"))
            station = cls(folder, **card | {"connection": Connection(**card["connection"])})
            _check_types(station, cls(folder, ""))
            _check_types(station.connection, Connection())
        except (OSError, ValueError, TypeError, KeyError) as error:
            message = _("{path} is damaged; delete it and add the station again")
            raise InputError(message.format(path=folder / _CARD)) from error
        return station


def _check_types(found: object, model: object) -> None:
    for key, value in vars(found).items():
        if type(value) is not type(vars(model)[key]) and (key, type(value)) != ("timeout", float):
            raise TypeError


def home_of(folder: Path | None) -> Path:
    return (folder or platformdirs.user_documents_path() / "flowctl").resolve()


class Stations:
    def __init__(self, home: Path) -> None:
        self.home = home
        self._naming = threading.Lock()

    def read(self) -> tuple[list[Station], list[str]]:
        """Those that can be read, by name, and a message for each that cannot."""
        found, damaged = [], []
        for card in sorted(self.home.glob(f"*/{_CARD}")):
            try:
                found.append(Station.load(card.parent))
            except InputError as error:
                damaged.append(error.message)
        return sorted(found, key=lambda each: each.name.casefold()), damaged

    def all(self) -> list[Station]:
        return self.read()[0]

    def removed(self) -> list[Station]:
        """Those that have archives, and were taken off the list or have lost their card."""
        folders = (each for each in sorted(self.home.glob("*/")) if not (each / _CARD).exists())
        return [each for each in map(_removed, folders) if each.archives.is_dir()]

    def listed(self) -> tuple[list[Station], list[str]]:
        """As `read`, for work that would pass for done on a mistyped folder."""
        found, damaged = self.read()
        if not found and not damaged:
            message = _("{path}: has no stations")
            raise InputError(message.format(path=self.home), Remedy.ADD_STATION)
        return found, damaged

    def named(self, name: str) -> Station:
        """Stations of one name are told apart by the names of their folders."""
        listed = self.all()
        found = [each for each in listed if each.name.casefold() == name.strip().casefold()]
        if len(found) != 1 and (by_key := [each for each in listed if each.key == name]):
            found = by_key
        if len(found) != 1:
            message = _('{path}: "{name}" does not name one station; give one of: {names}')
            names = [each.key for each in found] or [each.name for each in listed]
            raise InputError(message.format(path=self.home, name=name, names=", ".join(names)))
        return found[0]

    def add(self, name: str, port: str, inlet: bool = False, **link: Any) -> Station:
        """`link` has the other keywords of a `Connection`. The device is not asked.

        A removed station of that name comes back, with its archives and adjustments.
        """
        name, connection = _sound_name(name), _sound(Connection(port, **link))
        if name.casefold() in (each.name.casefold() for each in self.all()):
            message = _('there is a station "{name}" already; use flowctl station change')
            raise InputError(message.format(name=name))
        station = self._former(name) or Station(self.new_folder(name), name)
        station = dataclasses.replace(station, name=name, connection=connection, inlet=inlet)
        station.save()
        return station

    def _former(self, name: str) -> Station | None:
        """One that has lost its card is known only by the name of its folder."""
        found = [
            each
            for each in self.removed()
            if name.casefold() == each.name.casefold()
            or (not each.name and _stem(name).casefold() == each.key.casefold())
        ]
        return found[-1] if found else None

    def change(self, name: str, inlet: bool | None = None, **link: Any) -> None:
        station = self.named(name)
        connection = dataclasses.replace(station.connection, **link)
        station.changed(
            connection=_sound(connection) if link else connection,
            inlet=station.inlet if inlet is None else inlet,
        )

    def rename(self, station: Station, name: str) -> None:
        """On the list alone. Its folder, its device and its reports keep their names."""
        name = _sound_name(name)
        others = (each.name.casefold() for each in self.all() if each.key != station.key)
        if name.casefold() in others:
            raise InputError(_('another station is called "{name}" already').format(name=name))
        station.changed(name=name)

    def successor(self, station: Station) -> Station:
        """The station that has the present board of this one, which may be itself."""
        later = {each.replaces: each for each in self.all()}
        while station.key in later:
            station = later.pop(station.key)
        return station

    def new_folder(self, name: str) -> Path:
        """An empty one."""
        stem = _stem(name)
        with self._naming:
            names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
            folder = next(self.home / each for each in names if not (self.home / each).exists())
            folder.mkdir(parents=True)
        return folder


def _sound_name(name: str) -> str:
    name = " ".join(name.split())
    if not (name and name.isprintable()):
        raise InputError(_("a station's name must be printable text, and not empty"))
    return name


def card_in(folder: Path) -> Station | None:
    """The station whose folder that is, or was."""
    cards = (name for name in (_CARD, _REMOVED_CARD) if (folder / name).is_file())
    return next((Station.load(folder, name) for name in cards), None)


def _stem(name: str) -> str:
    """A name may come from a device, so only its letters and digits are used."""
    stem = "-".join(re.findall(r"[^\W_]+", name))[:_LONGEST_NAME]
    return stem if stem and not _RESERVED.fullmatch(stem) else "station"


def _removed(folder: Path) -> Station:
    """With no card, it has no name."""
    try:
        return Station.load(folder, _REMOVED_CARD)
    except InputError:
        return Station(folder, "")


def _sound(connection: Connection) -> Connection:
    """A mistyped gateway is refused now, and not in the night."""
    form = {key: str(value) for key, value in vars(connection).items() if key != "timeout"}
    typed, timeout = Connection.typed(form), connection.timeout
    try:
        ports.url_of(typed.port)
    except FlowctlError as error:
        raise InputError(error.message) from None
    return dataclasses.replace(typed, timeout=timeout if timeout % 1 else int(timeout))


def read_note(path: Path, kind: type[Note]) -> Note:
    """A dataclass that the tool keeps for itself. One that is lost or damaged starts afresh."""
    try:
        note = kind(**json.loads(path.read_text(encoding="utf-8-sig")))
        _check_types(note, kind())
    except (OSError, ValueError, TypeError):
        return kind()
    return note


def write_note(path: Path, values: dict[str, Any]) -> None:
    write_whole(path, json.dumps(values, indent=2, ensure_ascii=False))


def write_whole(path: Path, content: str | bytes) -> None:
    """The file is the old one or the new one, whenever the PC is switched off."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.{threading.get_ident()}")
    try:
        with draft.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        draft.unlink(missing_ok=True)
