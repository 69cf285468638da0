"""The archives' budgets on real littlefs, beside the firmware and the runs' tables."""

import pytest

from flowctl.device.install import Installation
from flowctl.sim import interpreter
from flowctl.sim.state import Shell
from flowctl.toolchain import bundle
from host_tests.support import micropython
from host_tests.support.station import site_text


@pytest.mark.parametrize("runs", [pytest.param(4, marks=pytest.mark.exhaustive), 12])
def test_full_archives_fit_and_cost_no_more_with_age(tmp_path, runs):
    text = site_text(runs=[f"line{number}" for number in range(runs)])
    state = micropython.installed(tmp_path, text, line_numbers=False)
    found = micropython.run("full_archives", str(state.flash))
    assert all(held == most for held, most in found["files"])
    assert found["free_blocks"] >= 4  # a change of settings and a new table, each beside the old
    (_, new_writes), (full_reads, full_writes), (old_reads, old_writes) = found["costs"]
    assert old_reads < 1.2 * full_reads
    assert max(full_writes, old_writes) < 1.2 * new_writes

    upgrade = bundle.build("pico", interpreter.ARCHITECTURE, False)
    upgrade[bundle.NAME] += b"longer"
    with Shell(state.flash) as shell:
        assert len(shell.fs_listdir("data/hourly")) == found["files"][0][0]
        Installation(shell, upgrade).write()
