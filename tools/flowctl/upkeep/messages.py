"""The messages in a source, by Babel, and the English that was not marked as a message."""

import ast
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from babel.messages import extract

# For each mark, which arguments are the message's.
_MARKS: dict[str, Any] = {"_": None, "N_": None, "ngettext": (1, 2), "pgettext": ((1, "c"), 2)}
_REASONS = {"reason": None, "rule": None}
# Calls whose arguments a user reads.
_SHOWN = re.compile(
    r"(.*\.)?(\w*Error|Refusal|\w*Refusal|SilentDevice|LostLine|BadParameter|Damaged\w*"
    r"|echo|secho|prompt|confirm|fail|error|_?say|_?warn|progress_bar)"
    r"|tqdm\.write|.*(warnings|problems|notes|mistakes)\.append"
)
# These tell a programmer of a mistake in the code.
_INTERNAL = re.compile(r"(Assertion|Attribute|Import|Index|Key|NotImplemented|Runtime|Type)Error")
# Two words in a row, or one with a capital letter: not a key, a unit or a flag.
_ENGLISH = re.compile(r"\b[A-Za-z]?[a-z]+,? [a-z]{2,}\b(?![_.=]\w)|(?<![\w\"])[A-Z][a-z]{3,}\b")
_COMMAND = re.compile(r"\bflowctl [a-z-]+|\{[^}]*\}")
_EXCUSE = "# untranslated"


@dataclass(frozen=True)
class Message:
    path: Path
    line: int
    text: str
    plural: str | None = None
    context: str | None = None


def extracted(
    path: Path, method: str, text: str, marks: dict[str, Any] = _MARKS
) -> Iterator[Message]:
    """`method` names one of Babel's extractors."""
    options = {"silent": "false"}  # or a broken template would seem to have no messages
    found = extract.extract(method, io.BytesIO(text.encode()), marks, options=options)
    for line, message, _comments, context in found:
        singular, plural = (message, None) if isinstance(message, str) else message
        yield Message(path, line, singular, plural, context)


class Source:
    def __init__(self, path: Path) -> None:
        self.path = path
        text = path.read_text(encoding="utf-8")
        self._lines = text.split("\n")
        tree = ast.parse(text)
        self._parents = {
            child: node for node in ast.walk(tree) for child in ast.iter_child_nodes(node)
        }
        self._calls = [
            (ast.unparse(node.func), node) for node in ast.walk(tree) if isinstance(node, ast.Call)
        ]

    def marked(self) -> Iterator[Message]:
        """Babel cannot see into an f-string before Python 3.12, so it is given their fields too."""
        yield from extracted(self.path, "python", "\n".join(self._lines))
        for field in self._parents:
            if isinstance(field, ast.FormattedValue):
                code = "\n" * (field.lineno - 1) + ast.unparse(field.value)
                yield from extracted(self.path, "python", code)

    def misused(self) -> Iterator[Message]:
        """Marks that cannot work: around a formatted text, or run before a language is chosen."""
        for name, call in self._marks():
            formatted = any(isinstance(each, ast.JoinedStr) for each in call.args)
            if formatted or (name != "N_" and isinstance(self._scope(call), ast.Module)):
                yield Message(self.path, call.lineno, ast.unparse(call))

    def bare(self) -> Iterator[Message]:
        """English that goes to an error or to the console as it is."""
        for name, call in self._calls:
            if not _SHOWN.fullmatch(name) or _INTERNAL.fullmatch(name):
                continue
            if any(_EXCUSE in line for line in self._lines[call.lineno - 1 : call.end_lineno]):
                continue
            arguments = [*call.args, *(each.value for each in call.keywords if each.arg == "desc")]
            texts = [str(each.value) for node in arguments for each in self._literals(node)]
            if english := [text for text in texts if _ENGLISH.search(_COMMAND.sub("", text))]:
                yield Message(self.path, call.lineno, "…".join(english))

    def refusals(self) -> Iterator[Message]:
        """The sentences of the firmware's reasons."""
        for each in extracted(self.path, "python", "\n".join(self._lines), _REASONS):
            yield replace(each, text=each.text.partition(" ")[2])  # without its code

    def _marks(self) -> Iterator[tuple[str, ast.Call]]:
        for name, call in self._calls:
            if (mark := name.rpartition(".")[2]) in _MARKS:  # also a `Locale`'s
                yield mark, call

    def _scope(self, node: ast.AST) -> ast.AST:
        node = self._parents[node]
        return (
            node
            if isinstance(node, ast.FunctionDef | ast.Lambda | ast.Module)
            else self._scope(node)
        )

    def _assigned(self, name: ast.Name) -> list[ast.expr]:
        """What the function, or else the module, gives to this name before it is used."""
        scope: ast.AST = name
        while scope in self._parents:
            scope = self._scope(scope)
            nodes = scope.body if isinstance(scope, ast.Module) else ast.walk(scope)
            found = [
                node.value
                for node in nodes
                if isinstance(node, ast.Assign)
                and ast.unparse(node.targets[0]) == name.id
                and (node.end_lineno or 0) < name.lineno
            ]
            if found:
                return found
        return []

    def _literals(self, node: ast.AST) -> Iterator[ast.Constant]:
        """The string literals that can end up in this expression's value."""
        parts: list[ast.expr] = []
        match node:
            case ast.Constant(value=str()):
                yield node
            case ast.Name():
                parts = self._assigned(node)
            case ast.JoinedStr(values=parts) | ast.BoolOp(values=parts) | ast.Tuple(elts=parts):
                pass
            case ast.FormattedValue(value=value):
                parts = [value]
            case ast.BinOp(left=left, right=right) | ast.IfExp(body=left, orelse=right):
                parts = [left, right]
            case ast.Call(func=ast.Attribute(value=value, attr="format")):
                parts = [value, *node.args, *(each.value for each in node.keywords)]
        for part in parts:
            yield from self._literals(part)
