"""Where each released name has gone. Every key and value uses today's names, but for the old one.

When a name moves again, correct the lines that lead to it.
"""

# Old module: new module.
MODULES: dict[str, str] = {}

# For each module, old name: new name. `Class.old` is a method or an attribute, and its new name may
# be a path from the instance, such as `storage.clock`. `module:name` is in another module. A name
# with no successor leads to an adapter, in a module of this package.
NAMES: dict[str, dict[str, str]] = {}

# For each module, old argument: new argument, in all its public functions and methods.
ARGUMENTS: dict[str, dict[str, str]] = {}

# These use MicroPython's clock, and a module that a script may import now imports them.
NEED_TICKS = ("flowcomputer.clock", "flowcomputer.drivers.keys", "flowcomputer.records.journal")
