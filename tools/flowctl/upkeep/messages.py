"""Finds the messages in Python source, and the English that was not marked as a message."""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from flowctl.i18n.firmware import FIELD

_MARKS = ("_", "N_", "ngettext", "pgettext")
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
        for name, call in self._marks():
            texts = [each.value for each in call.args if isinstance(each, ast.Constant)]
            match name, texts:
                case "pgettext", [str(context), str(text)]:
                    yield Message(self.path, call.lineno, text, context=context)
                case "ngettext", [str(text), str(plural), *_]:
                    yield Message(self.path, call.lineno, text, plural)
                case "_" | "N_", [str(text)]:
                    yield Message(self.path, call.lineno, text)
                case "_" | "N_", [] if call.args and isinstance(call.args[0], ast.IfExp):
                    for each in self._literals(call.args[0]):
                        yield Message(self.path, each.lineno, str(each.value))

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
        """The format strings of the firmware's ValueErrors, also those raised through a helper."""
        places = {"ValueError": 0}
        for name, call in self._calls:
            scope = self._scope(call)
            if name == "ValueError" and call.args and isinstance(scope, ast.FunctionDef):
                parameters = [each.arg for each in scope.args.args]
                if (cause := ast.unparse(call.args[0])) in parameters and "self" not in parameters:
                    places[scope.name] = parameters.index(cause)
        for name, call in self._calls:
            if name in places and len(call.args) > places[name]:
                cause_node = call.args[places[name]]
                texts = self._formats(cause_node)
                if isinstance(cause_node, ast.BinOp) and isinstance(cause_node.op, ast.Mod):
                    inserted = (str(each.value) for each in self._literals(cause_node.right))
                    texts += [text for text in inserted if _ENGLISH.search(text)]
                for text in texts:
                    if re.search(r"[a-z] [a-z%]|[a-z]{3}$", text) and FIELD.sub("", text).strip():
                        yield Message(self.path, call.lineno, text)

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

    def _formats(self, node: ast.expr) -> list[str]:
        """Each form that the text may take, with %s for what is not known here."""
        match node:
            case ast.Constant(value=str(text)):
                return [text]
            case ast.BinOp(op=ast.Mod()):
                return self._formats(node.left)
            case ast.BinOp(op=ast.Add()):
                ends = self._formats(node.right)
                return [start + end for start in self._formats(node.left) for end in ends]
            case ast.IfExp():
                return self._formats(node.body) + self._formats(node.orelse)
            case ast.Name() if values := self._assigned(node):
                return [text for value in values for text in self._formats(value)]
        return ["%s"]
