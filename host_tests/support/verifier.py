"""A verifier at the bench, with a perfect calibrator, for the rig or an emulated board."""

from flowctl.device import session
from flowctl.metrology.bench import parts, procedure, sitting
from flowctl.site import starters
from flowctl.text.locales import Locale

PASSWORD = "long enough"
OUTPUTS = """
[output.DO1]
type = "alarm"
[output.DO2]
type = "pulse"
run = "line1"
per_pulse = 10
"""
SITE = starters.text("natural-gas", "pico2-modules") + OUTPUTS


def tested(connect, verifier, **options):
    """The result, and its causes in words."""
    with connect() as device:
        session.set_first_password(device, "engineer", PASSWORD)

    def log_in(device):
        return session.logged_in(device, "engineer", PASSWORD)

    result = procedure.run("usb", connect, log_in, verifier, procedure.Options(**options))
    return result, [each.shown(Locale()) for each in result.causes]


def forget(fram):
    fram.memory[:] = bytes(len(fram.memory))


class Verifier:
    """`wired` maps a terminal to the input that it really reaches, and `gain` scales a signal."""

    def __init__(self, model, run, power_cycle):
        self.model, self._run, self.power_cycle = model, run, power_cycle
        self.wired, self.gain, self.steps = {}, {}, []
        self.mends = lambda: False  # whether to test a failed input again
        self._answer = None

    def ask(self, step):
        self.steps.append(step)
        self._answer = True
        for name, signal in step.signals.items():
            self.model.set(self.wired.get(name, name), signal * self.gain.get(name, 1))
        if step.kind == sitting.PRESS:
            for down in (True, False):
                self.model.key(parts.KEYS.index(step.subject), down)
                self._run(0.1)
        elif step.kind == sitting.IS_CLOSED:
            self._answer = self.model.outputs[step.subject].closed
        elif step.kind == sitting.IS_LEGIBLE:
            self._answer = self.model.display.lit() and any(self.model.display.ram)
        elif step.kind == sitting.AGAIN:
            self._answer = self.mends()
        elif step.kind == sitting.CUT_POWER:
            self.power_cycle()

    def answer(self):
        return self._answer

    def progress(self, text, share):
        pass
