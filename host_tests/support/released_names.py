"""Records the public names of a release, with their arguments, in `data/released-names.txt`.

    python host_tests/support/released_names.py FOLDER...

Each folder is a checkout of a release. What the file already holds stays.
A line is a module and its names: `NAME`, `function(a,b=,*,c=)` or `Class.member`.
An `=` marks an argument that may be left out. `@board` marks a module that needs MicroPython, so
that a PC can load it only on a simulated device.
"""

import ast
import os
import subprocess
import sys
from pathlib import Path

FILE = Path(__file__).parents[1] / "data" / "released-names.txt"
PACKAGES = ("firmware/flowcomputer", "tools/flowctl")
BOARD = "@board"
_TRY_IMPORTS = """
import flowctl, sys
for name in sys.argv[1:]:
    try:
        __import__(name)
    except ImportError:
        print(name)
"""


def read():
    lines = FILE.read_text(encoding="utf-8").splitlines() if FILE.exists() else []
    return {module: set(names) for module, *names in map(str.split, lines)}


def names_in(body, prefix=""):
    for node in body:
        if isinstance(node, ast.FunctionDef):
            # A decorator may make it something else, such as a property or a command.
            marks = {ast.unparse(each).partition("(")[0] for each in node.decorator_list}
            plain = marks <= {"staticmethod", "classmethod"} or any(
                word in mark
                for mark in marks
                for word in ("cache", "contextmanager", "micropython")
            )
            called = plain and not any("property" in mark for mark in marks)
            yield prefix + node.name + (f"({_arguments(node.args)})" if called else "")
        elif isinstance(node, ast.ClassDef):
            yield prefix + node.name + _fields(node)
            yield from names_in(node.body, f"{prefix}{node.name}.")
        elif isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                for each in target.elts if isinstance(target, ast.Tuple) else [target]:
                    if isinstance(each, ast.Name) and not (prefix and _is_field(node.value)):
                        yield prefix + each.id


def _is_field(value):
    return ast.unparse(value).startswith(("field(", "dataclasses.field("))


def _fields(node):
    """The arguments of a dataclass or a named tuple that inherits none."""
    heading = " ".join(map(ast.unparse, node.decorator_list + node.bases))
    if heading != "NamedTuple" and ("dataclass" not in heading or node.bases):
        return ""
    found = ["*"] if "kw_only=True" in heading else []
    for each in node.body:
        if isinstance(each, ast.AnnAssign) and "ClassVar" not in ast.unparse(each.annotation):
            value = ast.unparse(each.value) if each.value else ""
            optional = "default" in value if value and _is_field(each.value) else bool(value)
            if "init=False" not in value:
                found.append(each.target.id + "=" * optional)
    return f"({','.join(found)})"


def _arguments(args):
    plain = args.posonlyargs + args.args
    first_optional = len(plain) - len(args.defaults)
    found = [each.arg + "=" * (at >= first_optional) for at, each in enumerate(plain)]
    if args.posonlyargs:
        found.insert(len(args.posonlyargs), "/")
    if args.vararg or args.kwonlyargs:
        found.append("*" + (args.vararg.arg if args.vararg else ""))
    for each, default in zip(args.kwonlyargs, args.kw_defaults, strict=True):
        found.append(each.arg + "=" * bool(default))
    return ",".join(found + (["**" + args.kwarg.arg] if args.kwarg else []))


def _is_public(name):
    parts = name.partition("(")[0].split(".")
    return all(part == "__init__" or part[0] != "_" for part in parts) and name != "TYPE_CHECKING"


def _release(folder):
    modules = {}
    packages = [Path(folder, each) for each in PACKAGES]
    for package in packages:
        for path in package.rglob("*.py"):
            module = ".".join(path.relative_to(package.parent).with_suffix("").parts)
            if _is_public(module):
                names = names_in(ast.parse(path.read_bytes()).body)
                modules[module.removesuffix(".__init__")] = set(filter(_is_public, names))
    path = os.pathsep.join(str(package.parent) for package in packages)
    command = [sys.executable, "-B", "-c", _TRY_IMPORTS, *modules]
    failed = subprocess.check_output(command, env={**os.environ, "PYTHONPATH": path}, text=True)
    for module in failed.split():
        modules[module].add(BOARD)
    return modules


def record(folders):
    modules = read()
    for folder in folders:
        for module, names in _release(folder).items():
            ever_on_pc = BOARD not in names or BOARD not in modules.get(module, names)
            modules[module] = (modules.get(module, set()) | names) - (
                {BOARD} if ever_on_pc else set()
            )
    lines = [" ".join([module, *sorted(modules[module])]) + "\n" for module in sorted(modules)]
    FILE.write_text("".join(lines), encoding="utf-8")


if __name__ == "__main__":
    record(sys.argv[1:])
