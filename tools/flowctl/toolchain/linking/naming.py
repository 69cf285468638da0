"""Replaces the program's own names by as few short ones as will do.

A name is replaced alike wherever it stands. Two names may become one unless they meet: in a module,
in a function, or on an object of some class. That is a colouring of the graph of their meetings.
"""

import ast
import builtins
import itertools
import keyword
import string
from collections import Counter
from collections.abc import Iterator

from flowctl.toolchain.linking.program import OF, Function, Program, bindings, is_logged, walk

_SHORT_NAMES = 60


def shorten(program: Program) -> None:
    trees = list(program.trees.values())
    classes = [node for tree in trees for node in walk(tree) if isinstance(node, ast.ClassDef)]
    # An attribute that is set on anything but `self` could be on an object of any class.
    roaming = {name for tree in trees for name in _attributes(tree, of_self=False, stored=True)}
    objects = [_members(each, classes) for each in classes] + [_globals(tree) for tree in trees]
    meetings = [names | roaming for names in objects] + [x for tree in trees for x in _scopes(tree)]

    own = roaming | {name for tree in trees for name in _attributes(tree, stored=True)}
    scopes = [x for tree in trees for x in walk(tree) if isinstance(x, Function | ast.ClassDef)]
    own |= {name for scope in (*trees, *scopes) for name in bindings(scope)}
    own = {name for name in own if not program.is_fixed(name)} - set(_foreign(program))

    counts = Counter(name for tree in trees for name in _identifiers(tree))
    palette = _palette(program, counts.keys() - own, len(own))
    places: dict[str, list[set[str]]] = {name: [] for name in own}
    for names in meetings:
        used: set[str] = set()
        for name in names & own:
            places[name].append(used)
    new = {}
    for name in sorted(own, key=lambda name: (-len(places[name]), -counts[name], name)):
        barred = set().union(*places[name])
        new[name] = next(each for each in palette if each not in barred)
        for used in places[name]:
            used.add(new[name])
    for tree in trees:
        _rename(tree, new)


def _palette(program: Program, kept: set[str], size: int) -> list[str]:
    """Short names for those in many files; then MicroPython's constants, which cost no heap."""
    taken = kept | program.called | set(dir(builtins))
    short = (name for name in _short_names() if name not in taken and name not in program.built_in)
    spare = sorted((x for x in program.built_in - taken if x.isupper()), key=lambda x: (len(x), x))
    return [*itertools.islice(short, _SHORT_NAMES), *spare, *itertools.islice(short, size)]


def _foreign(program: Program) -> Iterator[str]:
    """Names that must stay as they are, though the program may bind them."""
    for tree in program.trees.values():
        bound = {name for node in walk(tree) if _is_scope(node) for name in bindings(node)}
        outside = {
            name for name, (top, _) in program.imports(tree).items() if top not in program.trees
        }
        for node in walk(tree):
            if isinstance(node, ast.Name) and node.id not in bound:
                yield node.id  # built in, or a word of PIO's assembler
            elif isinstance(node, ast.ClassDef) and is_logged(node):
                yield node.name
            elif isinstance(node, ast.keyword) and node.arg:
                yield node.arg
            elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") in outside:
                yield node.attr
            elif isinstance(node, ast.Import):
                yield from (part for alias in node.names for part in alias.name.split("."))
            elif isinstance(node, ast.ImportFrom):
                for alias in node.names:
                    whole = f"{node.module}.{alias.name}"
                    if node.module not in program.trees or whole in program.trees:
                        yield alias.name


def _is_scope(node: ast.AST) -> bool:
    return isinstance(node, ast.Module | ast.ClassDef | Function)


def _globals(tree: ast.Module) -> set[str]:
    declared = (node.names for node in walk(tree) if isinstance(node, ast.Global))
    return set(bindings(tree)).union(*declared)


def _members(own: ast.ClassDef, classes: list[ast.ClassDef]) -> set[str]:
    """With those of its ancestors. A base is any class of that name."""
    family = [own]
    for member in family:
        bases = {ast.unparse(base).rpartition(".")[2].partition(OF)[0] for base in member.bases}
        family += [x for x in classes if x.name.partition(OF)[0] in bases and x not in family]
    return {name for member in family for name in (*bindings(member), *_attributes(member))}


def _attributes(tree: ast.AST, of_self: bool = True, stored: bool = False) -> Iterator[str]:
    for node in walk(tree):
        if isinstance(node, ast.Attribute) and not (stored and isinstance(node.ctx, ast.Load)):
            yield from [node.attr] * ((getattr(node.value, "id", "") == "self") == of_self)


def _scopes(tree: ast.Module) -> Iterator[set[str]]:
    """The variables of each function, with those around and within it, and of each class's body."""
    for line in tree.body:
        members = line.body if isinstance(line, ast.ClassDef) else [line]
        yield from (_variables(member) for member in members)
        if isinstance(line, ast.ClassDef):
            heads = [
                [x.args, *x.decorator_list] if isinstance(x, ast.FunctionDef) else [x]
                for x in members
            ]
            nodes = (node for head in heads for part in head for node in walk(part))
            yield set(bindings(line)) | {x.id for x in nodes if isinstance(x, ast.Name)}


def _variables(tree: ast.AST) -> set[str]:
    return set(_identifiers(tree, attributes=False))


# The field of each kind of node that holds a name.
_FIELDS = {
    ast.Name: "id",
    ast.arg: "arg",
    ast.FunctionDef: "name",
    ast.ClassDef: "name",
    ast.ExceptHandler: "name",
    ast.Attribute: "attr",
}


def _identifiers(tree: ast.AST, attributes: bool = True) -> Iterator[str]:
    for node in walk(tree):
        if isinstance(node, ast.alias):
            yield node.asname or node.name
        elif type(node) in _FIELDS and (attributes or not isinstance(node, ast.Attribute)):
            yield getattr(node, _FIELDS[type(node)]) or ""


def _rename(tree: ast.Module, new: dict[str, str]) -> None:
    for node in walk(tree):
        if isinstance(node, ast.Global | ast.Nonlocal):
            node.names = [new.get(name, name) for name in node.names]
        elif isinstance(node, ast.alias):
            node.name, node.asname = (
                new.get(node.name, node.name),
                new.get(node.asname or "", node.asname),
            )
        elif field := _FIELDS.get(type(node)):
            name = getattr(node, field)
            setattr(node, field, new.get(name, name))


def _short_names() -> Iterator[str]:
    for length in itertools.count(1):
        for letters in itertools.product(string.ascii_letters, repeat=length):
            if not keyword.iskeyword(name := "".join(letters)):
                yield name
