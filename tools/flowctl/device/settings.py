"""Reads a device's configuration as a tree of settings."""

import struct

from flowcomputer.ports import operations
from flowctl.device.client import ONE_FRAME, Device, Refusal
from flowctl.errors import FlowctlError
from flowctl.i18n import _
from flowctl.remedies import Remedy
from flowctl.site import provision
from flowctl.site.tree import Settings

_ATTEMPTS = 3  # it may be changed or mended while it is being read


def read(device: Device) -> Settings:
    if not device.runs:
        raise FlowctlError(_("the device has no configuration"), Remedy.FLASH)
    for _attempt in range(_ATTEMPTS):
        try:
            return provision.settings_of(device.configuration())
        except ValueError as error:
            cause = error
    raise FlowctlError(f"{device.line.name}: {cause}")


def entered_keys(device: Device) -> set[str] | None:
    """Those whose values are an operator's. None from a device that keeps no such list."""
    data = b""
    try:
        while part := device.ask(
            operations.CONFIGURATION, struct.pack(">IH", len(data), ONE_FRAME) + b"entered"
        ):
            data += part
    except Refusal:
        return None
    return provision.entered_keys_of(data)
