"""Every message that a user of the PC tool can meet, and what is wrong with its Russian."""

import inspect
import os
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import click

from flowcomputer import reasons
from flowcomputer.config import schema
from flowctl import cli
from flowctl.gases.analyses import names
from flowctl.i18n import catalogues, click_texts, comments
from flowctl.i18n.catalogues import FIELD
from flowctl.site import key_names, starters
from flowctl.site.tree import ROOT, all_parameters, all_tables
from flowctl.upkeep.messages import Message, Source, extracted

PACKAGE = Path(__file__).parents[1]

# Code that runs in place of hardware, and tools for maintainers.
_UNSEEN = (
    "sim/chips",
    "sim/fake",
    "toolchain/binary32.py",
    "toolchain/linking",
    "upkeep",
)
_BRACES = re.compile(r"(?<!\{)\{(\w*)[^{}]*\}")
_CYRILLIC = re.compile("[а-яё]", re.IGNORECASE)

Finding = tuple[Message, str]


def findings() -> Iterator[Finding]:
    """Each message that would reach a Russian reader in English or broken, with the cause."""
    for source in _sources(PACKAGE):
        if not any(source.path.is_relative_to(PACKAGE / each) for each in _UNSEEN):
            yield from unmarked(source)
    for catalogue, message in messages():
        if cause := fault(message, catalogue):
            yield message, cause


def unmarked(source: Source) -> Iterator[Finding]:
    yield from ((message, "bare English") for message in source.bare())
    yield from ((message, "marked, but never translated") for message in source.misused())


def messages() -> Iterator[tuple[str, Message]]:
    """Each with the catalogue that is kept for its kind, or "" for its area's own."""
    kinds = {
        "": _marked(),
        "pages": _pages(),
        "click": _clicks_own(),
        "help": _help(),
        "parameters": chain(_declared(ROOT, set()), _components()),
        "firmware": Source(Path(reasons.__file__)).refusals(),
        "templates": _templates(),
    }
    for catalogue, found in kinds.items():
        yield from ((catalogue, message) for message in found)


def fault(message: Message, catalogue: str = "") -> str | None:
    books = catalogues.catalogues("ru")
    searched = [books[name] for name in books if catalogue != "firmware" or name == catalogue]
    entries = [each for book in searched if (each := book.get(message.text, message.context))]
    entries = [each for each in entries if each.pluralizable == bool(message.plural)]
    if not entries:
        return "no Russian"
    english = message.plural or message.text
    for entry in entries:
        forms = entry.string if isinstance(entry.string, tuple | list) else [entry.string or ""]
        if entry.fuzzy or not all(forms) or len(forms) != (3 if message.plural else 1):
            return "unfinished Russian"
        if any(
            _placeholders(form, catalogue) != _placeholders(english, catalogue) for form in forms
        ):
            return "other placeholders in Russian"
        wordy = re.search(r"\b[a-z]{2,} [a-z]{2,} [a-z]{2,}\b", _BRACES.sub("", english))
        if wordy and not all(map(_CYRILLIC.search, forms)):
            return "English in place of Russian"
    return None


def _placeholders(text: str, catalogue: str) -> object:
    if catalogue == "firmware":
        return [field for field in FIELD.findall(text) if field != "%%"]
    return {*_BRACES.findall(text), *re.findall(r"%\((\w+)\)", text)}


def _sources(folder: Path) -> Iterator[Source]:
    found = sorted(folder.rglob("*.py"))
    return (Source(path) for path in found if "_device" not in path.relative_to(folder).parts)


def _marked() -> Iterator[Message]:
    for source in _sources(PACKAGE):
        yield from source.marked()


def _pages() -> Iterator[Message]:
    for path in sorted((PACKAGE / "ui" / "templates").glob("*.html")):
        yield from extracted(path, "jinja2.ext:babel_extract", path.read_text("utf-8"))


def _clicks_own() -> Iterator[Message]:
    for name in click_texts.SPEAKING:
        yield from Source(Path(click.__file__).with_name(f"{name}.py")).marked()


class _Listener(list[Message]):
    """Stands for `_`, and keeps what it is asked to translate."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def __call__(self, text: str) -> str:
        if re.search("[a-z]{2}", text):
            self.append(Message(self.path, 0, text))
        return text


def _help() -> Iterator[Message]:
    context = click.Context(cli.main)
    found = (cli.main.get_command(context, name) for name in cli.main.list_commands(context))
    commands = list(filter(None, [cli.main, *found]))
    within = [
        x for each in commands if isinstance(each, click.Group) for x in each.commands.values()
    ]
    for command in commands + within:
        listener = _Listener(Path(inspect.getfile(inspect.unwrap(command.callback or cli.main))))
        click_texts.translated(command, listener)
        yield from listener


def _declared(table: schema.Table, seen: set[str]) -> Iterator[Message]:
    if table.module not in seen:
        seen.add(table.module)
        path = Path(schema.load(table.module).__file__)
        members: list[schema.Parameter | schema.Table] = [
            *all_parameters(table),
            *all_tables(table),
        ]
        yield from (Message(path, 0, member.help) for member in members if member.help)
        choices = (choice for each in all_parameters(table) for choice in each.choices)
        for name in [*(member.key for member in members), *choices]:
            if isinstance(name, str) and name.islower():
                yield Message(path, 0, name, context=key_names.KEY)
        for child in all_tables(table):
            yield from _declared(child, seen)


def _components() -> Iterator[Message]:
    for name in names.components():
        yield Message(Path(names.__file__), 0, name, context=key_names.KEY)


def _templates() -> Iterator[Message]:
    for path in sorted((PACKAGE / "site" / "templates").glob("*.toml")):
        listener = _Listener(path)
        list(comments.rewritten(path.read_text("utf-8"), listener))
        yield from listener
        for name in starters.names_in(path.stem):
            yield Message(path, 1, name, context=starters.NAME)


@click.command()
@click.argument("within", metavar="[PATH]...", nargs=-1, type=click.Path(path_type=Path))
def main(within: tuple[Path, ...]) -> None:
    """List what would reach a Russian reader in English, in these files and folders or in all.

    English that is meant to stay is excused by the comment "# untranslated" on its call.
    """
    found = {
        (os.path.relpath(message.path), message.line, cause, message.text)
        for message, cause in findings()
        if not within or any(message.path.is_relative_to(each.resolve()) for each in within)
    }
    for path, line, cause, text in sorted(found):
        click.echo(f"{path}:{line}: {cause}: {text!r}")
    raise SystemExit(bool(found))


if __name__ == "__main__":
    main()
