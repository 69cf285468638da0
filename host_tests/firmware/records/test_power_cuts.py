"""A power cut at any write, on MicroPython and real littlefs: on_micropython/cutting.py.

One scenario in full: pytest -m exhaustive -s THIS_FILE -k month
"""

import pytest

from flowctl import site
from flowctl.device.install import Installation
from flowctl.sim.state import Shell, State
from flowctl.site import provision
from host_tests.support import format_images, micropython
from host_tests.support.station import site_text

UPGRADES = {
    f"{name}_from_{version}": f"format-{version}{suffix}"
    for name, suffix in (("upgrade", ""), ("crowded_upgrade", "-crowded"))
    for version in (1, 2)
}
SCENARIOS = [
    "cycle",
    "hour",
    "month",
    "wrap",
    "change",
    "composition",
    "clock",
    "setback",
    "key",
    "recovery",
]


def cuts(tmp_path, scenario, sample):
    if scenario in UPGRADES:
        return upgrade_cuts(tmp_path, UPGRADES[scenario], sample)
    state = micropython.installed(tmp_path, site_text(contract_hour=0))
    return micropython.run("power_cuts", str(state.flash), scenario, sample)


def upgrade_cuts(tmp_path, image, sample):
    facts = format_images.unpack(image, tmp_path)
    state, flash = State(tmp_path / "state"), tmp_path / "flash"
    with Shell(state.flash) as shell:
        for path in sorted(flash.rglob("*")):
            name = path.relative_to(flash).as_posix()
            if path.is_dir():
                shell.fs_mkdir(name)
            else:
                shell.fs_writefile(name, path.read_bytes(), chunk_size=4096)
        # Only the linked firmware fits beside full archives.
        programs = "cutting", "cut_checks", "upgrade_cuts"
        code = micropython.linked(*programs) if facts else micropython.unlinked()
        installation = Installation(shell, code)
        installation.write()
        for name, data in provision.site_files(site.load(tmp_path / "site.toml"), None).items():
            shell.fs_writefile(name, data, chunk_size=4096)
        installation.finish()
    arguments = str(state.flash), str(tmp_path / "fram.bin"), facts.get("waiting", []), sample
    return micropython.run("upgrade_cuts", *arguments)


@pytest.mark.parametrize("scenario", [*SCENARIOS, "upgrade_from_1", "upgrade_from_2"])
def test_a_seeded_sample_of_power_cuts_loses_at_most_the_cycle_in_progress(tmp_path, scenario):
    tried = cuts(tmp_path, scenario, 20)
    assert tried["fram"] > 10 and (tried["flash"] > 0 or scenario == "cycle")


@pytest.mark.exhaustive
@pytest.mark.parametrize("scenario", [*SCENARIOS, *UPGRADES])
def test_every_power_cut_loses_at_most_the_cycle_in_progress(tmp_path, scenario):
    tried = cuts(tmp_path, scenario, 0)
    print(
        "{scenario}: {fram} cuts in FRAM, {flash} in flash, {starts} starts".format(
            scenario=scenario, **tried
        )
    )
    assert tried["fram"] > 300
