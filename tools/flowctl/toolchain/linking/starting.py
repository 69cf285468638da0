"""Lets the code that only the start needs leave the heap once the start is over.

That is most constructors, and what they call. The function that starts the program is made to
delete, as it returns, each function of its module that nothing else can reach.
"""

import ast

from flowctl.toolchain.linking.program import OF, Program, walk
from flowctl.toolchain.linking.pruning import Graph, name_of

_CONSTRUCTOR = "__init__"
# The plain names by which MicroPython itself calls an object's methods.
_CALLED_BACK = ("close", "flush", "ioctl", "read", "readinto", "send", "throw", "write")


def drop_after(program: Program, module: str, start: str) -> list[str]:
    """`start` is a function of `module` that runs once. Returns the names of what it deletes."""
    tree = program.trees[module]
    (function,) = (x for x in tree.body if name_of(x).partition(OF)[0] == start)
    assert isinstance(function, ast.FunctionDef)
    graph = Graph(program)
    live = _reached_later(program, graph, function)
    functions = [x for x in tree.body if isinstance(x, ast.FunctionDef) and x not in live]
    methods = [
        f"{owner.name}.{member.name}"
        for owner in tree.body
        if isinstance(owner, ast.ClassDef)
        for member in owner.body
        if isinstance(member, ast.FunctionDef) and member in graph.needs and member not in live
    ]
    names = [x.name for x in functions if x in graph.needs]
    # A function's name stays bound, since a module that is loaded later may import it.
    lines = [f"del {name}" for name in methods] + [f"{name} = None" for name in names]
    ending = ast.parse("\n".join(lines)).body
    function.body = [ast.Global(names), ast.Try(function.body, [], [], ending)]
    return methods + names


def _reached_later(program: Program, graph: Graph, start: ast.FunctionDef) -> set[ast.AST]:
    """Any class may have instances by then, but makes more only if live code names it."""
    roots = set(graph.roots)
    for node, symbols in graph.needs.items():
        if isinstance(node, ast.FunctionDef):
            over = _over_when_it_returns(node)
            roots |= {symbol for symbol in symbols if symbol[1] not in over}
    graph.needs[start] = set()
    made = {each for each in graph.owners if name_of(each) == _CONSTRUCTOR}
    for constructor in made:
        graph.needs[graph.owners[constructor]] |= graph.needs[constructor]
        graph.needs[constructor] = set()
    classes, graph.owners = graph.owners, {}
    for (module, _), nodes in graph.defined.items():
        if module:  # a bare name reaches no method
            nodes[:] = [node for node in nodes if node not in classes]
    aliases = (node.value for node in classes if isinstance(node, ast.Assign))
    roots |= {("", _name(node)) for value in aliases for node in walk(value)}
    # What a caller may ask of an object or a module. It makes its objects before the start.
    asked = {
        node.attr for tree in program.callers for node in walk(tree) if type(node) is ast.Attribute
    }
    asked |= program.named_in_strings
    named = {
        node
        for (_, name), nodes in graph.defined.items()
        for node in nodes
        if name in asked or name.startswith("__") or (node in classes and name in _CALLED_BACK)
    }
    live = graph.reached(roots, named) - made - {start}
    return live | {constructor for constructor in made if classes[constructor] in live}


def _over_when_it_returns(function: ast.FunctionDef) -> set[str]:
    """The names that it only calls. One that it stores, or leaves to a closure, may serve later."""
    nodes = walk(function)[1:]
    if any(isinstance(node, ast.Yield | ast.YieldFrom) for node in nodes):
        return set()
    later = (x for x in nodes if isinstance(x, ast.FunctionDef | ast.Lambda | ast.GeneratorExp))
    direct = {node.func for node in nodes if isinstance(node, ast.Call)}
    direct -= {node for scope in later for node in walk(scope)}
    kept = {_name(node) for node in nodes if node not in direct}
    return {_name(node) for node in direct} - kept


def _name(node: ast.AST) -> str:
    return getattr(node, "id", "") or getattr(node, "attr", "")
