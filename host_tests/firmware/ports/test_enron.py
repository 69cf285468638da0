"""Enron Modbus, against the frames that Simply Modbus publishes."""

import struct

import pytest

from flowcomputer.crc import framed
from flowcomputer.records import codes, frames
from flowcomputer.signing import Signer
from flowctl.device import live
from host_tests.support.rig_link import device_of
from host_tests.support.station import FLOW, restart, seconds, started

HISTORY = "01 03 02BD 000A 5451", "01 03 14 47EAF800 479C4000 43C8EEAD 4400436B 4287FFFF B61E"
EVENTS = "01 03 0020 0001 85C0", "01 03 14 0201 1B5F 483366C0 47EAF800 40800000 40200000 2D08"
ACKNOWLEDGE = bytes.fromhex("01 05 0020 FF00 8DF0")


def station(tmp_path, more="", start="2026-01-15T09:59:00"):
    return started(tmp_path, start, cycle=10, extra="[enron]\naddress = 1\n" + more)


def ask(rig, register, count, function=3):
    reply = rig.exchange(framed(struct.pack(">BBHH", 1, function, register, count)), "host")
    return reply[2] if reply[1] & 0x80 else reply[3:-2]


def floats(data):
    return struct.unpack(f">{len(data) // 4}f", data)


def entries(rig):
    return list(struct.iter_unpack(">HHffff", ask(rig, 32, 1)))


def test_the_published_history_record_is_reproduced_byte_for_byte(tmp_path):
    rig = station(tmp_path, "values = 3\n")
    request, reply = map(bytes.fromhex, HISTORY)
    values = [round(value * 1e6) for value in floats(reply[11:-2])] + [0] * 20
    body = frames.period_head(3600, 0, bytes(4)) + frames.run_entry("line1", 0, values, 3600)
    for number in range(1, 11):
        end = seconds("2004-12-03T08:00:00") - 3600 * (10 - number)
        frame = frames.build(Signer(b""), frames.HOURLY, number, end, 3 * 3600, bytes(4), body)
        rig.app.station.storage.journal.archives[frames.HOURLY].append(frame)
    assert rig.exchange(request, "host") == reply


def test_the_published_event_is_reproduced_and_acknowledged_byte_for_byte(tmp_path):
    rig = station(tmp_path)
    rig.run(1)
    assert entries(rig) and rig.exchange(ACKNOWLEDGE, "host") == ACKNOWLEDGE
    body = frames.event_body(
        codes.PARAMETER_CHANGED, 1, "site.atmospheric_pressure", "4000", "2500"
    )
    rig.app.station.storage.journal.add(frames.EVENTS, seconds("2004-12-03T18:37:07"), body)
    rig.run(11)
    request, reply = map(bytes.fromhex, EVENTS)
    assert rig.exchange(request, "host") == rig.exchange(request, "host") == reply
    rig.exchange(ACKNOWLEDGE, "host")
    assert entries(rig) == []


def test_an_acknowledgement_covers_the_last_reply_only_and_outlasts_a_restart(tmp_path):
    rig = station(tmp_path)
    for _ in range(12):
        restart(rig, 1)
    rig.set(AI1=0)
    rig.run(31)
    waiting = floats(ask(rig, 7006, 1))[0]
    first = entries(rig)
    assert len(first) == 12 and first[0][:2] == (0x8000, 1001 + 32)
    for _ in range(2):
        rig.exchange(ACKNOWLEDGE, "host")
    restart(rig, 1)
    assert len(entries(rig)) == waiting - 12 + 1
    assert ask(rig, 1033, 2, function=1) == b"\x01"


@pytest.mark.parametrize(
    ("dialect", "stamp"),
    [("", (11526, 110000)), ('time_format = "HHMM"\norder = "time_first"\n', (1100, 11526))],
)
def test_a_host_finds_the_last_hour_by_its_index_in_either_dialect(tmp_path, dialect, stamp):
    rig = station(tmp_path, dialect)
    rig.run(3680)
    (index,) = floats(ask(rig, 7001, 1))
    record = floats(ask(rig, 701, int(index)))
    assert record[:2] == stamp and record[3] == pytest.approx(FLOW, rel=5e-5)
    assert floats(ask(rig, 7051, 6))[::5] == pytest.approx((1.25, FLOW), rel=5e-5)
    total = int.from_bytes(ask(rig, 5024, 1)) + floats(ask(rig, 7059, 1))[0]
    assert total == pytest.approx(live.read(device_of(rig))["runs"][0]["vc_m3"], abs=1e-6)
    assert not any(ask(rig, 701, 500))
    assert (ask(rig, 703, 1), ask(rig, 701, 841), ask(rig, 7001, 1, function=4)) == (2, 3, 1)


def test_the_first_request_for_history_imports_one_module_in_a_step(tmp_path):
    """All at once they would take a Pico most of a second, and make its cycle late."""
    rig = station(tmp_path)
    rig.run(700)  # the display is dark, and the day is signed
    port, within, imported = rig.app.ports.rs485, rig.load("flowcomputer.heap").within, []
    step = port.step

    def counted_step(now):
        before, wait = set(within("")), step(now)
        imported.append(set(within("")) - before - {"readout"})
        return wait

    port.step = counted_step
    assert floats(ask(rig, 701, 1))[3] == pytest.approx(FLOW / 60, rel=0.01)
    assert max(map(len, imported)) == 1 and {"ports.enron_records"} in imported
