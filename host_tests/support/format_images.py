"""Images of a device in each stored format: host_tests/data/format-N.zip.

`python -m host_tests.support.format_images N` records a new one. Never record an old one again.
"""

import sys
import tempfile
import zipfile
from pathlib import Path

from host_tests.support.commands import flowctl, wired_to
from host_tests.support.rig import KEY
from host_tests.support.station import logged_in, restart, started

FOLDER = Path(__file__).parents[1] / "data"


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
    (folder / "fram.bin").write_bytes(rig.model.fram.memory)
    with zipfile.ZipFile(image, "x", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(folder.rglob("*")):
            if path.is_file():
                archive.write(path, path.relative_to(folder))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(scratch), FOLDER / f"format-{sys.argv[1]}.zip")
