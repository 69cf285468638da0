"""Makes one module, the core, of all those that the program always imports.

Each module costs a board its path, its tables and the time to find each of its names. A merged
module keeps a file, which takes its names from the core, only if something may still import it.
"""

import ast
import builtins
import symtable
from collections import Counter
from collections.abc import Sequence

from flowctl.toolchain.linking.program import OF, Program, Scoped, bindings, is_logged, walk

_ONE_BYTE_NAMES = 127  # bytecode needs two bytes for a module's later names

Import = ast.Import | ast.ImportFrom


def merge(program: Program, entries: Sequence[str], core: str) -> None:
    """Of `entries` and all that they import at their tops, into a new module named `core`."""
    apart = _not_to_merge(program)
    merged = [module for module in program.in_import_order(entries) if module not in apart]
    names = _names_in_core(program, merged)
    body: dict[str | int, ast.stmt] = {}
    for module, tree in program.trees.items():
        imports = program.imports(tree)
        if module in merged:
            _Insider(names, module, imports).visit(tree)
        _Outsider(names, core, imports).visit(tree)
    for module in merged:
        tree = program.trees[module]
        for line in tree.body:
            body[ast.dump(line) if isinstance(line, Import) else id(line)] = line
        exports = [ast.alias(new, old) for old, new in names[module].items()]
        tree.body = [ast.ImportFrom(core, exports, 0)] if exports else []
    program.add(core, ast.Module(list(body.values()), []))
    for module in set(merged) - program.may_import():
        del program.trees[module]
    _check(program, core)


def put_common_names_first(tree: ast.Module) -> None:
    """The compiler numbers names as it meets them, so a statement that never runs lists them."""
    functions = [node for node in walk(tree) if isinstance(node, ast.FunctionDef)]
    own = set(bindings(tree)) | set(dir(builtins))
    counts = Counter(
        node.attr if isinstance(node, ast.Attribute) else node.id
        for function in functions
        for node in walk(function)
        if isinstance(node, ast.Attribute) or (isinstance(node, ast.Name) and node.id in own)
    )
    common = [name for name, _ in counts.most_common(_ONE_BYTE_NAMES - 2)]
    tree.body[:0] = ast.parse(
        "if not __name__:\n pass\n" + "".join(f" __name__.{x}\n" for x in common)
    ).body


def _not_to_merge(program: Program) -> set[str]:
    """Packages, and modules that are handed about, assigned to, or look at their own names.

    Also those with machine code: for armv6m, mpy-cross 1.25 miscompiles a use of any name after a
    module's first 286.
    """
    apart = set(program.packages)
    for module, tree in program.trees.items():
        imports, nodes = program.imports(tree), walk(tree)
        read = (x for x in nodes if isinstance(x, ast.Attribute) and isinstance(x.ctx, ast.Load))
        owners = {id(node.value) for node in read}
        if any(getattr(node, "attr", "") in ("native", "viper") for node in nodes):
            apart.add(module)
        finder = _Globals()
        finder.visit(tree)
        for node in finder.found:
            source, within = imports.get(node.id, ("", "?"))
            if not within and id(node) not in owners:
                apart.add(source)
            elif node.id in ("__name__", "__file__", "globals"):
                apart.add(module)
    return apart


class _Globals(Scoped):
    def __init__(self) -> None:
        super().__init__()
        self.found: list[ast.Name] = []

    def visit_Name(self, node: ast.Name) -> ast.AST:
        self.found += [node] * self.is_global(node.id)
        return node


def _names_in_core(program: Program, merged: list[str]) -> dict[str, dict[str, str]]:
    """By module, what each of its globals is called in the core. Merged modules are left out."""
    trees = {module: program.trees[module] for module in merged}
    lines = [line for tree in trees.values() for line in tree.body]
    classes = Counter(x.name for x in lines if isinstance(x, ast.ClassDef) and is_logged(x))
    names: dict[str, dict[str, str]] = {}
    meanings: dict[str, tuple[str, str]] = {}
    for module, tree in trees.items():
        own, imports = names.setdefault(module, {}), program.imports(tree)
        for name in sorted(set(bindings(tree))):
            source, within = meaning = imports.get(name, (module, name))
            if source in merged and source != module:
                if within:
                    own[name] = names[source][within]
                continue
            if source == module:
                stays = classes[name] == 1
            else:
                stays = meanings.setdefault(name, meaning) == meaning
            own[name] = name if stays else name + OF + module.replace(".", "_")
    return names


class _Insider(Scoped):
    """Gives a merged module's globals, and those that it takes from others, their new names."""

    imports_are_local = True

    def __init__(
        self, names: dict[str, dict[str, str]], module: str, imports: dict[str, tuple[str, str]]
    ) -> None:
        super().__init__()
        self._names, self._own, self._imports = names, names[module], imports

    def _new(self, name: str) -> str:
        return self._own.get(name, name) if self.is_global(name) else name

    def visit(self, node: ast.AST) -> ast.AST:
        if isinstance(node, ast.FunctionDef | ast.ClassDef | ast.ExceptHandler) and node.name:
            node.name = self._new(node.name)
        return super().visit(node)

    def visit_Name(self, node: ast.Name) -> ast.AST:
        node.id = self._new(node.id)
        return node

    def visit_Global(self, node: ast.Global) -> ast.AST:
        return ast.Global([self._own.get(name, name) for name in node.names])

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        owner = getattr(node.value, "id", "")
        source, within = self._imports.get(owner, ("", "?"))
        if not within and source in self._names and self.is_global(owner):
            return ast.Name(self._names[source][node.attr], node.ctx)
        return self.generic_visit(node)

    def visit_Import(self, node: Import) -> ast.AST | list[ast.stmt]:
        """At the top, one name a statement, so that those which repeat can be dropped."""
        if self._scopes:
            return node
        lines: list[ast.stmt] = []
        for alias in node.names:
            name = alias.asname or alias.name.partition(".")[0]
            if self._imports.get(name, ("",))[0] not in self._names:
                alias.asname = alias.asname if self._own[name] == name else self._own[name]
                lines.append(_importing_only(alias, node))
        return lines

    visit_ImportFrom = visit_Import


class _Outsider(Scoped):
    """Turns the remaining imports of merged modules into imports of the core."""

    def __init__(
        self, names: dict[str, dict[str, str]], core: str, imports: dict[str, tuple[str, str]]
    ) -> None:
        super().__init__()
        self._names, self._core, self._imports = names, core, imports

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        owner = getattr(node.value, "id", "")
        source, within = self._imports.get(owner, ("", "?"))
        if not within and source in self._names and self.is_global(owner):
            node.attr = self._names[source][node.attr]
        return self.generic_visit(node)

    def visit_Import(self, node: Import) -> list[ast.stmt]:
        package, _, leaf = self._core.rpartition(".")
        lines: list[ast.stmt] = []
        for alias in node.names:
            name = alias.asname or alias.name
            source, within = self._imports.get(name, ("", ""))
            if source not in self._names:
                line = _importing_only(alias, node)
            elif within:
                line = ast.ImportFrom(self._core, [ast.alias(self._names[source][within], name)], 0)
            else:
                line = ast.ImportFrom(package, [ast.alias(leaf, name)], 0)
            last = lines[-1] if lines else None
            if isinstance(last, ast.ImportFrom) and last.module == getattr(line, "module", ""):
                last.names += line.names
            else:
                lines.append(line)
        return lines

    visit_ImportFrom = visit_Import


def _importing_only(alias: ast.alias, node: Import) -> Import:
    if isinstance(node, ast.Import):
        return ast.Import([alias])
    return ast.ImportFrom(node.module, [alias], node.level)


def _check(program: Program, core: str) -> None:
    """Every global that the core uses must be one that it binds."""
    tree = program.trees[core]
    known = {*bindings(tree), *dir(builtins)}
    tables = [symtable.symtable(program.source(core), core, "exec")]
    for table in tables:
        tables += table.get_children()
        for symbol in table.get_symbols():
            if symbol.is_global() and symbol.get_name() not in known:
                problem = f"{table.get_name()} uses {symbol.get_name()} as a local and a global"
                raise SyntaxError(problem, (core, table.get_lineno(), 1, None))
