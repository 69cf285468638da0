"""The example station with other sources for its signals."""

import re

from flowcomputer.records import kinds
from flowctl.sim import inputs
from host_tests.support.rig import Rig
from host_tests.support.station import site_text, total


def with_signal(quantity, lines, text=None):
    """`lines` replace the input, the range and `gauge` of that table."""
    pattern = rf"(\[run\.{quantity}\]\n)input.*\nrange.*\n(gauge.*\n)?"
    return re.sub(pattern, lambda found: f"{found[1]}{lines}\n", text or site_text())


def metering(folder, text, seconds=5, **signals):
    """A station whose inputs are healthy, but for these signals."""
    rig = Rig(folder, text)
    rig.set(**inputs.defaults(rig.site.tree) | {"AI2": 13.6} | signals)
    rig.power_on()
    rig.run(seconds)
    return rig


def counted(rig, seconds=10, run=0):
    """Which totals grow, once a change has had two seconds to show."""
    groups = {"plain": kinds.PLAIN, "disturbed": kinds.DISTURBED}
    rig.run(2)
    before = {name: total(rig, counter, run) for name, counter in groups.items()}
    rig.run(seconds)
    return [name for name, counter in groups.items() if total(rig, counter, run) > before[name]]


def pressure(rig, seconds=2, **signals):
    rig.set(**signals)
    rig.run(seconds)
    return rig.app.station.runs[0].means[0]
