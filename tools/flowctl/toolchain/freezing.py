"""`python -m flowctl.toolchain.freezing BOARD FOLDER` writes what a manifest.py freezes."""

import sys
from collections.abc import Mapping
from pathlib import Path

from flowctl.toolchain import bundle


def prepared(sources: Mapping[str, bytes], architecture: str) -> dict[str, bytes]:
    """The sources and their digest. Those with machine code are compiled, as for firmware.bin.

    MicroPython 1.28's own compiler gives an RP2040 long jumps that must lie at a multiple of four
    bytes, and its build then freezes them at any even address.
    """
    # With no firmware.bin to check, the loader reports a digest of the sources.
    files = {"frozen_digest.py": b"DIGEST = %r\n" % bundle.fingerprint(sources)}
    for name, source in sources.items():
        if b"@micropython.viper" in source or b"@micropython.native" in source:
            compiled = bundle.compile_module(name, source, architecture, label=name)
            files[name.removesuffix(".py") + ".mpy"] = compiled
        else:
            files[name] = source
    return files


def main(board: str, folder: str) -> None:
    files = prepared(bundle.frozen_sources(board), bundle.ARCHITECTURES[board])
    for name, content in files.items():
        path = Path(folder, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


if __name__ == "__main__":
    main(*sys.argv[1:])
