"""SIGKILL as a power cut."""

import itertools
import json
import random
import time
from decimal import Decimal

import pytest

from host_tests.support.commands import read_csv
from host_tests.support.simulator import Simulator
from host_tests.support.station import FLOW


def test_a_simulator_killed_at_any_moment_carries_on(tmp_path):
    chance, totals = random.Random(4), []
    options = {"signals": "seconds,AI1,AI2\n0,12,12\n", "start": "2026-01-15T06:59:50"}
    with Simulator(tmp_path, **options) as simulator:
        for _ in range(4):
            status = simulator.flowctl("status", "--port", simulator.link, "--json").stdout
            totals.append(json.loads(status)["runs"][0]["vc_m3"])
            simulator.kill()
            for longest in (0.7, 4):  # while it starts, and while hours fly by
                simulator.start(wait=False, fast_forward="30d")
                time.sleep(longest * chance.uniform(0.3, 1))
                simulator.kill()
            simulator.start(fast_forward="1h")
        simulator.flowctl("download", "--port", simulator.link, "--out", tmp_path / "out")
        simulator.flowctl("verify", tmp_path / "out")

    assert totals == sorted(set(totals))
    hours = read_csv(tmp_path / "out" / "hourly.csv")
    assert len(hours) >= 4
    for earlier, hour in itertools.pairwise(hours):
        assert hour["start"] == earlier["end"]
        assert Decimal(hour["total_vc_m3"]) == Decimal(earlier["total_vc_m3"]) + Decimal(
            hour["vc_m3"]
        )
        expected = FLOW * float(hour["flow_time_s"]) / 3600
        assert float(hour["vc_m3"]) == pytest.approx(expected, rel=5e-5)
    events = [row["event"] for row in read_csv(tmp_path / "out" / "events.csv")]
    assert events.count("outage") >= 4
    assert not {"records_lost", "totals_lost", "totals_restored", "exception"} & set(events)
