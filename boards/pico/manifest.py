"""Freezes the firmware into a MicroPython image: FROZEN_MANIFEST=boards/pico/manifest.py."""

import hashlib
import tempfile
from pathlib import Path

options.defaults(board="pico")

include("$(PORT_DIR)/boards/manifest.py")
require("ssd1306")

# A manifest runs in its own folder.
root = Path.cwd().parents[1]
folders = (root / "firmware", root / "boards")
modules = [path for folder in folders for path in sorted(folder.glob("*.py"))]
modules.append(root / "boards" / options.board / "board.py")
for path in modules:
    module(path.name, base_path=str(path.parent), opt=3)
package("flowcomputer", base_path=str(root / "firmware"), opt=3)

# With no firmware.bin to check, the loader reports a digest of the sources.
digest = hashlib.sha256()
for path in modules + sorted((root / "firmware" / "flowcomputer").rglob("*.py")):
    digest.update(path.relative_to(root).as_posix().encode() + b"\0")
    digest.update(hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).digest())
generated = tempfile.mkdtemp(prefix="flowcomputer-")
Path(generated, "frozen_digest.py").write_text("DIGEST = %r\n" % digest.digest())
module("frozen_digest.py", base_path=generated)
