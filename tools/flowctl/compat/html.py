"""`flowctl.html`. Its other names are in `moved`."""

__path__: list[str] = []  # it was a package
