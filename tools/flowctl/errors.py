"""Failures that reach the user as one message and an exit status, with no traceback."""

import click


class FlowctlError(click.ClickException):
    """The work could not be done: no device, a refusal, a failed check."""

    exit_code = 1


class InputError(FlowctlError):
    """A file or an argument is wrong. The message names the place, the value and the way out."""

    exit_code = 2
