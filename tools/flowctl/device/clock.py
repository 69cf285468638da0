"""Reads and sets a device's clock."""

import time
from dataclasses import dataclass, field
from datetime import datetime

from flowcomputer import alarms, reasons
from flowcomputer.ports import registers
from flowctl.device.client import Device, Refusal
from flowctl.device.session import Session
from flowctl.i18n import _
from flowctl.text.zones import Zone


@dataclass(frozen=True)
class Reading:
    time: datetime  # in the site's zone
    ahead_s: int  # of this PC
    trusted: bool  # False while the alarm `clock_failed` is up
    zone: Zone = field(default_factory=Zone)


def read(device: Device) -> Reading:
    zone = Zone.of(device.identification())
    block = device.block(0, registers.DEVICE)
    return Reading(
        zone.local(block["time"]),
        block["time"] - int(time.time()),
        not block["alarms"] & alarms.CLOCK_FAILED,
        zone,
    )


def set_time(session: Session, seconds: int | None = None) -> list[str]:
    """Set the clock to that Unix time, or to the PC's. Returns warnings."""
    try:
        session.set_clock(_next_second() if seconds is None else seconds)
    except Refusal as refusal:
        if refusal.reason != reasons.CLOCK_CHIP_SILENT:  # such a device has taken the time
            raise
        return [
            _(
                "the time is set, but the clock chip is missing or does not answer, so the clock "
                "will stand still whenever the power is off"
            )
        ]
    if not session.device.identification().get("keeps_time", True):
        return [
            _(
                "the time is set, but this device has no clock chip, so the clock will stand "
                "still whenever the power is off"
            )
        ]
    return []


def _next_second() -> int:
    """Wait for it, since the device takes whole seconds."""
    time.sleep(-time.time() % 1)
    return round(time.time())
