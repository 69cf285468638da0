"""Drops the functions, methods, values and imports that nothing on the board can reach.

Any module may be imported by name, so each one's other statements count as reached. An attribute
of an object could be that of any class or module, and reaches all that have its name.
"""

import ast
from collections.abc import Iterator

from flowctl.toolchain.linking.program import Program, Scoped, walk

# A global of that module; or with no module, an attribute of anything.
Symbol = tuple[str, str]

_PURE_CALLS = ("const", "namedtuple", "array", "bytes", "len", "max", "min")


def prune(program: Program) -> None:
    graph = Graph(program)
    roots = graph.roots | {("", name) for _, name in graph.defined if name in program.called}
    # MicroPython calls methods by its own names, but knows nothing of a module's functions.
    named = {each for each in graph.owners if program.is_fixed(name_of(each))}
    dead = graph.needs.keys() - graph.reached(roots, named)
    for tree in program.trees.values():
        _drop(tree, dead)
        _drop_unused_local_imports(tree, program)


class Graph:
    """The program's definitions, and the symbols that each one uses."""

    def __init__(self, program: Program) -> None:
        self.needs: dict[ast.AST, set[Symbol]] = {}  # by each definition that can be dropped
        self.defined: dict[Symbol, list[ast.AST]] = {}
        self.owners: dict[ast.AST, ast.AST] = {}  # of a class's members
        self.roots: set[Symbol] = set()  # those that other statements use
        for module, tree in program.trees.items():
            imports = program.imports(tree)
            for line in tree.body:
                self._add(line, module, imports, program.called)

    def reached(self, pending: set[Symbol], named: set[ast.AST]) -> set[ast.AST]:
        """From these symbols. `named` are members that are reached if their class is."""
        symbols: set[Symbol] = set()
        live: set[ast.AST] = set()
        named, owners = set(named), self.owners
        while pending:
            symbols |= pending
            named.update(node for symbol in pending for node in self.defined.get(symbol, ()))
            found = {node for node in named - live if node not in owners or owners[node] in named}
            live |= found
            pending = {symbol for node in found for symbol in self.needs[node]} - symbols
        return live

    def _add(
        self, line: ast.stmt, module: str, imports: dict[str, tuple[str, str]], called: set[str]
    ) -> None:
        if isinstance(line, ast.Import | ast.ImportFrom):
            for alias in line.names:
                name = alias.asname or alias.name.partition(".")[0]
                origin = {(getattr(line, "module", None) or "?", alias.name)}
                self._define(alias, name, module, origin, name != "const" and name in called)
        elif isinstance(line, ast.ClassDef):
            members = [each for each in line.body if name_of(each)]
            rest = [*line.bases, *(each for each in line.body if each not in members)]
            self._define(line, line.name, module, _uses(rest, module, imports))
            for member in members:
                self.owners[member] = line
                self._define(member, name_of(member), module, _uses([member], module, imports))
        elif name := name_of(line):
            self._define(line, name, module, _uses([line], module, imports))
        else:
            self.roots |= _uses([line], module, imports)

    def _define(
        self, node: ast.AST, name: str, module: str, uses: set[Symbol], shared: bool = True
    ) -> None:
        self.needs[node] = uses
        self.defined.setdefault((module, name), []).append(node)
        if shared:
            self.defined.setdefault(("", name), []).append(node)


def name_of(line: ast.AST) -> str:
    """What a statement defines, if that is all that it does."""
    if isinstance(line, ast.FunctionDef):
        plain = all("setter" not in ast.unparse(each) for each in line.decorator_list)
        return line.name if plain else ""
    if isinstance(line, ast.Assign) and len(line.targets) == 1:
        calls = [node.func for node in walk(line.value) if isinstance(node, ast.Call)]
        if all(getattr(call, "id", "") in _PURE_CALLS for call in calls):
            return getattr(line.targets[0], "id", "")
    return ""


def _uses(nodes: list, module: str, imports: dict[str, tuple[str, str]]) -> set[Symbol]:
    finder = _Uses(module, imports)
    for node in nodes:
        finder.visit(node)
    return finder.found


class _Uses(Scoped):
    def __init__(self, module: str, imports: dict[str, tuple[str, str]]) -> None:
        super().__init__()
        self.found: set[Symbol] = set()
        self._module, self._imports = module, imports

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if isinstance(node.ctx, ast.Load) or not self._scopes:
            self.found.add((self._module, node.id))
            if self._imports.get(node.id, ("", ""))[1]:
                self.found.add(self._imports[node.id])
        return node

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        targets = [each for each in node.targets if not isinstance(each, ast.Name)]
        for each in (node.value, *targets):
            self.visit(each)
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        self.found.add((self._module, getattr(node.target, "id", "")))
        return self.generic_visit(node)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST:
        twice = [alias for alias in node.names if (alias.asname or alias.name) not in self._imports]
        self.found |= {(node.module or "", alias.name) for alias in twice}
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        owner = ""
        if isinstance(node.value, ast.Name) and self.is_global(node.value.id):
            module, within = self._imports.get(node.value.id, ("", "?"))
            owner = "" if within else module
        self.found.add((owner, node.attr))
        return self.generic_visit(node)


def _drop(scope: ast.Module | ast.ClassDef, dead: set[ast.AST]) -> None:
    for line in scope.body:
        if isinstance(line, ast.Import | ast.ImportFrom):
            line.names = [alias for alias in line.names if alias not in dead]
        elif isinstance(line, ast.ClassDef):
            _drop(line, dead)
    scope.body = [x for x in scope.body if x not in dead and getattr(x, "names", None) != []]


def _drop_unused_local_imports(tree: ast.Module, program: Program) -> None:
    """Those of names whose values have been put in place. An import of a module may be meant."""
    for function in (node for node in walk(tree) if isinstance(node, ast.FunctionDef)):
        used = {node.id for node in walk(function) if isinstance(node, ast.Name)}
        for body in _bodies(function):
            for line in body:
                if isinstance(line, ast.ImportFrom) and line.module in program.trees:
                    line.names = [
                        alias
                        for alias in line.names
                        if (alias.asname or alias.name) in used
                        or f"{line.module}.{alias.name}" in program.trees
                    ]
            body[:] = [ast.Pass() if getattr(x, "names", None) == [] else x for x in body]


def _bodies(function: ast.FunctionDef) -> Iterator[list[ast.stmt]]:
    for node in walk(function):
        for field in ("body", "orelse", "finalbody"):
            if isinstance(body := getattr(node, field, None), list):
                yield body
