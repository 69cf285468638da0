"""The firmware's modules as syntax trees, less all that is only for readers and type checkers."""

import ast
import copy
from collections.abc import Iterable, Iterator, Mapping
from importlib import util
from pathlib import Path

Function = ast.FunctionDef | ast.Lambda

OF = "__of__"  # between a merged global's own name and its module's

_MICROPYTHON_NAMES = Path(__file__).with_name("micropython_names.txt")
_SCOPES = (ast.FunctionDef, ast.Lambda, ast.ClassDef)
_LEAVES = {ast.Name, ast.Constant}
_BY_NAME = ("getattr", "hasattr", "setattr", "delattr")


class Program:
    """`fixed` are the names that something other than this program's own syntax may use."""

    def __init__(self, modules: Mapping[str, bytes], callers: Iterable[bytes]) -> None:
        self._paths = {_dotted(path): path for path in sorted(modules)}
        self.trees: dict[str, ast.Module] = {
            name: _Bare(path).visit(_with_origins(ast.parse(modules[path], path), path))
            for name, path in self._paths.items()
        }
        self.packages = {name for name, path in self._paths.items() if path.endswith("__init__.py")}
        lines = _MICROPYTHON_NAMES.read_text("ascii").splitlines()
        self.built_in = {name for line in lines if line[0] != "#" for name in line.split()}
        self.callers = [ast.parse(source) for source in callers]
        self.called = {name for tree in self.callers for name in _interface(tree)}
        self.named_in_strings = {x for tree in self.trees.values() for x in _names_in_strings(tree)}
        for tree in self.trees.values():
            self.called |= {*_names_in_strings(tree), *_stored_fields(tree)}

    def is_fixed(self, name: str) -> bool:
        return name in self.built_in or name in self.called or name.startswith("__")

    def imports(self, tree: ast.AST) -> dict[str, tuple[str, str]]:
        """By local name: the module that it stands for and "", or its module and its name there.

        A name that is imported in two ways is left out.
        """
        found: dict[str, set[tuple[str, str]]] = {}
        for node in walk(tree):
            if isinstance(node, ast.Import):
                for alias in node.names:
                    top = alias.name.partition(".")[0]
                    meaning = (alias.name if alias.asname else top, "")
                    found.setdefault(alias.asname or top, set()).add(meaning)
            elif isinstance(node, ast.ImportFrom):
                for alias in node.names:
                    whole = f"{node.module}.{alias.name}"
                    meaning = (
                        (whole, "") if whole in self.trees else (node.module or "", alias.name)
                    )
                    found.setdefault(alias.asname or alias.name, set()).add(meaning)
        return {name: meanings.pop() for name, meanings in found.items() if len(meanings) == 1}

    def in_import_order(self, entries: Iterable[str]) -> list[str]:
        """These modules and all that they import at their tops, each after those that it needs."""
        begun: set[str] = set()
        done: list[str] = []

        def visit(module: str) -> None:
            if module in self.trees and module not in begun:
                begun.add(module)
                visit(module.rpartition(".")[0])
                for line in self.trees[module].body:
                    if isinstance(line, ast.Import | ast.ImportFrom):
                        for source, _ in self.imports(line).values():
                            visit(source)
                done.append(module)

        for entry in entries:
            visit(entry)
        return done

    def may_import(self) -> set[str]:
        """The modules that a statement imports, or whose last name is a word in some string."""
        found, words = set(), set()
        for tree in (*self.trees.values(), *self.callers):
            words |= {word.rpartition(".")[2] for word in _words(tree)}
            for node in walk(tree):
                if isinstance(node, ast.Import | ast.ImportFrom):
                    package = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                    found |= {package[:-1], *(package + alias.name for alias in node.names)}
        return {x for x in self.trees if x in found or x.rpartition(".")[2] in words}

    def add(self, module: str, tree: ast.Module) -> None:
        self.trees[module], self._paths[module] = tree, module.replace(".", "/") + ".py"

    def source(self, module: str) -> str:
        tree = self.trees[module]
        for node in walk(tree):
            if getattr(node, "body", None) == [] and not isinstance(node, ast.Module):
                node.body = [ast.Pass()]  # type: ignore[attr-defined]
        return ast.unparse(ast.fix_missing_locations(tree)) + "\n"

    def by_path(self) -> dict[str, ast.Module]:
        return {self._paths[module]: tree for module, tree in self.trees.items()}

    def sources(self) -> dict[str, bytes]:
        return {self._paths[module]: self.source(module).encode() for module in self.trees}


def walk(tree: ast.AST) -> list[ast.AST]:
    """As `ast.walk`, less the nodes of a name's context. Linking is mostly this, so it is quick."""
    nodes = [tree]
    for node in nodes:
        nodes += _children(node)
    return nodes


def _children(node: ast.AST) -> list[ast.AST]:
    if type(node) in _LEAVES:
        return []
    found = []
    for field in node._fields:
        value = getattr(node, field, None)
        if type(value) is list:
            found += [each for each in value if isinstance(each, ast.AST)]
        elif field != "ctx" and isinstance(value, ast.AST):
            found.append(value)
    return found


def origin(scope: ast.AST) -> str:
    """Where a module, class or function was written, as "runs/gas.py, in Gas.use". Or empty."""
    return getattr(scope, "origin", "")


def source_name(path: str) -> str:
    """How a crash note names a source file."""
    return path.removeprefix("flowcomputer/")


def _with_origins(tree: ast.Module, path: str) -> ast.Module:
    pending: list[tuple[ast.AST, str]] = [(tree, "")]
    for node, name in pending:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            name = f"{name}.{node.name}".lstrip(".")
        if isinstance(node, ast.Module | ast.FunctionDef | ast.ClassDef):
            vars(node)["origin"] = f"{source_name(path)}, in {name or '<module>'}"
        pending += [(x, name) for x in _children(node) if not isinstance(x, ast.expr)]
    return tree


def is_logged(node: ast.ClassDef) -> bool:
    """The event log names a task or an exception by its class, which must keep its name."""
    return node.name.endswith("Error") or "step" in bindings(node)


def bindings(scope: ast.AST, imports: bool = True) -> Iterator[str]:
    """Each binding of a name directly in a module, a class or a function."""
    if isinstance(scope, Function):
        yield from (node.arg for node in walk(scope.args) if isinstance(node, ast.arg))
    pending = _children(scope)
    while pending:
        node = pending.pop()
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif not isinstance(node, ast.Lambda):
            pending += _children(node)
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            yield node.id
        elif isinstance(node, ast.ExceptHandler) and node.name:
            yield node.name
        elif isinstance(node, ast.alias) and imports:
            yield node.asname or node.name.partition(".")[0]


class _Transformer(ast.NodeTransformer):
    def visit_Name(self, node: ast.Name) -> ast.AST:
        """Half of all nodes are leaves, and the inherited visit of one is slow."""
        return node

    visit_Constant = visit_Name  # type: ignore[assignment]


class Scoped(_Transformer):
    """Knows, as it goes, whether a name means what it means at the top of the module."""

    imports_are_local = False  # or else a name that a function imports counts as a global

    def __init__(self) -> None:
        self._scopes: list[tuple[bool, set[str]]] = []

    def visit(self, node: ast.AST) -> ast.AST:
        if not isinstance(node, _SCOPES):
            return super().visit(node)
        # Decorators, defaults and bases are evaluated outside.
        names = set(bindings(node, self.imports_are_local))
        declared = [x.names for x in walk(node) if isinstance(x, ast.Global)]
        body, node.body = node.body, []  # type: ignore[assignment]
        self.generic_visit(node)
        self._scopes.append((isinstance(node, ast.ClassDef), names.difference(*declared)))
        inside = ast.Module(body, []) if isinstance(body, list) else ast.Expression(body)
        self.generic_visit(inside)
        node.body = inside.body  # type: ignore[assignment]
        self._scopes.pop()
        return node

    def is_global(self, name: str) -> bool:
        innermost = len(self._scopes) - 1
        return not any(
            name in names and (at == innermost or not is_class)
            for at, (is_class, names) in enumerate(self._scopes)
        )


class _Bare(_Transformer):
    def __init__(self, path: str) -> None:
        self._path = path

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST:
        if node.names[0].name == "*":
            raise SyntaxError("name what is imported", (self._path, node.lineno, 1, None))
        package = _dotted(self._path.rpartition("/")[0])
        node.module = util.resolve_name("." * node.level + (node.module or ""), package)
        node.level = 0
        return node

    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        return None if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_If(self, node: ast.If) -> ast.AST | list[ast.stmt]:
        self.generic_visit(node)
        return node.orelse if ast.unparse(node.test) == "TYPE_CHECKING" else node

    def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
        typing = getattr(node.targets[0], "id", "") == "TYPE_CHECKING"
        return None if typing else self.generic_visit(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST | None:
        if node.value is None:
            return None
        return ast.copy_location(ast.Assign([node.target], self.visit(node.value)), node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        if not any(ast.unparse(each).endswith("viper") for each in node.decorator_list):
            node.returns = None
            for argument in walk(node.args):
                if isinstance(argument, ast.arg):
                    argument.annotation = None
        return self.generic_visit(node)


def _dotted(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def _interface(tree: ast.Module) -> Iterator[str]:
    """The names by which a caller could reach the program, or the program reach it."""
    yield from bindings(tree, imports=False)
    for node in walk(tree):
        if isinstance(node, ast.Attribute):
            yield node.attr
        elif isinstance(node, ast.alias):
            yield node.name
        elif isinstance(node, ast.keyword) and node.arg:
            yield node.arg
        elif isinstance(node, ast.ClassDef):
            yield from bindings(node)
    yield from _names_in_strings(tree)


def _names_in_strings(tree: ast.Module) -> Iterator[str]:
    """Where a module names an attribute by a variable, any of its strings may be that name."""
    for node in walk(tree):
        function = getattr(getattr(node, "func", None), "id", "")
        if isinstance(node, ast.Call) and function in _BY_NAME:
            literal = isinstance(node.args[1], ast.Constant)
            yield from _words(node.args[1] if literal else tree)
        elif isinstance(node, ast.Call) and function == "namedtuple":
            yield from _words(node)


def _stored_fields(tree: ast.Module) -> Iterator[str]:
    """The fields of a class that reads its own `__dict__`, which is stored by their names.

    Its bases in that module only group the fields. They are folded into it, to spare their heap.
    """
    classes = {line.name: line for line in tree.body if isinstance(line, ast.ClassDef)}
    for own in classes.values():
        if any(getattr(x, "attr", "") == "__dict__" and _of_self(x) for x in walk(own)):
            bases = [classes.get(ast.unparse(base)) for base in own.bases]
            if all(base and not base.bases for base in bases):
                own.body[:0] = [copy.deepcopy(x) for base in bases[::-1] if base for x in base.body]
                own.bases = []
            yield from (x.id for line in own.body for x in getattr(line, "targets", ()))
            yield from (x.attr for x in walk(own) if isinstance(x, ast.Attribute) and _of_self(x))


def _of_self(node: ast.AST) -> bool:
    return getattr(getattr(node, "value", None), "id", "") == "self"


def _words(tree: ast.AST) -> Iterator[str]:
    for node in walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield from node.value.split()
