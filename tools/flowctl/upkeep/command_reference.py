"""The manual's list of commands, from their own help."""

import inspect

import click

from flowctl.cli import main
from flowctl.commands._login import login_options
from flowctl.commands._port import port_options
from flowctl.text import markdown


def shared_options() -> str:
    return _options(_shared())


def commands() -> str:
    return "\n\n".join(_sections("flowctl", main))


def _shared() -> list[click.Parameter]:
    return click.command()(port_options()(login_options(lambda: None))).params


def _sections(path: str, group: click.Group) -> list[str]:
    context, found = click.Context(group), []
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if isinstance(command, click.Group):
            found += _sections(f"{path} {name}", command)
        elif command:
            found.append(_section(f"{path} {name}", command))
    return found


def _section(path: str, command: click.Command) -> str:
    shared = {(each.name, getattr(each, "help", "")) for each in _shared()}
    options = [each for each in command.params if isinstance(each, click.Option)]
    own = [each for each in options if (each.name, each.help) not in shared and each.expose_value]
    usage = [path, *command.collect_usage_pieces(click.Context(command))[1:]]
    usage += ["--port PORT"] * any(each.name == "port" and each.required for each in options)
    summary = " ".join(inspect.cleandoc(command.help or "").partition("\n\n")[0].split())
    parts = [f"### {path.partition(' ')[2]}", f"`{' '.join(usage)}`", summary]
    return "\n\n".join([*parts, _options(list(own))] if own else parts)


def _options(options: list[click.Parameter]) -> str:
    context = click.Context(main)
    records = filter(None, (each.get_help_record(context) for each in options))
    return markdown.table(("Option", "Meaning"), [(f"`{name}`", text) for name, text in records])
