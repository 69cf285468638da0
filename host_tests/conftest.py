import flowctl  # noqa: F401 (lets firmware modules be imported on CPython)
