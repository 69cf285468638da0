"""The PC tool of the flow computer."""

import sys

from flowctl import compat
from flowctl.toolchain import micropython_shim

# The tool takes parameters, registers and record layouts from the firmware's own modules.
sys.modules.setdefault("micropython", micropython_shim)
compat.install()
