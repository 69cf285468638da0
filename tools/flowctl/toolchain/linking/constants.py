"""Puts each module's integer constants in place wherever they are used, as `const` does in one.

A branch that a constant rules out is dropped, so that pruning finds what only it would reach.
The sentences of `flowcomputer.reasons` are put in place too, where each is raised.
"""

import ast
from collections import Counter

from flowctl.toolchain.linking.program import Program, Scoped, bindings, walk

_SMALL = range(-(1 << 30), 1 << 30)  # any other integer is an object
_ARITHMETIC = (ast.Constant, ast.BinOp, ast.UnaryOp, ast.operator, ast.unaryop)


def inline(program: Program) -> None:
    changeable = {name for tree in program.trees.values() for name in _assigned_from_afar(tree)}
    known: dict[tuple[str, str], int | str] = {}
    imports = {module: program.imports(tree) for module, tree in program.trees.items()}
    candidates = {}
    for module, tree in program.trees.items():
        counts = Counter(bindings(tree))
        for name in [name for name in imports[module] if counts[name] > 1]:
            del imports[module][name]
        for line in tree.body:
            if isinstance(line, ast.Assign) and isinstance(line.targets[0], ast.Name):
                name = line.targets[0].id
                if len(line.targets) == counts[name] == 1 and name not in changeable:
                    candidates[module, name] = line

    before = -1
    while len(known) > before:
        before = len(known)
        for (module, name), line in candidates.items():
            if (module, name) not in known:
                _Inliner(module, imports, known).visit(line)
                if (value := _constant(line.value)) is not None:
                    known[module, name], line.value = value, ast.Constant(value)
    for module, tree in program.trees.items():
        _Inliner(module, imports, known).visit(tree)


class _Inliner(Scoped):
    def __init__(
        self,
        module: str,
        imports: dict[str, dict[str, tuple[str, str]]],
        known: dict[tuple[str, str], int | str],
    ) -> None:
        super().__init__()
        self._module, self._imports, self._known = module, imports, known

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if isinstance(node.ctx, ast.Load) and self.is_global(node.id):
            return self._literal(self._module, node.id) or node
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if isinstance(node.value, ast.Name) and self.is_global(node.value.id):
            module, within = self._imports[self._module].get(node.value.id, ("", "?"))
            if not within and (literal := self._literal(module, node.attr)):
                return literal
        return self.generic_visit(node)

    def visit_If(self, node: ast.If) -> ast.AST | list[ast.stmt]:
        self.generic_visit(node)
        if not isinstance(node.test, ast.Constant):
            return node
        return (node.body if node.test.value else node.orelse) or ast.Pass()

    def visit_IfExp(self, node: ast.IfExp) -> ast.expr:
        self.generic_visit(node)
        if not isinstance(node.test, ast.Constant):
            return node
        return node.body if node.test.value else node.orelse

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.expr:
        self.generic_visit(node)
        while len(node.values) > 1 and _is_passed_over(node.values[0], node.op):
            del node.values[0]
        first = node.values[0]
        return first if len(node.values) == 1 or isinstance(first, ast.Constant) else node

    def _literal(self, module: str, name: str) -> ast.expr | None:
        while name in self._imports.get(module, ()):
            module, name = self._imports[module][name]
        if (value := self._known.get((module, name))) is None:
            return None
        if isinstance(value, int) and value < 0:
            return ast.UnaryOp(ast.USub(), ast.Constant(-value))
        return ast.Constant(value)


def _constant(node: ast.expr) -> int | str | None:
    match node:
        case ast.Call(ast.Name("reason"), [ast.Constant(str(coded))]):
            return coded
        case ast.Call(ast.Name("rule"), [ast.Constant(str(coded))]):
            # Its code alone: as a text, it would stay among MicroPython's names for good.
            return int(coded.split()[0])
    return _integer(node)


def _is_passed_over(value: ast.expr, operator: ast.boolop) -> bool:
    return isinstance(value, ast.Constant) and bool(value.value) == isinstance(operator, ast.And)


def _integer(node: ast.expr) -> int | None:
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "const":
        node = node.args[0]
    parts = walk(node)
    if not all(isinstance(part, _ARITHMETIC) for part in parts):
        return None
    if any(isinstance(part, ast.Constant) and type(part.value) is not int for part in parts):
        return None
    value = eval(ast.unparse(node))  # nothing but integers and operators
    return value if type(value) is int and value in _SMALL else None


def _assigned_from_afar(tree: ast.Module) -> list[str]:
    """Names that a function declares global, or that are set on anything but `self`."""
    names = []
    for node in walk(tree):
        if isinstance(node, ast.Global):
            names += node.names
        elif isinstance(node, ast.Attribute) and not isinstance(node.ctx, ast.Load):
            names += [node.attr] * (getattr(node.value, "id", "") != "self")
    return names
