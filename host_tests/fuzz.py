"""Coverage-guided fuzzing with atheris: `python -m host_tests.fuzz server|records [OPTIONS]`."""

import sys
import tempfile
from pathlib import Path

import atheris

import flowctl  # noqa: F401 (lets firmware modules be imported on CPython)
from host_tests.support import fuzzing


def main():
    with tempfile.TemporaryDirectory() as folder:
        server = fuzzing.Server(Path(folder))
        target = {"server": server.feed, "records": fuzzing.read_record}[sys.argv.pop(1)]
        corpus = Path(folder, "corpus")
        corpus.mkdir()
        for number, path in enumerate(server.rig.root.glob("data/*/*")):
            (corpus / str(number)).write_bytes(next(fuzzing.frames.scan(path.read_bytes()))[:-2])
        atheris.instrument_all()
        atheris.Setup([*sys.argv, str(corpus)], target)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
