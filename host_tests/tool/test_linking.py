"""A linked program must print what its sources print. MicroPython runs both."""

import subprocess

import pytest

from flowctl.errors import FlowctlError
from flowctl.sim import interpreter
from flowctl.toolchain import bundle, linking

PROGRAM = {
    "kit/__init__.py": "",
    "kit/sizes.py": """
from micropython import const
SMALL_SIZE = const(3)
LARGE_SIZE = SMALL_SIZE * 5 - 20
HUGE_SIZE = 1 << 40
running_count = 0
settable_limit = 7

def count_once():
    global running_count
    running_count += 1
    return running_count

def never_called():
    return "the text of dead code"
""",
    "kit/shapes.py": """
from . import sizes
from .sizes import LARGE_SIZE, SMALL_SIZE

class Shape:
    default_colour = "grey"

    def __init__(self, side_length):
        self.side_length = side_length

    @property
    def area_of(self):
        return self.side_length ** 2 + LARGE_SIZE ** 2

    def described(self, separator="/"):
        return separator.join((self.default_colour, self.own_kind()))

    def own_kind(self):
        return "shape"

class Square(Shape):
    def __init__(self):
        super().__init__(SMALL_SIZE)
        self.corner_count = 4

    def own_kind(self):
        return "square %d" % self.corner_count

    def found_by_name(self):
        return [SMALL_SIZE for SMALL_SIZE in (8, 9)]

class SizeError(Exception):
    pass

def shadowed(SMALL_SIZE):
    def inner_part(other_value):
        return SMALL_SIZE * other_value + sizes.settable_limit
    return inner_part
""",
    "kit/lazy.py": "def open_it(first_value, second_value):\n    return first_value - second_value",
    "start.py": """
from kit import shapes, sizes

def entry_point():
    square = shapes.Square()
    square.added_later = sizes.HUGE_SIZE
    sizes.settable_limit = 100
    lazy = __import__("kit." + "lazy", None, None, ["open_it"])
    print(square.area_of, square.described(separator="+"), square.added_later, square.side_length)
    print(getattr(square, "found_by_name")(), shapes.shadowed(10)(2), shapes.SizeError.__name__)
    print(sizes.count_once(), sizes.count_once(), lazy.open_it(second_value=1, first_value=5))
""",
}
CALLER = "import start\nstart.entry_point()"
PRINTED = "34 grey+square 4 1099511627776 3\n[8, 9] 120 SizeError\n1 2 4\n"
SOURCES = {name: text.encode() for name, text in PROGRAM.items()}


def printed(sources, folder):
    for name, source in sources.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(source)
    code = f"import sys; sys.path.insert(0, {str(folder)!r})\n{CALLER}"
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return interpreter.start(["-c", code], **options).communicate()[0]


@pytest.mark.parametrize("entries", [(), ("kit.sizes",), ("kit.shapes",), ("start",)])
def test_a_linked_program_does_what_its_sources_do(tmp_path, entries):
    assert printed(SOURCES, tmp_path / "plain") == PRINTED
    linked = linking.link(SOURCES, [CALLER.encode()], entries, "kit.core")
    assert printed(linked, tmp_path / "linked") == PRINTED


def test_machine_code_stays_out_of_the_core():
    fast = b"import micropython\n@micropython.native\ndef quick():\n    return 'its text'"
    sources = SOURCES | {"kit/fast.py": fast}
    linked = linking.link(sources, [b"from kit.fast import quick"], ["kit.fast"], "kit.core")
    assert b"its text" in linked["kit/fast.py"]


def test_dead_code_constants_and_long_names_are_gone():
    whole = b"".join(linking.link(SOURCES, [CALLER.encode()]).values()).decode()
    gone = ("dead code", "LARGE_SIZE", "corner_count", "running_count", "micropython")
    assert [text for text in gone if text in whole] == []
    assert "entry_point" in whole and "found_by_name" in whole


def test_a_name_that_no_caller_uses_is_not_kept():
    assert b"entry_point" not in linking.link(SOURCES)["start.py"]


@pytest.mark.parametrize("source", [b"\ndef\n", b"\nfrom math import *\n"])
def test_what_cannot_be_linked_is_named_with_its_line(source):
    with pytest.raises(FlowctlError, match=r"(?s)flowcomputer/bad\.py does not compile.*line 2"):
        bundle.assemble({"flowcomputer/bad.py": source}, "armv6m", link_for=())


def test_a_class_that_is_stored_by_its_names_keeps_them(tmp_path):
    source = b"""
class Group:
    first_field = 1
    second_field = 2

class Stored(Group):
    def __init__(self):
        self.third_field = 3

    def fields(self):
        return sorted(self.__dict__.items())

def entry_point():
    stored = Stored()
    stored.first_field = stored.second_field + 5
    print(stored.fields())
"""
    linked = linking.link({"start.py": source}, [CALLER.encode()])
    assert printed(linked, tmp_path) == "[('first_field', 7), ('third_field', 3)]\n"
    assert linked["start.py"].count(b"class ") == 1
