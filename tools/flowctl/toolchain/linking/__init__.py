"""Makes the firmware small as a whole program, before each module is compiled.

On a board every name that a loaded module mentions stays in the heap for good, and so does each
constant and function. Sources that are written to be read would fill it. So integer constants are
put in place across modules, what the board never uses is dropped, the modules that every start
needs become one, and the remaining names are replaced by a few short ones.
docs/reference/firmware-file.md says what firmware may therefore not do.
"""

from collections.abc import Iterable, Mapping, Sequence

from flowctl.toolchain.linking import constants, merging, naming, pruning, starting, word_tables
from flowctl.toolchain.linking.program import Program


def link(
    modules: Mapping[str, bytes],
    callers: Iterable[bytes] = (),
    entries: Sequence[str] = (),
    core: str = "",
    start: str = "",
) -> dict[str, bytes]:
    """Sources that do the same, by their paths. Raises SyntaxError, with the path.

    `callers` are sources that run beside these, unlinked. Every name that they use is kept.
    The modules `entries`, with all that they always import, go into a new one named `core`.
    `start` is a function there that runs once, and then deletes the code that only it needs.
    """
    return linked_program(modules, callers, entries, core, start).sources()


def linked_program(
    modules: Mapping[str, bytes],
    callers: Iterable[bytes],
    entries: Sequence[str],
    core: str,
    start: str = "",
) -> Program:
    """As `link`, as trees whose definitions know where they were written."""
    program = Program(modules, callers)
    constants.inline(program)
    pruning.prune(program)
    word_tables.cut(program)
    if entries:
        merging.merge(program, entries, core)
    if start:
        starting.drop_after(program, core, start)
    naming.shorten(program)
    if entries:
        merging.put_common_names_first(program.trees[core])
    return program
