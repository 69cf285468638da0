"""The bench test, from the first question to the last."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass

from flowctl.device import Device, SilentDevice, repl, settings
from flowctl.device.bench import Connect, Hold
from flowctl.device.session import Session
from flowctl.errors import FlowctlError
from flowctl.i18n import N_, _
from flowctl.metrology.bench import flows, inputs, parts
from flowctl.metrology.bench.sitting import (
    FIRMWARE,
    RECONNECT,
    Observed,
    Result,
    Sitting,
    Step,
    Verifier,
    Words,
)
from flowctl.site.tree import ROOT, Node, Settings

LogIn = Callable[[Device], AbstractContextManager[Session]]

_STOPPED = {
    repl.CHANGED_START: N_(
        "a start-up file has been changed, so nothing is metered: flash the device again"
    ),
    repl.NOT_RUNNING: N_("the firmware is damaged, or keeps crashing: flash the device again"),
}


@dataclass(frozen=True)
class Options:
    runs: Sequence[str] = ()  # all, if empty
    seconds: float = 300  # of the timed total
    input_limit: float = 0.05  # percent of a loop's span


def run(port: str, connect: Connect, log_in: LogIn, verifier: Verifier, options: Options) -> Result:
    """`port` is the one that `connect` opens. A device that fails the test raises nothing."""
    result = Result()
    with Hold(connect) as hold:
        try:
            result.identity = hold.device.identification()
        except SilentDevice:
            hold.close()
            if not (why := repl.why_silent(port)):
                raise
            result.note(Words(_STOPPED[why]), Observed(FIRMWARE, Words(N_("It starts")), False))
            return result
        tree = _site(hold.device, result, options.runs)
        parts.check_firmware(result)
        with log_in(hold.device) as login:
            hold.begin(login)
        sitting = Sitting(hold, tree, verifier, result, options.input_limit)
        inputs.check(sitting)
        flowing = flows.check(sitting, options.runs or list(tree["run"]))
        flows.check_over_time(sitting, flowing, options.seconds)
        parts.check_outputs(sitting)
        parts.check_panel(sitting)
        parts.check_power_cut(sitting)
        sitting.ask(
            Step(RECONNECT, _("Disconnect the calibrator, and connect the station's own wires"))
        )
    return result


def _site(device: Device, result: Result, runs: Sequence[str]) -> Settings:
    if not result.identity.get("bench_test"):
        message = _("this firmware has no bench test; it needs a Pico 2, flashed by this flowctl")
        raise FlowctlError(message)
    if not device.runs:
        raise FlowctlError(_("the device has no site, so no input is read; flash a site file"))
    for name in runs:
        device.run_index(name)
    tree = settings.read(device)
    result.language = tree["site"]["language"]
    if left_out := [name for name in tree["run"] if runs and name not in runs]:
        result.untested.append(
            Words(N_("The flow of these runs: {names}"), names=", ".join(left_out))
        )
    if any(node.settings.get("input") in ("modbus", "hart") for node in Node(ROOT, tree).walk()):
        message = N_("Modbus and HART instruments, whose readings are taken as the device has them")
        result.untested.append(Words(message))
    return tree
