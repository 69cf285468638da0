"""The checks that pass or fail with no figure: firmware, outputs, panel and a power cut."""

from flowcomputer import VERSION
from flowcomputer.ports import registers
from flowctl.device.bench import Reading
from flowctl.errors import FlowctlError
from flowctl.i18n import N_, _
from flowctl.metrology.bench.sitting import (
    CUT_POWER,
    FIRMWARE,
    IS_CLOSED,
    IS_LEGIBLE,
    OUTPUTS,
    PANEL,
    POWER_CUT,
    PRESS,
    Observed,
    Result,
    Sitting,
    Step,
    Words,
)
from flowctl.toolchain import boards, bundle

KEYS = (N_("Up"), N_("Down"), N_("OK"), N_("Back"))
_RETURN_TRIES = 40
_CLOCK_SLACK_S = 3


def check_firmware(result: Result) -> None:
    identity = result.identity
    known = identity["board"] in boards.names()
    same = known and bundle.digest_of(identity["board"]).hex() == identity["digest"]
    what = Words(N_("Its digest is that of firmware {version}"), version=VERSION)
    cause = N_(
        "the firmware is not the one that this flowctl installs: flash the device, "
        "or use the flowctl that flashed it"
    )
    result.note(Words(cause), Observed(FIRMWARE, what, same))


def check_outputs(sitting: Sitting) -> None:
    for index, name in enumerate(sorted(sitting.tree.get("output", ()))):
        checks = []
        for closed in (True, False):
            sitting.hold.close_outputs([index] * closed)
            question = _("Is the contact of {name} closed now?").format(name=name)
            what = Words(N_("{name} closes") if closed else N_("{name} opens"), name=name)
            checks.append(
                Observed(OUTPUTS, what, sitting.ask(Step(IS_CLOSED, question, name)) == closed)
            )
        cause = N_("{name} is stuck: check its relay and its wires")
        sitting.result.note(Words(cause, name=name), *checks)


def check_panel(sitting: Sitting) -> None:
    before = sitting.hold.read().keys
    if not before:
        sitting.result.untested.append(Words(N_("The panel: the site has none")))
        return
    for index, key in enumerate(KEYS):
        sitting.ask(Step(PRESS, _("Press the panel's key {key}").format(key=_(key)), key))
        after = sitting.hold.read().keys or before
        moved = [
            at for at, pair in enumerate(zip(before, after, strict=True)) if len(set(pair)) > 1
        ]
        what = Words(N_("The key {key}"), key=Words(key))
        cause = N_("the key {key} does nothing, or acts as another: check its wires")
        sitting.result.note(Words(cause, key=Words(key)), Observed(PANEL, what, moved == [index]))
        before = after
    legible = sitting.ask(Step(IS_LEGIBLE, _("Does the display show clear text?")))
    cause = N_("the display cannot be read: check its wires")
    sitting.result.note(Words(cause), Observed(PANEL, Words(N_("The display")), legible))


def check_power_cut(sitting: Sitting) -> None:
    hold, result = sitting.hold, sitting.result
    if "fram" in boards.absent(sitting.tree):
        result.untested.append(Words(N_("A power cut: the site has no FRAM")))
        return
    before, began = hold.read(), _time_ahead(sitting)
    text = instruction = _(
        "Cut all power to the device, USB too, for ten seconds, and switch it on again"
    )
    after = before
    while after.held and after.uptime - before.uptime >= 500 * (after.at - before.at) - 1000:
        sitting.ask(Step(CUT_POWER, text))
        after = _returned(sitting)
        text = _("The device has not restarted.") + " " + instruction
    # Since the start it has been counting again, which must not hide what it has forgotten.
    counted = after.maintenance_ms - before.maintenance_ms >= after.uptime
    kept = counted and all(a >= b for a, b in zip(after.totals, before.totals, strict=True))
    cause = N_("the FRAM has forgotten the totals: check its supply and its WP pin, or replace it")
    result.note(
        Words(cause), Observed(POWER_CUT, Words(N_("The totals are kept")), after.held and kept)
    )
    if result.identity.get("keeps_time"):
        right = abs(_time_ahead(sitting) - began) <= _CLOCK_SLACK_S
        cause = N_("the clock loses time without power: check its battery, and set it")
        result.note(Words(cause), Observed(POWER_CUT, Words(N_("The time is kept")), right))


def _returned(sitting: Sitting) -> Reading:
    for _try in range(_RETURN_TRIES):
        if (reading := sitting.hold.try_to_read()) and reading.uptime:
            return reading
    raise FlowctlError(
        _("the device does not answer after the power cut; check its supply and its cable")
    )


def _time_ahead(sitting: Sitting) -> float:
    device = sitting.hold.device
    return device.block(0, registers.DEVICE)["time"] - device.line.now()
