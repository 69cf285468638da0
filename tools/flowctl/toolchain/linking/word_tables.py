"""Cuts each table of the panel's words into pieces, since a crowded heap has only small holes."""

import ast

from flowctl.toolchain.linking.program import Program, walk

_NAME = "WORDS"
_PIECE_BYTES = 320


def cut(program: Program) -> None:
    for tree in program.trees.values():
        for node in walk(tree):
            if isinstance(node, ast.Assign | ast.AugAssign):
                target = node.targets[0] if isinstance(node, ast.Assign) else node.target
                text = getattr(node.value, "value", None)
                if getattr(target, "id", "") == _NAME and isinstance(text, str) and "\n" in text:
                    node.value = ast.Tuple([ast.Constant(x) for x in _pieces(text)], ast.Load())


def _pieces(table: str) -> list[str]:
    """Each is a table too: whole lines, with a line end before the first."""
    pieces = ["\n"]
    for line in filter(None, table.split("\n")):
        if len((pieces[-1] + line).encode()) + 2 > _PIECE_BYTES:  # with its ends of line and text
            pieces.append("\n")
        pieces[-1] += line + "\n"
    return pieces
