import pytest

from host_tests.support.simulator import environment


@pytest.fixture(autouse=True)
def _private_home(tmp_path, monkeypatch):
    for name, value in environment(tmp_path).items():
        monkeypatch.setenv(name, value)
