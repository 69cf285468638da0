"""The options of every command that logs in, and where its password comes from."""

import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import click

from flowctl import textfiles
from flowctl.commands._port import Command
from flowctl.device import Device
from flowctl.device.session import ROLES, Session, log_in
from flowctl.errors import FlowctlError, InputError

PASSWORD_FILE = click.Path(dir_okay=False, path_type=Path)

_MOST_BYTES = 4096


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
        raise FlowctlError(
            f"the device has no password for the {role}; set one with: flowctl password {role}"
        )
    return read_password(password_file, "FLOWCTL_PASSWORD", f"Password of the {role}")


@contextlib.contextmanager
def logged_in(device: Device, role: str, password_file: Path | None) -> Iterator[Session]:
    session = log_in(device, role, password_of(device, role, password_file))
    try:
        yield session
    finally:
        with contextlib.suppress(FlowctlError):  # it times out in any case
            session.log_out()


def read_password(file: Path | None, variable: str, prompt: str, twice: bool = False) -> str:
    if file:
        text = textfiles.decode(textfiles.read_bytes(file, _MOST_BYTES), str(file))
        return (text.splitlines() or [""])[0]
    if variable in os.environ:
        return os.environ[variable]
    if not sys.stdin.isatty():
        raise InputError(f"there is no terminal to ask for a password on; set {variable}")
    return click.prompt(prompt, hide_input=True, confirmation_prompt=twice, err=True)
