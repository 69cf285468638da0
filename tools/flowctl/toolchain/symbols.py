"""The symbol map of linked firmware: from a traceback's place to the source's file and function.

Linked functions share a few short names, and line numbers would cost a Pico flash that it lacks.
But a function's name in an .mpy file serves only tracebacks. So one whose name is already in use
is given another from its module's table, and a line of its own only when those run out.
"""

import ast
import itertools
from collections.abc import Iterator
from dataclasses import dataclass

from flowctl.toolchain import mpy
from flowctl.toolchain.linking.program import origin

_NAMELESS = ("<lambda>", "<listcomp>", "<dictcomp>", "<setcomp>", "<genexpr>")


@dataclass(frozen=True)
class _Name:
    index: int  # in the module's table
    text: str
    line: int


class SymbolMap:
    def __init__(self) -> None:
        # "core, line 1, in aF": "records/periods.py, in Periods.mark"; empty if it is not known.
        self.places: dict[str, str] = {}

    def add(self, compiled: bytes, label: str, tree: ast.Module) -> bytes:
        """The module, compiled from `tree` with no line numbers, with its functions told apart."""
        module = mpy.Module(compiled)
        module.names[0] = label  # which may be one of MicroPython's own names
        scopes: list[ast.AST] = [tree, *_definitions(tree)]
        codes = [x for x in module.top.walk() if module.name_of(x) not in _NAMELESS]
        if not _alike(module, codes, scopes):  # the compiler has dropped a definition
            scopes = [ast.Pass() for _code in codes]
        for code, scope in zip(codes, scopes, strict=True):
            own = module.name_of(code) or getattr(scope, "name", "")
            name = next(x for x in _names(module, code, own) if self._is_free(label, x))
            self.places[_place(label, name)] = origin(scope)
            _rename(module, code, name)
        return bytes(module)

    def _is_free(self, label: str, name: _Name) -> bool:
        return _place(label, name) not in self.places


def _place(label: str, name: _Name) -> str:
    return f"{label}, line {name.line}, in {name.text}"


def _definitions(tree: ast.AST) -> Iterator[ast.AST]:
    """In the order of the source, which is that of the compiled module."""
    for child in ast.iter_child_nodes(tree):
        if isinstance(child, ast.FunctionDef | ast.ClassDef):
            yield child
        if not isinstance(child, ast.expr):
            yield from _definitions(child)


def _alike(module: mpy.Module, codes: list[mpy.Code], scopes: list[ast.AST]) -> bool:
    return len(codes) == len(scopes) and all(
        module.name_of(code) in ("", getattr(scope, "name", ""))
        for code, scope in zip(codes, scopes, strict=True)
    )


def _names(module: mpy.Module, code: mpy.Code, own: str) -> Iterator[_Name]:
    """Those that it could have, the cheapest first."""
    others = [(at, text) for at, text in enumerate(module.names) if text.isidentifier()]
    first = [(code.name, own or "<module>")] if own or code is module.top else []
    for line in itertools.count(1):
        yield from (_Name(at, text, line) for at, text in first + others)


def _rename(module: mpy.Module, code: mpy.Code, name: _Name) -> None:
    """A lambda or a comprehension counts as the function that holds it."""
    code.name, code.line = name.index, name.line
    for child in code.children:
        if module.name_of(child) in _NAMELESS:
            _rename(module, child, name)
