import pytest

import flowctl  # noqa: F401 (lets firmware modules be imported on CPython)


@pytest.fixture(autouse=True, scope="session")
def _private_keys(tmp_path_factory):
    """Record keys made by tests stay out of the user's own."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_DATA_HOME", str(tmp_path_factory.mktemp("data")))
        yield
