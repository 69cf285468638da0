"""A station that has metered for some hours, and what page 1 of its act says."""

import pytest

from flowctl.billing import report
from flowctl.billing.records.folder import Folder
from flowctl.billing.records.window import Month
from flowctl.billing.report import marks
from host_tests.support.downloads import (
    download,
)
from host_tests.support.station import (
    FLOW,
    hurry,
    started,
)

HOUR, DAY = 3600, 86400
JANUARY = ("--month", "2026-01")


def metering(place, hours, start="2026-01-15T09:00:00", **site):
    place.mkdir(exist_ok=True)
    rig = started(place, start, cycle=60, **site)
    hurry(rig, hours * HOUR + 70)
    return rig


def downloaded(rig):
    download(rig, rig.root.with_name("out"))
    return rig.root.with_name("out")


def hours_of_flow(total):
    return pytest.approx(float(total["all_vc_m3"]) / FLOW, abs=0.02)


def under_the_total(page):
    return page.partition("MJ")[2].partition("Run Quantity")[0]


def marks_of(folder, named=Month(2026, 1)):  # noqa: B008
    return marks.of(report.prepare(Folder.existing(folder), named))
