import pytest

from host_tests.support.rig import Rig


@pytest.fixture
def rig(tmp_path):
    """A powered carrier with no application on it."""
    rig = Rig(tmp_path)
    rig.power_on(application=False)
    return rig
