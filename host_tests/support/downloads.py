"""Stations with a history, and their download folders."""

import shutil

from flowcomputer.signing import Signer
from flowctl import keyring
from host_tests.support.commands import flowctl, wired_to
from host_tests.support.rig import KEY
from host_tests.support.station import started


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
    rig.doze(hours * 3600 + 70)
    return rig


def download(rig, out, *options, link=None, port="usb", **keywords):
    with wired_to(rig, link):
        return flowctl("download", "--port", port, "--out", out, *options, **keywords)


def copy_of(folder, tmp_path):
    return shutil.copytree(folder, tmp_path / "copy")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.csv")}
