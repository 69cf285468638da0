"""The options of every command that talks to a device. They are the keywords of `connect`."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from flowcomputer.config.schema.port import BAUD_RATES, PARITIES

Command = TypeVar("Command", bound=Callable[..., Any])

ADDRESS = click.IntRange(1, 247)


def port_options(required: bool = True, address: bool = True) -> Callable[[Command], Command]:
    """Without `address`, the command declares its own."""
    options = [
        click.option(
            "--port",
            required=required,
            metavar="PORT",
            help="Such as COM3, /dev/ttyACM0, or a gateway: socket://host:4001, tcp://host:502.",
        ),
        click.option("--baud", type=click.Choice(BAUD_RATES), default=9600, show_default=True),
        click.option(
            "--parity",
            type=click.Choice(PARITIES, case_sensitive=False),
            default="none",
            show_default=True,
        ),
        click.option("--stop-bits", type=click.IntRange(1, 2), default=1, show_default=True),
        click.option(
            "--timeout",
            type=click.FloatRange(0.05, 600),
            default=1.0,
            show_default=True,
            envvar="FLOWCTL_TIMEOUT",
            metavar="SECONDS",
            help="The wait for a reply before asking again.",
        ),
    ]
    if address:
        help = "The device's Modbus address."
        options.insert(1, click.option("--address", type=ADDRESS, default=1, help=help))

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate
