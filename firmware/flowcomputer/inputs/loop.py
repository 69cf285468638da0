"""A 4-20 mA transmitter, judged by NAMUR NE 43."""

from flowcomputer.inputs.source import Converted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from flowcomputer.config.schema import Settings
    from flowcomputer.inputs.bank import Inputs

# Half a microampere inside NE 43's limits, so that exactly 3.6 or 21 mA is a failure whichever way
# the converter rounds it.
_FAILED_LOW_MA = 3.6005
_FAILED_HIGH_MA = 20.9995


class Transmitter(Converted):
    def __init__(self, settings: "Settings", quantity: str, inputs: "Inputs") -> None:
        name = settings["input"]
        channel = inputs.channels[name] = inputs.carrier.analog(name, inputs.cycle_ms)
        super().__init__(channel, inputs.calibration(name), inputs.cycle_ms)
        self._zero, top = settings["range"]
        self._per_ma = (top - self._zero) / 16

    def convert(self, reading: float) -> "float | None":
        if not 3.8 <= reading <= 20.5:
            if not _FAILED_LOW_MA < reading < _FAILED_HIGH_MA:
                return None
            reading = min(max(reading, 3.8), 20.5)  # the transmitter is saturated
        return self._zero + (reading - 4.0) * self._per_ma
