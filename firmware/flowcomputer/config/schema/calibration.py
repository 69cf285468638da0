"""`[calibration.AI1]`: an input's reading, in mA or ohms, becomes reading * gain + offset."""

from flowcomputer.config.schema import CURVE, NUMBER, Parameter

PARAMETERS = (
    Parameter("gain", NUMBER, "Multiplies the reading.", 1.0, low=0.9, high=1.1),
    Parameter("offset", NUMBER, "Added to it, in mA or ohms.", 0.0, low=-20, high=20),
    Parameter("as_found", CURVE, "For the record: signals applied, and the readings before."),
    Parameter("as_left", CURVE, "The same readings with this gain and offset."),
)
