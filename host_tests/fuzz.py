"""Coverage-guided fuzzing with atheris: `python -m host_tests.fuzz TARGET [OPTIONS]`.

TARGET is a key of `WATCHED`, and the options are libFuzzer's.
"""

import gc
import os
import re
import sys
import tempfile
from pathlib import Path
from types import FunctionType

import atheris

import flowctl  # noqa: F401 (lets firmware modules be imported on CPython)
from host_tests.support import adjustment_fuzzing, analysis_fuzzing, fuzzing, index_fuzzing

# The sources whose coverage guides each target. All that is imported would take minutes to patch.
WATCHED = {
    "server": "flowcomputer/(ports|config|records)/",
    "records": "(flowcomputer|billing)/records/",
    "analyses": "flowctl/(gases/analyses|text)/",
    "adjustments": "flowctl/(billing/adjustments/|site/(syntax|values)|text/units|.*/window)",
    "index": "flowctl/billing/records/(folder|model|verification|trust|chains|configurations)",
}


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
    target = index_fuzzing.Target(folder)
    return target.feed, target.seeds


def instrument(pattern):
    for each in gc.get_objects():
        if type(each) is FunctionType and re.search(pattern, each.__code__.co_filename):
            atheris.instrument_func(each)


def main():
    name = sys.argv.pop(1) if sys.argv[1:] else ""
    if name not in WATCHED:
        sys.exit(f"{__doc__}Targets: {', '.join(WATCHED)}")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_DATA_HOME"] = folder  # where the keys of devices are remembered
        target, seeds = prepare(name, Path(folder))
        corpus = Path(folder, "corpus")
        corpus.mkdir()
        for number, seed in enumerate(seeds):
            (corpus / str(number)).write_bytes(seed)
        instrument(WATCHED[name])
        atheris.Setup([*sys.argv, str(corpus)], target)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
