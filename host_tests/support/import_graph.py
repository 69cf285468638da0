"""Who imports whom in a package. Imports for typing and inside functions count too."""

import ast
from importlib.util import resolve_name


def sources(package):
    """The text of each module in that folder, by its dotted name."""
    names = {p: p.relative_to(package.parent).with_suffix("") for p in package.rglob("*.py")}
    return {
        ".".join(name.parts).removesuffix(".__init__"): path.read_text("utf-8")
        for path, name in names.items()
    }


def imports(source, module=""):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            yield from (f"{origin}.{each.name}" for each in node.names)


def graph(modules):
    """The modules that each one imports from."""
    return {
        module: {
            name if name in modules else name.rpartition(".")[0] for name in imports(source, module)
        }
        & modules.keys() - {module}
        for module, source in modules.items()
    }
