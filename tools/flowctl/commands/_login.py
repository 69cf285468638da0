"""The options of every command that logs in, and where its password comes from."""

import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import click

from flowctl.commands._port import Command
from flowctl.device import Device, session
from flowctl.device.session import ROLES, Session
from flowctl.errors import FlowctlError, InputError
from flowctl.i18n import N_, _
from flowctl.text import textfiles

PASSWORD_FILE = click.Path(dir_okay=False, path_type=Path)

_MOST_BYTES = 4096
_PROMPTS = {"operator": N_("Password of the operator"), "engineer": N_("Password of the engineer")}


def login_options(command: Command) -> Command:
    """Adds `role` and `password_file`."""
    command = click.option(
        "--password-file",
        type=PASSWORD_FILE,
        help="Its first line is the password. Otherwise FLOWCTL_PASSWORD is, or it is asked for.",
    )(command)
    return click.option(
        "--role",
        type=click.Choice(["operator", "engineer"], case_sensitive=False),
        default="engineer",
        show_default=True,
        envvar="FLOWCTL_ROLE",
        help="Who logs in.",
    )(command)


def password_of(device: Device, role: str, password_file: Path | None) -> str:
    if ROLES[role] not in device.identification()["roles"]:
        message = _(
            "the device has no password for the {role}; set one with: flowctl password {role}"
        )
        raise FlowctlError(message.format(role=role))
    return read_password(password_file, "FLOWCTL_PASSWORD", _(_PROMPTS[role]))


@contextlib.contextmanager
def logged_in(device: Device, role: str, password_file: Path | None) -> Iterator[Session]:
    with session.logged_in(device, role, password_of(device, role, password_file)) as opened:
        yield opened


def read_password(file: Path | None, variable: str, prompt: str, twice: bool = False) -> str:
    if file:
        text = textfiles.decode(textfiles.read_bytes(file, _MOST_BYTES), str(file))
        return (text.splitlines() or [""])[0]
    if variable in os.environ:
        return os.environ[variable]
    if not sys.stdin.isatty():
        message = _("there is no terminal to ask for a password on; set {variable}")
        raise InputError(message.format(variable=variable))
    return click.prompt(prompt, hide_input=True, confirmation_prompt=twice, err=True)
