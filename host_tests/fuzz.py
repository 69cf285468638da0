"""Coverage-guided fuzzing with atheris: `python -m host_tests.fuzz TARGET [OPTIONS]`.

TARGET is `server`, `records`, `analyses` or `adjustments`, and the options are libFuzzer's.
"""

import sys
import tempfile
from pathlib import Path

import atheris

import flowctl  # noqa: F401 (lets firmware modules be imported on CPython)
from host_tests.support import adjustment_fuzzing, analysis_fuzzing, fuzzing


def prepare(name, folder):
    """The target and its seeds."""
    if name == "server":
        return fuzzing.Server(folder).feed, []
    if name == "records":
        return fuzzing.read_record, fuzzing.record_seeds(folder)
    if name == "analyses":
        return analysis_fuzzing.read_analysis, analysis_fuzzing.SEEDS
    if name == "adjustments":
        return adjustment_fuzzing.Target(folder).feed, adjustment_fuzzing.SEEDS
    sys.exit(__doc__)


def main():
    with tempfile.TemporaryDirectory() as folder:
        target, seeds = prepare(sys.argv.pop(1), Path(folder))
        corpus = Path(folder, "corpus")
        corpus.mkdir()
        for number, seed in enumerate(seeds):
            (corpus / str(number)).write_bytes(seed)
        atheris.instrument_all()
        atheris.Setup([*sys.argv, str(corpus)], target)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
