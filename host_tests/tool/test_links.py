"""Downloads beside other programs and on a full disk, and ports that cannot be opened."""

import errno
import itertools
import json
import mimetypes
import os
import random
import socket
import struct
import subprocess
import sys
from types import SimpleNamespace
from unittest import mock

import pytest
import serial

from flowcomputer.crc import framed
from flowcomputer.ports import operations
from flowcomputer.records import frames
from flowctl import device
from flowctl.billing.records import files
from flowctl.billing.records.source import Source
from flowctl.device import Device, Refusal, repl, session
from flowctl.errors import FlowctlError
from host_tests.support.commands import flowctl, refusal
from host_tests.support.downloads import contents, copy_of, download, with_history
from host_tests.support.pages import Visitor
from host_tests.support.rig_link import RigLink, device_of, line_to
from host_tests.support.station import PASSWORDS, events, logged_in, started


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    """Its clock stands just after an hour's end, so its downloads see no new record."""
    folder = tmp_path_factory.mktemp("links")
    rig = with_history(folder, 30)
    download(rig, folder / "out")
    return rig, folder / "out"


class Shared(RigLink):
    """A gateway on which another program gets in before some of our requests."""

    def __init__(self, rig, turns):
        super().__init__(rig)
        self._turns, self._random = iter(turns), random.Random(7)
        self.intrusions = 0

    def write(self, data):
        if next(self._turns, False):
            self.intrusions += 1
            read = struct.pack(
                operations.EXTENT, frames.HOURLY, 1, self._random.randrange(999), 968
            )
            code, payload = self._random.choice(
                [(operations.IDENTIFY, b""), (operations.READ, read)]
            )
            body = struct.pack(operations.HEADER, len(payload), code, self._random.randrange(256))
            body += payload + bytes(len(payload) % 2)
            head = 1, 23, operations.REPLY, 2, operations.REQUEST, len(body) // 2, len(body)
            assert self._rig.exchange(framed(struct.pack(">BBHHHHB", *head) + body))
        super().write(data)


def now_and_then(seed):
    generator = random.Random(seed)
    return (generator.random() < 0.2 for _ in itertools.count())


@pytest.mark.parametrize("turns", [now_and_then(1), itertools.repeat(True)])
def test_another_program_on_the_gateway_costs_no_record(station, tmp_path, turns):
    rig, sound = station
    link = Shared(rig, turns)
    assert "Waiting" not in download(rig, tmp_path, link=link).stderr
    assert link.intrusions > 5 and contents(tmp_path) == contents(sound)
    flowctl("verify", tmp_path)


@pytest.mark.parametrize("before", range(1, 5))
def test_no_part_of_a_long_reply_is_of_another_request(station, before):
    request = operations.READ, struct.pack(operations.EXTENT, frames.HOURLY, 1, 0, 968), 246
    rig = station[0]
    link = Shared(rig, [False] * before + [True])
    assert Device(line_to(rig, link=link)).ask(*request) == device_of(rig).ask(*request)
    assert link.intrusions == 1


@pytest.mark.parametrize("place", [0, 225, 230, 400])
def test_a_reply_that_differs_each_time_gets_past_a_program_that_never_pauses(station, place):
    rig = station[0]
    heaps = itertools.cycle([573824, 550976, 98000, 412345, 398765, 376543, 354321])

    def identify():
        return json.dumps(
            {"a": "x" * place, "heap": next(heaps), "b": "y" * (400 - place)}
        ).encode()

    queries = rig.load("flowcomputer.ports.queries")
    computer = Device(line_to(rig, link=Shared(rig, itertools.repeat(True))))
    answer = queries.answer
    with mock.patch.object(
        queries, "answer", lambda *x: identify() if x[2] == b"ours" else answer(*x)
    ):
        for _ in range(4):
            found = json.loads(computer.ask(operations.IDENTIFY, b"ours", 246))
            assert (found["a"], found["b"]) == ("x" * place, "y" * (400 - place))


def test_a_long_command_that_another_program_cuts_is_carried_out_once(tmp_path):
    rig = started(tmp_path, cycle=60)
    logged_in(rig)
    link = Shared(rig, [])
    computer = Device(line_to(rig, link=link))
    with session.logged_in(computer, "engineer", PASSWORDS["engineer"]) as opened:
        link._turns = iter([False, True])
        code, payload = operations.FIRST_PASSWORD, bytes(300)
        with pytest.raises(Refusal) as cut:
            computer.ask(code, payload)
        with pytest.raises(Refusal) as whole:
            computer.ask(code, payload)
        assert link.intrusions == 1 and cut.value.cause == whole.value.cause
        opened.set({"site.name": "Shared"})
    rig.run(2)
    assert [each.new for each in events(rig, "parameter_changed")] == ["Shared"]


def test_a_later_download_asks_again_for_what_was_missing(station, tmp_path):
    rig, sound = station
    stream = Source._stream

    def lossy(self, number):
        return (x for x in stream(self, number) if (x.archive, x.number) != (frames.HOURLY, 9))

    with mock.patch.object(Source, "_stream", lossy):
        download(rig, tmp_path)
    assert '"missing"' in (tmp_path / "raw" / "index.json").read_text()
    assert "new records: 1 hourly" in download(rig, tmp_path).stderr
    assert contents(tmp_path) == contents(sound)
    flowctl("verify", tmp_path)


HOLD = """
import pathlib, sys
from flowctl.billing.records import files
with files.locked(pathlib.Path(sys.argv[1])):
    print(flush=True)
    input()
"""


def test_a_folder_has_one_writer_and_a_killed_one_leaves_no_lock(station, tmp_path):
    rig, folder = station[0], copy_of(station[1], tmp_path)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLD, folder], **pipes) as other:
        assert other.stdout.readline()
        assert "another download or export" in download(rig, folder, status=1).stderr
        assert "another download or export" in refusal("export", folder, status=1)
        other.kill()
    download(rig, folder)
    flowctl("verify", folder)


def test_a_download_holds_its_folder_to_the_end(station, tmp_path):
    refused = []

    class Meddling(RigLink):
        def write(self, data):
            with pytest.raises(FlowctlError) as error, files.locked(tmp_path):
                pass
            refused.append(error)
            super().write(data)

    download(station[0], tmp_path, link=Meddling(station[0]))
    assert refused


def test_a_download_that_reaches_no_device_leaves_no_folder(tmp_path):
    refusal("download", "--port", tmp_path / "none", "--out", tmp_path / "out", status=1)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["hourly.bin", "hourly.csv"])
def test_a_full_disk_is_named_with_its_file_and_spoils_nothing(station, tmp_path, name):
    rig, sound = station
    download(rig, tmp_path, "--to", "2026-01-15 20:00")
    pour = files._pour

    def filling(file, parts):
        if name in file.name:
            file.write(b"".join(parts)[:-7])
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        pour(file, parts)

    with mock.patch.object(files, "_pour", filling):
        message = download(rig, tmp_path, status=1).stderr
    assert f"{name}: cannot be written" in message and "free some space" in message
    assert "Waiting" not in message
    download(rig, tmp_path)
    assert contents(tmp_path) == contents(sound) and not list(tmp_path.rglob("*.damaged"))
    flowctl("verify", tmp_path)


@pytest.fixture
def gateway():
    """A socket of our own, which refuses connections until it listens."""
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        yield server, f"127.0.0.1:{server.getsockname()[1]}"


@pytest.mark.parametrize(
    ("port", "english", "russian"),
    [
        ("tcp://{}", "refuses the connection; check that it is on", "шлюз отклоняет"),
        (" TCP://{}/", "refuses the connection", "шлюз отклоняет"),
        ("Socket://{}", "refuses the connection", "шлюз отклоняет"),
        ("tcp://{}o", "port number must be from 1 to 65535", "номер порта"),
        ("socket://{}000000", "port number must be", "номер порта"),
        ("http://{}", "write a gateway as tcp://", "прозрачный шлюз"),
        ("{}", "write a gateway as tcp://", "прозрачный шлюз"),
    ],
)
def test_a_gateway_that_is_off_or_mistyped_is_explained(gateway, port, english, russian):
    arguments = "status", "--port", port.format(gateway[1])
    assert english in refusal(*arguments, status=1)
    message = refusal(*arguments, "--lang", "ru", status=1)
    assert russian in message and "Errno" not in message


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (TimeoutError("timed out"), "does not answer; check its power"),
        (OSError(errno.EHOSTUNREACH, "No route to host"), "does not answer; check its power"),
        (socket.gaierror(-2, "Name or service not known"), "knows no such name"),
    ],
)
def test_a_gateway_that_cannot_be_reached_is_explained(gateway, error, cause):
    with mock.patch.object(socket, "create_connection", side_effect=error):
        assert cause in refusal("status", "--port", f"tcp://{gateway[1]}", status=1)


def test_a_gateway_that_hangs_up_is_explained(gateway):
    server, address = gateway
    server.listen()
    with device.connect(f"socket://{address}") as computer:
        server.accept()[0].close()
        with pytest.raises(device.LostLine, match="connection to the gateway has broken"):
            computer.identification()


@pytest.mark.parametrize(
    ("quoted", "cause"),
    [
        ("FileNotFoundError(2, 'Не удается найти файл.', None, 2)", "there is no such port"),
        ("PermissionError(13, 'Access is denied.', None, 5)", "another program is using it"),
    ],
)
def test_a_busy_or_missing_port_is_explained_as_pyserial_reports_it_on_windows(quoted, cause):
    error = serial.SerialException(f"could not open port 'COM5': {quoted}")
    with mock.patch.object(serial, "serial_for_url", side_effect=error):
        with pytest.raises(FlowctlError, match=f"COM5: {cause}"):
            repl.Port("COM5", print)
        assert cause in refusal("status", "--port", "COM5", status=1)


@pytest.mark.parametrize("name", ["com12", r"\\.\COM12"])
def test_the_names_of_windows_ports_are_only_compared(name):
    bluetooth = SimpleNamespace(device="COM3", serial_number=None)
    pico = SimpleNamespace(device="COM12", serial_number="E661")
    with (
        mock.patch.object(serial, "serial_for_url"),
        mock.patch.object(repl.list_ports, "comports", return_value=[bluetooth, pico]),
        mock.patch.object(os.path, "realpath", side_effect=AssertionError),
    ):
        port = repl.Port(name, print)
        pico.device = "COM13"
        assert port.name == "COM13"


def test_the_pages_files_keep_their_types_whatever_the_registry_says(tmp_path):
    types = {"app.js": "text/javascript", "app.css": "text/css", "icon.svg": "image/svg+xml"}
    for suffix in (".js", ".css", ".svg"):
        mimetypes.add_type("text/plain", suffix)
    client = Visitor(tmp_path).client
    for name, kind in types.items():
        with client.get(f"/static/{name}") as response:
            assert response.mimetype == kind
