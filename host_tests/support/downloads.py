"""Stations with a history, and their download folders."""

import html
import json
import re
import shutil
from decimal import Decimal

from flowcomputer.records import codes, frames, kinds
from flowcomputer.signing import Signer
from flowctl.billing.records import keyring
from host_tests.support.commands import flowctl, wired_to
from host_tests.support.rig import KEY
from host_tests.support.station import VC, hurry, site_text, started, total


def trust_the_key():
    """As if this PC had flashed the rig."""
    keyring.folder().mkdir(parents=True, exist_ok=True)
    keyring.path_of(Signer(KEY).fingerprint()).write_text(KEY.hex())


def with_history(folder, hours, **site):
    """A station whose pressure loop broke for ten minutes in its second hour."""
    trust_the_key()
    rig = started(folder, **{"cycle": 60} | site)
    rig.after(4800 - 5, AI1=0)
    rig.after(5400 - 5, AI1=12)
    rig.doze(min(hours, 2) * 3600)
    hurry(rig, max(hours - 2, 0) * 3600 + 70)
    return rig


def download(rig, out, *options, link=None, port="usb", **keywords):
    with wired_to(rig, link):
        return flowctl("download", "--port", port, "--out", out, *options, **keywords)


def copy_of(folder, tmp_path):
    return shutil.copytree(folder, tmp_path / "copy")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.csv")}


def report_of(folder, *options, status=0):
    """The JSON report, with its figures exact."""
    path = folder.with_name("report.json")
    flowctl("report", folder, "--out", path, *options, status=status)
    return json.loads(path.read_text(encoding="utf-8"), parse_float=Decimal)


def page_of(folder, *options, status=0):
    """The text of the HTML report's body."""
    path = folder.with_name("report.html")
    flowctl("report", folder, "--out", path, *options, status=status)
    body = path.read_text(encoding="utf-8").partition("<body>")[2]
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", body)).split())


def records_in(folder, archive):
    path = folder / "raw" / f"{archive}.bin"
    return list(frames.scan(path.read_bytes())) if path.exists() else []


def put_records(folder, archive, records):
    (folder / "raw" / f"{archive}.bin").write_bytes(b"".join(records))


def move_clock(rig, seconds):
    """As the engineer does, with the seal open."""
    storage = rig.app.station.storage
    storage.set_clock(storage.clock.now() + seconds, codes.ENGINEER)
    rig.doze(1)


def reflash(rig, **site):
    rig.power_off(30)
    rig.install(site_text(**{"cycle": 60} | site))
    rig.power_on()
    rig.doze(1)


def all_gas(rig, run=0):
    """The device's own counters of standard volume, normal and disturbed."""
    parts = (total(rig, group + VC, run) for group in (kinds.PLAIN, kinds.DISTURBED))
    return Decimal(sum(parts)) / 1_000_000
