"""A 4-20 mA transmitter on one of the board's inputs."""

from flowcomputer.inputs import quality
from flowcomputer.inputs.source import Converted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings
    from flowcomputer.inputs.bank import Inputs


class Transmitter(Converted):
    def __init__(self, settings: "Settings", quantity: str, inputs: "Inputs") -> None:
        name = settings["input"]
        channel = inputs.channels[name] = inputs.carrier.analog(name, inputs.cycle_ms)
        super().__init__(channel, inputs.calibration(name), inputs.cycle_ms)
        self.validator = quality.Validator(settings, quantity, quality.LOOP)

    def convert(self, reading: float) -> "float | None":
        return self.validator.current(reading)
