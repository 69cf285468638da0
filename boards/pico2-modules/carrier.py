"""Ready-made modules. Each part is on the processor's own pins, so pins.py says it all."""

import pins

from flowcomputer.drivers.rp2_board import Rp2Board


class Carrier(Rp2Board):
    def __init__(self) -> None:
        super().__init__(pins)
