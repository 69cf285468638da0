"""Takes the features that a board lacks out of its sources: see `flowcomputer.features`."""

import ast
import re
from collections.abc import Collection, Mapping

from flowcomputer import features

_SWITCHES = "flowcomputer/features.py"


def without(sources: Mapping[str, bytes], lacking: Collection[str]) -> dict[str, bytes]:
    """The linker then drops the code that their switches rule out."""
    gone = {
        f"flowcomputer/{module.replace('.', '/')}.py"
        for name in lacking
        for module in features.MODULES[name]
    }
    kept = {path: _undeclared(text, lacking) for path, text in sources.items() if path not in gone}
    for name in lacking:
        kept[_SWITCHES] = re.sub(
            rb"(?m)^(%b = const\()1" % name.encode(), rb"\g<1>0", kept[_SWITCHES]
        )
    return kept


def _undeclared(source: bytes, lacking: Collection[str]) -> bytes:
    """Blanks their parameters and tables, with the comma after each. Lines keep their numbers."""
    if not lacking or b"feature=" not in source:
        return source
    starts = [0, *(found.end() for found in re.finditer(b"\n", source))]
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and any(
            each.arg == "feature" and getattr(each.value, "value", None) in lacking
            for each in node.keywords
        ):
            start = starts[node.lineno - 1] + node.col_offset
            end = source.index(
                b",", starts[(node.end_lineno or 0) - 1] + (node.end_col_offset or 0)
            )
            source = (
                source[:start] + re.sub(b".", b" ", source[start : end + 1]) + source[end + 1 :]
            )
    return source
