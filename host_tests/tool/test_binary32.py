import math
import textwrap

import numpy
import pytest

from flowctl.toolchain.binary32 import Runtime, single

F = numpy.float32


@pytest.fixture
def run(tmp_path):
    def load(source, **options):
        (tmp_path / "probe.py").write_text(textwrap.dedent(source))
        return Runtime(paths=[tmp_path], **options).load("probe")

    return load


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("0.1", F(0.1)),
        ("0.1 + 0.2 * 0.7", F(0.1) + F(0.2) * F(0.7)),
        ("1 / 3", F(1) / F(3)),
        ("16777217 - 16777216.0", 0.0),
        ("16777217 - 16777216", 1),
        ("1e30 * 1e30", math.inf),
        ("(-1e30) ** 21", -math.inf),
        ("float('0.1')", F(0.1)),
        ("sum([16777216.0, 1.0, 1.0])", 16777216.0),
        ("math.sqrt(2)", numpy.sqrt(F(2))),
        ("math.pi", F(math.pi)),
        ("json.loads('{\"a\": [0.1]}')['a'][0]", F(0.1)),
        ("struct.unpack('d', struct.pack('d', 1 / 3))[0]", F(1) / F(3)),
        ("isinstance(0.5, float)", True),
    ],
)
def test_expressions_give_what_single_precision_gives(run, expression, expected):
    assert run(f"import json, math, struct\nvalue = {expression}").value == float(expected)


def test_math_functions_refuse_to_overflow_as_micropythons_do(run):
    with pytest.raises(ValueError, match="domain"):
        run("import math\nmath.exp(100)")


def test_augmented_assignment_rounds_and_evaluates_its_target_once(run):
    probe = run("""
        indexes = [1, 0]
        cells = alias = [16777216.0, 0.0]
        cells[indexes.pop()] += 1
        cells += [2.0]
    """)
    assert (probe.indexes, probe.alias) == ([1], [16777216.0, 0.0, 2.0])


def test_stand_ins_replace_modules_and_builtins(run):
    probe = run("import os\nseen = os, open", modules={"os": "own os"}, builtins={"open": "own"})
    assert probe.seen == ("own os", "own")


def test_runtimes_share_no_firmware_state():
    first, second = Runtime(), Runtime()
    first.load("flowcomputer.meters").marker = 1
    assert not hasattr(second.load("flowcomputer.meters"), "marker")
    assert first.load("sys").modules is first.modules


def test_a_missing_firmware_module_is_an_import_error(run):
    with pytest.raises(ImportError):
        run("from flowcomputer.meters import nothing")


def test_single_rounds_a_whole_tree():
    assert single({"a": [0.1, 2, "x"]}) == {"a": [float(F(0.1)), 2, "x"]}
