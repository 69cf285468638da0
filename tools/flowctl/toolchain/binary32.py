"""Runs firmware on CPython with the single-precision floats of a Pico.

Sources are compiled with each arithmetic operator replaced by a call that rounds its result to
binary32. A double holds more than twice the bits, so +, -, *, / and sqrt come out exactly as on
the chip; other functions of `math` may differ from its library in the last bit.

Floats that a caller passes in are taken as they are: round them with `single` first.
"""

import __future__

import ast
import builtins as host_builtins
import functools
import json
import math
import operator
import struct
import sys
from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import flowcomputer
from flowctl import compat

_cell = array("f", [0.0])  # A store rounds to nearest, and overflows to infinity.
_EXACT_INT = 1 << 24


def _round(value: float) -> float:
    _cell[0] = value
    return _cell[0]


def single(value: Any) -> Any:
    """`value` with its floats rounded to binary32, through dicts, lists and tuples."""
    if isinstance(value, float):
        return _round(value)
    if type(value) is dict:
        return {key: single(item) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(single(item) for item in value)
    return value


def _power(base: Any, exponent: Any) -> Any:
    try:
        return base**exponent
    except OverflowError:
        return -math.inf if base < 0 and exponent % 2 else math.inf


def _rounding(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def rounded(left: Any, right: Any) -> Any:
        result = operation(left, right)
        if type(result) is not float:
            return result
        if (type(left) is int and not -_EXACT_INT <= left <= _EXACT_INT) or (
            type(right) is int and not -_EXACT_INT <= right <= _EXACT_INT
        ):
            result = operation(_round(left), _round(right))
        _cell[0] = result
        return _cell[0]

    return rounded


# The operators that can give a float: plain, and in place.
_OPERATORS: dict[type, tuple[Callable[[Any, Any], Any], Callable[[Any, Any], Any]]] = {
    ast.Add: (operator.add, operator.iadd),
    ast.Sub: (operator.sub, operator.isub),
    ast.Mult: (operator.mul, operator.imul),
    ast.Div: (operator.truediv, operator.itruediv),
    ast.FloorDiv: (operator.floordiv, operator.ifloordiv),
    ast.Mod: (operator.mod, operator.imod),
    ast.Pow: (_power, _power),
}
_add = _rounding(operator.add)


def _sum(items: Iterable[Any], start: Any = 0) -> Any:
    return functools.reduce(_add, items, start)


_BUILTINS: dict[str, Any] = {
    **vars(host_builtins),
    **{f"__{op.__name__}__": _rounding(pair[0]) for op, pair in _OPERATORS.items()},
    **{f"__InPlace{op.__name__}__": _rounding(pair[1]) for op, pair in _OPERATORS.items()},
    "__Float__": lambda value=0.0: _round(float(value)),
    "divmod": lambda left, right: single(divmod(left, right)),
    "pow": lambda *args: pow(*args) if len(args) == 3 else _rounding(_power)(*args),
    "round": lambda *args: single(round(*args)),
    "sum": _sum,
}


def _call(name: str, *args: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(name, ast.Load()), list(args), [])


class _Rounder(ast.NodeTransformer):
    """Rewrites a module so that every float it makes is a binary32 value."""

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        node.value = single(node.value)
        return node

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        if type(node.op) not in _OPERATORS:
            return node
        call = _call(f"__{type(node.op).__name__}__", node.left, node.right)
        return ast.copy_location(call, node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        # Only calls are redirected, so that isinstance(x, float) keeps its meaning.
        if isinstance(node.func, ast.Name) and node.func.id == "float":
            node.func.id = "__Float__"
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST | list[ast.stmt]:
        self.generic_visit(node)
        if type(node.op) not in _OPERATORS:
            return node
        statements: list[ast.stmt] = []

        def once(expression: ast.expr) -> ast.expr:
            if isinstance(expression, ast.Name | ast.Constant | ast.Slice):
                return expression
            name = f"__operand{len(statements)}__"
            statements.append(ast.Assign([ast.Name(name, ast.Store())], expression))
            return ast.Name(name, ast.Load())

        target = node.target
        current: ast.expr
        if isinstance(target, ast.Attribute):
            target.value = once(target.value)
            current = ast.Attribute(target.value, target.attr, ast.Load())
        elif isinstance(target, ast.Subscript):
            target.value, target.slice = once(target.value), once(target.slice)
            current = ast.Subscript(target.value, target.slice, ast.Load())
        else:
            current = ast.Name(target.id, ast.Load())
        result = _call(f"__InPlace{type(node.op).__name__}__", current, node.value)
        statements.append(ast.Assign([target], result))
        return [ast.copy_location(statement, node) for statement in statements]


@functools.cache
def _compiled(path: Path, _modified_ns: int) -> CodeType:
    tree = ast.fix_missing_locations(_Rounder().visit(ast.parse(path.read_bytes(), str(path))))
    # MicroPython never evaluates annotations either.
    return compile(tree, str(path), "exec", __future__.annotations.compiler_flag, dont_inherit=True)


class _Overlay(ModuleType):
    """A host module with some of its names replaced."""

    def __init__(self, host: ModuleType, **replaced: Any) -> None:
        super().__init__(host.__name__)
        vars(self).update(replaced, _host=host)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._host, name)


def _math_function(function: Callable[..., Any]) -> Callable[..., Any]:
    def rounded(*args: Any) -> Any:
        try:
            exact = function(*args)
        except OverflowError:
            raise ValueError("math domain error") from None
        result = single(exact)
        # Unlike its operators, MicroPython's math functions refuse to overflow.
        if result in (math.inf, -math.inf) and result != exact:
            raise ValueError("math domain error")
        return result

    return rounded


def _returning_single(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *args: single(function(*args))


_LIBRARY = {
    "math": _Overlay(
        math,
        **{
            name: _math_function(value) if callable(value) else single(value)
            for name, value in vars(math).items()
            if not name.startswith("_")
        },
    ),
    "json": _Overlay(json, load=_returning_single(json.load), loads=_returning_single(json.loads)),
    "struct": _Overlay(
        struct,
        unpack=_returning_single(struct.unpack),
        unpack_from=_returning_single(struct.unpack_from),
    ),
}


class Runtime:
    """One interpreter's worth of firmware modules, shared with no other Runtime.

    `modules` stand in for those of the same name, and `builtins` for built-in names such as
    `open`. Source is looked for in `paths`, then among the firmware; any other module is the
    host's. `self.modules` is what the firmware sees as `sys.modules`.
    """

    def __init__(
        self,
        modules: Mapping[str, Any] | None = None,
        builtins: Mapping[str, Any] | None = None,
        paths: Sequence[Path | str] = (),
    ) -> None:
        self.modules: dict[str, Any] = dict(_LIBRARY)
        self.modules["sys"] = _Overlay(sys, modules=self.modules)
        self.modules.update(modules or {})
        self._builtins = {**_BUILTINS, "__import__": self._import, **(builtins or {})}
        self._paths = [Path(path) for path in paths]

    def load(self, name: str) -> Any:
        """Import the module with this dotted name, and return it."""
        if name in self.modules:
            return self.modules[name]
        name = compat.current(name)
        parent_name, _, leaf = name.rpartition(".")
        parent = self.load(parent_name) if parent_name else None
        if name in self.modules:  # under its new name, or the package imported it
            return self.modules[name]
        source = self._find(name, parent)
        if source is None:
            if parent is not None and "__runtime__" in vars(parent):
                raise ModuleNotFoundError(f"No module named {name!r}", name=name)
            __import__(name)
            return sys.modules[name]
        module = self.modules[name] = ModuleType(name)
        vars(module).update(
            __file__=str(source), __builtins__=self._builtins, __package__=parent_name
        )
        vars(module)["__runtime__"] = self
        if source.name == "__init__.py":
            module.__package__, module.__path__ = name, [str(source.parent)]
        try:
            exec(_compiled(source, source.stat().st_mtime_ns), vars(module))
        except BaseException:
            self.modules.pop(name, None)
            raise
        compat.add_old_names(module, self.load)
        if parent is not None:
            setattr(parent, leaf, module)
        return module

    def _find(self, name: str, parent: Any) -> Path | None:
        if parent is not None:
            own = "__runtime__" in vars(parent)
            folders = [Path(path) for path in getattr(parent, "__path__", ())] if own else []
        elif name == "flowcomputer":
            folders = [*self._paths, Path(flowcomputer.__file__).parents[1]]
        else:
            folders = self._paths
        leaf = name.rpartition(".")[2]
        for folder in folders:
            for source in (folder / leaf / "__init__.py", folder / f"{leaf}.py"):
                if source.is_file():
                    return source
        return None

    def _import(
        self,
        name: str,
        importer: Any = None,
        _locals: Any = None,
        fromlist: Any = (),
        level: int = 0,
    ) -> Any:
        if level:
            package = importer["__package__"].rsplit(".", level - 1)[0]
            name = f"{package}.{name}" if name else package
        module = self.load(name)
        if not fromlist:
            return self.load(name.partition(".")[0])
        for item in fromlist if isinstance(fromlist, tuple | list) else ():
            child = f"{name}.{item}"
            if not hasattr(module, item) and (child in self.modules or self._find(child, module)):
                setattr(module, item, self.load(child))
        return module
