"""`flowctl collect` from several simulators, into SQLite and a real PostgreSQL server."""

import contextlib
import itertools
import json
import os
import random
import shutil
import signal
import socket
from decimal import Decimal
from unittest import mock

import pytest
import sqlalchemy as sql

from flowcomputer.records import frames
from flowctl import api
from host_tests.support import postgres
from host_tests.support.commands import flowctl, read_csv, refusal
from host_tests.support.downloads import put_records, records_in, report_of
from host_tests.support.simulator import Simulator

NAMES = ["Кирпичный завод", "O'Hara\"; DROP TABLE hourly; -- <b>%s :x</b>"]


@pytest.fixture(scope="module")
def ports(tmp_path_factory):
    """Each has metered 26 hours at its own pressure, whose loop broke for ten minutes."""
    with contextlib.ExitStack() as stack:
        found = []
        for number in (1, 2):
            current = 10 + number
            simulator = Simulator(
                tmp_path_factory.mktemp("sim"),
                signals=f"seconds,AI1,AI2\n0,{current},12\n4800,0,12\n5400,{current},12\n",
                start="2026-01-15T09:00:00+03:00",
                fast_forward="26h2m",
                quick=True,
                serial=f"A{number}",
            )
            found.append(str(stack.enter_context(simulator).link))
        yield found


@pytest.fixture(scope="module")
def server():
    with postgres.server() as url:
        yield url


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/gas.db"
    return emptied(request.getfixturevalue("server"))


def query(url, text):
    engine = sql.create_engine(url.replace("postgresql:", "postgresql+psycopg:"))
    with engine.begin() as connection:
        result = connection.exec_driver_sql(text)
        rows = [dict(row) for row in result.mappings()] if result.returns_rows else []
    engine.dispose()
    return rows


def emptied(url):
    for name in frames.ARCHIVES:
        query(url, f"DROP TABLE IF EXISTS {name}")
    return url


def dump(url):
    return {x: query(url, f"SELECT * FROM {x} ORDER BY serial, record") for x in frames.ARCHIVES}


def listed(home, ports):
    for name, port in zip(NAMES, ports, strict=True):
        flowctl("station", "add", name, "--port", port, "--timeout", 10, "--folder", home)
    return home


def collect(home, *options, status=0):
    result = flowctl("collect", "--folder", home, "--json", *options, status=status)
    return {each["name"]: each for each in json.loads(result.stdout)["stations"]}


def test_the_database_has_the_files_digits_and_the_reports_sums(ports, url, tmp_path):
    home = listed(tmp_path / "home", ports)
    assert all(
        x["verified"] and x["stored"] > 26 for x in collect(home, "--database", url).values()
    )
    held = dump(url)
    for number, name in enumerate(NAMES, 1):
        folder = api.stations(home).named(name).archives
        for archive in frames.ARCHIVES:
            rows = [each for each in held[archive] if each["station"] == name]
            for row, line in zip(rows, read_csv(folder / f"{archive}.csv"), strict=True):
                assert row["serial"] == f"{0xA0 + number:016x}"
                for column in line.keys() - {"start", "end", "time", "subject", "old", "new"}:
                    cell = row[column]
                    assert line[column] == (
                        f"{cell:f}"
                        if isinstance(cell, Decimal)
                        else ""
                        if cell is None
                        else str(cell)
                    )
        (total,) = report_of(folder, "--from", "2026-01-14", "--to", "2026-01-16")["totals"]
        hours = [each for each in held["hourly"] if each["station"] == name]
        assert sum(Decimal(each["all_vc_m3"]) for each in hours) == total["all_vc_m3"] > 10_000
    assert [each["stored"] for each in collect(home, "--database", url).values()] == [0, 0]
    assert dump(url) == held


def killed_at(point, home, url):
    """Whether it got that far. Each file's flush or rename, and each SQL call, is a point."""
    if child := os.fork():
        status = os.waitpid(child, 0)[1]
        assert status == 0 or os.WTERMSIG(status) == signal.SIGKILL
        return bool(status)
    points = itertools.count()

    def passing(*_):
        if next(points) == point:
            os.kill(os.getpid(), signal.SIGKILL)

    try:
        for event in ("before_cursor_execute", "commit"):
            sql.event.listen(sql.Engine, event, passing)
        for name in ("fsync", "replace"):
            real = getattr(os, name)
            mock.patch.object(os, name, lambda *x, real=real: passing() or real(*x)).start()
        done = api.collect(home, url)
        print(done, flush=True)
        os._exit(not done.passed)
    finally:
        os._exit(2)


@pytest.mark.parametrize("stride", [70, pytest.param(9, marks=pytest.mark.exhaustive)])
def test_a_run_that_is_killed_and_run_again_leaves_each_record_once(ports, url, tmp_path, stride):
    empty, home = listed(tmp_path / "empty", ports), tmp_path / "home"
    collect(shutil.copytree(empty, home), "--database", url)
    expected, kills = dump(url), 0
    for point in itertools.count(random.Random(27).randrange(stride), stride):
        shutil.rmtree(home)
        if not killed_at(point, shutil.copytree(empty, home), emptied(url)):
            break
        kills += 1
        collect(home, "--database", url)
        assert dump(url) == expected, point
    assert kills >= 100 // stride and len(expected["hourly"]) == 2 * 26


@pytest.mark.exhaustive
def test_the_folders_alone_rebuild_it_without_a_record_that_is_not_proved(ports, tmp_path):
    home, url = listed(tmp_path / "home", ports), f"sqlite:///{tmp_path}/gas.db"
    collect(home, "--database", url)
    expected = dump(url)
    for name in NAMES:
        flowctl("station", "change", name, "--port", tmp_path / "gone", "--folder", home)
    query(emptied(url), "CREATE TABLE daily (station TEXT, serial TEXT, record INTEGER)")
    assert not any(x["read"] for x in collect(home, "--database", url, status=1).values())
    assert dump(url) == expected

    folder = api.stations(home).named(NAMES[0]).archives
    hours = records_in(folder, "hourly")
    put_records(folder, "hourly", hours[:9] + hours[10:])
    assert collect(home, "--database", emptied(url), status=1)[NAMES[0]]["problems"]
    left = {each["record"] for each in dump(url)["hourly"] if each["station"] == NAMES[0]}
    assert 26 in left and not left & {8, 9, 10}
    assert dump(url)["daily"] == expected["daily"]


def test_a_station_that_hangs_is_the_last_to_end(ports, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as mute:
        stations = api.stations(listed(tmp_path, ports))
        stations.add("A mute", f"socket://127.0.0.1:{mute.getsockname()[1]}", timeout=600)
        ended = []

        def finished(station):
            ended.append(station.read)
            if len(ended) == len(NAMES):
                mute.close()

        assert not api.collect(tmp_path, finished=finished).passed
    assert ended == [True, True, False]


def test_a_database_that_refuses_costs_no_download_and_shows_no_password(ports, server, tmp_path):
    home, wrong = listed(tmp_path, ports), server.replace(postgres.PASSWORD, "wr0ng-one")
    said = refusal("collect", "--folder", home, "--database", wrong, status=1)
    assert "authentication failed" in said and "wr0ng" not in said
    assert len(records_in(api.stations(home).all()[0].archives, "hourly")) == 26
    for url in (server.replace("postgresql", "oracle"), server.replace("://", ":/")):
        assert postgres.PASSWORD not in refusal("collect", "--folder", home, "--database", url)
