"""Programs that tests need, and that pip cannot install."""

import os
import shutil

import pytest


def required(*names, path=None):
    """The first of these that is there. With none, the test is left out, or in CI it fails."""
    found = next(filter(None, (shutil.which(name, path=path) for name in names)), None)
    if not found:
        leave = pytest.fail if os.environ.get("FLOWCTL_ALL_TESTS") else pytest.skip
        leave(f"needs {names[0]}, which is not installed; `make programs` says how")
    return found
