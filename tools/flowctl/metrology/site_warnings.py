"""A site file's warnings, for a document about some of its runs."""

import contextlib
import re

from flowctl import site
from flowctl.errors import InputError
from flowctl.site.warnings import warnings_of


def of_run(loaded: site.Site, *runs: str) -> list[str]:
    """All but those about other runs, in the language now spoken if the file can be read again."""
    with contextlib.suppress(InputError):
        again = site.load(loaded.path)
        loaded = again if again.tree == loaded.tree else loaded

    def names(text: str, run: str) -> bool:
        return f'"{run}"' in text or f"«{run}»" in text

    texts = [warning.removeprefix(f"{loaded.path}: ") for warning in loaded.warnings]
    own = [
        text
        for text in texts
        if any(names(text, run) for run in runs)
        or not any(names(text, run) for run in loaded.tree["run"])
    ]
    own += [text for run in runs for text in warnings_of(loaded, run)]
    for run in runs:  # a document about one run need not name it in every line
        place = re.compile(rf'^\w+ ["«]{re.escape(run)}["»]: ')
        name = f"{run}: " * (len(runs) > 1)
        own = [name + place.sub("", text) if place.match(text) else text for text in own]
    return list(dict.fromkeys(own))
