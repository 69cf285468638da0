"""Images of a device in each stored format: host_tests/data/format-N.zip.

`python -m host_tests.support.format_images N` records a new one, and with `crowded` after that,
format-N-crowded.zip. Each is recorded by the release that wrote its format, and never again.
"""

import errno
import json
import sys
import tempfile
import zipfile
from pathlib import Path

from flowcomputer.records import codes, counters
from host_tests.support.commands import flowctl, wired_to
from host_tests.support.rig import KEY
from host_tests.support.station import logged_in, restart, site_text, started

FOLDER = Path(__file__).parents[1] / "data"


def unpack(name, folder):
    """Leaves `flash/` and `fram.bin` there, and returns what the release said of them."""
    with zipfile.ZipFile(FOLDER / f"{name}.zip") as archive:
        archive.extractall(folder)
    facts = folder / "facts.json"
    return json.loads(facts.read_text()) if facts.exists() else {}


def record(folder, image):
    """Two runs over the end of a month, with an alarm, an outage, a change and a download."""
    rig = started(folder, "2026-02-01T08:30:00", cycle=10, runs=("line1", "Нитка 2"))
    rig.doze(3600)
    rig.set(AI1=0)
    rig.doze(600)
    rig.set(AI1=12)
    restart(rig, 300)
    logged_in(rig).set({"site.atmospheric_pressure": 100_100})
    rig.run(1800)
    (folder / "record.key").write_text(KEY.hex())
    with wired_to(rig):
        flowctl("download", "--port", "usb", "--out", folder / "download")
    _pack(rig, folder, image)


def crowded(folder, image):
    """Twelve runs and two that have left, with every archive full, cut off in the midst of a close
    while flash takes no writes, so that records wait in FRAM."""
    names = [f"line {number:02} of the station" for number in range(14)]
    rig = started(folder, "2023-01-15T09:00:00", cycle=60, runs=names[:12])
    logged_in(rig)
    rig.doze(600)
    rig.power_off()
    rig.install(site_text(cycle=60, runs=names[2:]))
    restart(rig)
    while min(each.first for each in rig.app.station.storage.journal.archives[:3]) == 1:
        rig.doze(180)
        restart(rig, 6 * 86400)
    journal = rig.app.station.storage.journal
    while journal.archives[3].first == 1:
        journal.log(codes.EXCEPTION, "filler", "", "x" * 400)
    while journal.archives[4].first == 1:
        journal.log_alarm(names[2], 0, codes.CLEARED, 0)
    rig.doze(120)
    logged_in(rig).acknowledge(journal.archives[3].last)
    rig.doze(3600)

    def opened(name, mode="r"):
        if mode[0] in "wa":
            raise OSError(errno.EIO)
        return rig.files.open(name, mode)

    rig.builtins["open"] = opened
    restart(rig)
    ledger = rig.app.station.storage.ledger
    while len(ledger.outbox) < 4 or not ledger.notes.closing:
        rig.doze(3600)
        rig.doze(5)
    ledger.commit()
    facts = {
        "seconds": ledger.seconds,
        "totals": {
            run[0]: [counters.value(ledger.counters, slot, at) for at in range(20)]
            for slot, run in enumerate(ledger.notes.runs)
        },
        "waiting": [frame.hex() for frame in ledger.outbox],
    }
    (folder / "facts.json").write_text(json.dumps(facts))
    _pack(rig, folder, image)


def _pack(rig, folder, image):
    (folder / "fram.bin").write_bytes(rig.model.fram.memory)
    with zipfile.ZipFile(image, "x", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(folder.rglob("*")):
            if path.is_file():
                archive.write(path, path.relative_to(folder))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        recorder = crowded if sys.argv[2:] else record
        recorder(Path(scratch), FOLDER / f"format-{'-'.join(sys.argv[1:])}.zip")
