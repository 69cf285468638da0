"""The command line. Each module of `flowctl.commands` is a command, imported only when used."""

import importlib
import itertools
import os
import pkgutil
import sys
from collections.abc import Sequence
from typing import Any

import click

from flowcomputer import VERSION
from flowctl import commands, errors, i18n
from flowctl.i18n import _, click_texts
from flowctl.text import terminal

_LANGUAGE = click.Option(
    ["--lang"],
    type=click.Choice(i18n.LANGUAGES, case_sensitive=False),
    expose_value=False,
    help="The language of messages. Otherwise FLOWCTL_LANG, or on a terminal the system's.",
)


class _Commands(click.Group):
    def main(self, args: Sequence[str] | None = None, *rest: Any, **options: Any) -> Any:
        # The language is settled before parsing, whose own errors and help are messages too.
        words = list(sys.argv[1:] if args is None else args)
        terminal.survive_code_page(as_json="--json" in words)
        click_texts.install()
        asked = _asked_language(words)
        with i18n.speaking(asked or _usual_language()):
            group = _in_language(self)
            group.asked = asked
            return click.Group.main(group, args, *rest, **options)

    asked: str | None = None

    def list_commands(self, ctx: click.Context) -> list[str]:
        names = (module.name for module in pkgutil.iter_modules(commands.__path__))
        return sorted(name.replace("_", "-") for name in names if not name.startswith("_"))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        with i18n.speaking("en"):
            module = importlib.import_module(f"{commands.__name__}.{cmd_name.replace('-', '_')}")
        command = _in_language(module.command)
        for option in command.params:
            if self.asked and "--lang" in option.opts:
                option.default = self.asked  # before the command's name, it is a document's too
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except OSError as error:
            raise errors.from_system(error) from error


def _in_language(command: click_texts.AnyCommand) -> click_texts.AnyCommand:
    """A copy that takes --lang, and has its help in the language."""
    command = click_texts.translated(command, str)
    if not any("--lang" in option.opts for option in command.params):
        command.params.append(_LANGUAGE)
    if isinstance(command, click.Group):
        command.commands = {name: _in_language(each) for name, each in command.commands.items()}
    if command.add_help_option:
        click.help_option("-h", "--help")(command).add_help_option = False
    return click_texts.translated(command)


def _asked_language(words: list[str]) -> str | None:
    options = itertools.takewhile(lambda word: word != "--", words)
    parts = (part for word in options for part in word.split("=", word.startswith("--lang=")))
    named = [value.lower() for flag, value in itertools.pairwise(parts) if flag == "--lang"]
    return named[-1] if named and named[-1] in i18n.LANGUAGES else None


def _usual_language() -> str:
    name = os.environ.get("FLOWCTL_LANG", "").strip()
    if chosen := terminal.known_language(name):
        return chosen
    if name:
        warning = _('Warning: FLOWCTL_LANG is "{name}", and can be en or ru')
        click.echo(warning.format(name=name), err=True)
    return terminal.system_language() if terminal.is_watched() else "en"


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION)
def main() -> None:
    """Set up, simulate, flash and read the flow computer."""
