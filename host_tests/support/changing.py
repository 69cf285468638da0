"""Changes sent to a rig's device."""

from unittest import mock

from flowctl.device import (
    Device,
    change,
    settings,
)
from host_tests.support.station import (
    PASSWORDS,
    logged_in,
)

PORT = "--port=usb"
ENGINEER = {"FLOWCTL_PASSWORD": PASSWORDS["engineer"]}
GAS = "run.line1.gas.mole_percent"
THROAT = "run.line1.nozzle.diameter"
RICH = {"methane": 90, "ethane": 7, "nitrogen": 3}


def send(rig, values, port="usb", **options):
    own = logged_in(rig, port=port)
    return change.send(own, settings.read(own.device), values, **options)


def gas_file(folder, percent=RICH, more=""):
    path = folder / "gas.csv"
    path.write_text("".join(f"{name},{value}\n" for name, value in percent.items()) + more)
    return path


def as_released(protocol):
    """The device tells only what the firmware of that protocol did."""
    whole = Device.identification

    def identification(device):
        new = ("preparing", "refusal", "unusable")
        return {key: x for key, x in whole(device).items() if key not in new} | {
            "protocol": protocol
        }

    return mock.patch.object(Device, "identification", identification)
