"""Failures that reach the user as one message and an exit status, with no traceback."""

import errno

import click

from flowctl.i18n import N_, _
from flowctl.remedies import Remedy


class FlowctlError(click.ClickException):
    """The work could not be done: no device, a refusal, a failed check."""

    exit_code = 1

    def __init__(self, message: str, remedy: Remedy | None = None) -> None:
        """A `remedy` ends the message, in the words of the face that is in use."""
        super().__init__(remedy.after(message) if remedy else message)
        self.remedy = remedy


class InputError(FlowctlError):
    """A file or an argument is wrong. The message names the place, the value and the way out."""

    exit_code = 2


# The system gives these in English, whatever the user's language.
_CAUSES = {
    errno.ENOENT: N_("No such file or directory"),
    errno.EACCES: N_("Permission denied"),
    errno.EPERM: N_("Operation not permitted"),
    errno.EEXIST: N_("File exists"),
    errno.ENOTDIR: N_("Not a directory"),
    errno.EISDIR: N_("Is a directory"),
    errno.ENOSPC: N_("No space left on device"),
    errno.EDQUOT: N_("Disk quota exceeded"),
    errno.EFBIG: N_("File too large"),
    errno.EROFS: N_("Read-only file system"),
    errno.ENAMETOOLONG: N_("File name too long"),
    errno.EIO: N_("Input/output error"),
    errno.ECONNREFUSED: N_("Connection refused"),
    errno.EADDRINUSE: N_("Address already in use"),
}


def cause_of(error: OSError) -> str:
    """The system's words for what went wrong, in the user's language."""
    return _(_CAUSES.get(error.errno or 0, "")) or error.strerror or str(error)


def message_of(error: Exception) -> str:
    """For work that goes on after any failure."""
    if isinstance(error, OSError):
        error = from_system(error)
    return error.message if isinstance(error, FlowctlError) else repr(error)


def from_system(error: OSError) -> FlowctlError:
    place = f"{error.filename}: " if error.filename else ""
    return FlowctlError(place + cause_of(error))
