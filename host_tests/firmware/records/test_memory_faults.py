"""A FRAM that is another device's, that takes no writes, or that has a flipped bit."""

import struct
import zlib

import pytest

from flowcomputer.records import kinds, layout
from flowctl.device import Refusal, session
from host_tests.support import format_images
from host_tests.support.rig_link import device_of
from host_tests.support.station import (
    FLOW,
    PASSWORDS,
    VC,
    device_alarms,
    events,
    logged_in,
    new_rig,
    periods,
    restart,
    site_text,
    started,
    total,
)

PER_SECOND = FLOW * 1e6 / 3600


def device(folder, serial, start="2026-01-15T09:58:00"):
    rig = new_rig(folder / serial, start)
    rig.pico.unique_id = serial.ljust(8).encode()
    return rig


def metered(folder, serial, seconds):
    rig = device(folder, serial)
    rig.power_on()
    rig.run(seconds)
    return rig


def test_a_pico_on_another_devices_carrier_keeps_to_its_own_totals_and_passwords(tmp_path):
    mine, other = metered(tmp_path, "mine", 125), metered(tmp_path, "other", 300)
    logged_in(other)
    closed = periods(mine)[0].runs["line1"][VC]
    mine.power_off(200)
    mine.model.fram.memory[:] = other.model.fram.memory
    mine.power_on()
    assert total(mine) == pytest.approx(closed, abs=1.1 * PER_SECOND)
    with pytest.raises(Refusal, match="no password"):
        session.log_in(device_of(mine), "engineer", PASSWORDS["engineer"])
    mine.run(2)
    counted = total(mine)
    mine.power_off()
    mine.power_on()
    assert total(mine) == counted
    mine.run(2)
    assert [each.old for each in events(mine, "fram_replaced")] == [other.pico.unique_id.hex()]
    assert device_alarms(mine) == []

    # The copy is a checkpoint, from which the other device could start.
    counted = total(other)
    other.power_off()
    other.model.fram.memory[:] = bytes(32768)
    copy = (mine.root / "data/checkpoint.other").read_bytes()
    (other.root / "data/checkpoint").write_bytes(copy)
    other.power_on()
    assert total(other) == counted


def test_a_fram_of_format_1_is_known_for_another_devices_by_its_key(tmp_path):
    format_images.unpack("format-1", tmp_path / "release")
    mine = metered(tmp_path, "mine", 125)
    mine.power_off()
    mine.model.fram.memory[:] = (tmp_path / "release/fram.bin").read_bytes()
    restart(mine)
    mine.run(2)
    assert total(mine) < 125 * PER_SECOND and len(events(mine, "fram_replaced")) == 1


@pytest.mark.parametrize("tried_on_a_desk", [False, True])
def test_a_new_pico_takes_over_the_totals_of_a_dead_one_and_logs_that(tmp_path, tried_on_a_desk):
    dead, new = metered(tmp_path, "dead", 130), device(tmp_path, "new", "2026-01-15T10:20:00")
    if tried_on_a_desk:
        new.set(AI1=0.0, AI2=0.0)
        new.model.fram.present = False
        new.power_on()
        new.run(30)
        new.power_off()
        new.set(AI1=12.0, AI2=12.0)
        new.model.fram.present = True
    new.model.fram.memory[:] = dead.model.fram.memory
    new.power_on()
    assert total(new) == total(dead)
    new.run(2)
    restart(new, 3600)
    new.run(2)
    (replaced,) = events(new, "processor_replaced")
    assert (replaced.old, replaced.new) == (dead.pico.unique_id.hex(), new.pico.unique_id.hex())
    assert events(new, "signing_key")[-1].old == dead.app.station.storage.signer.fingerprint
    (hour,) = periods(new)
    assert (hour.number, hour.record.full, events(new, "totals_restored")) == (2, True, [])
    assert hour.entries["line1"].closing[VC] > total(dead)


@pytest.mark.parametrize("from_the_start", [False, True])
def test_a_fram_that_ignores_writes_is_an_alarm_and_checkpoints_stand_in(tmp_path, from_the_start):
    rig = new_rig(tmp_path, cycle=10)
    rig.model.fram.ignores_writes = from_the_start
    rig.power_on()
    rig.doze(100)
    rig.model.fram.ignores_writes = True
    rig.doze(3000)
    assert device_alarms(rig) == ["fram_failed"]
    counted = total(rig)
    rig.power_off()
    rig.power_on()
    assert counted - 610 * PER_SECOND <= total(rig) <= counted
    rig.model.fram.ignores_writes = False
    rig.run(25)
    counted = total(rig)
    assert device_alarms(rig) == []
    rig.power_off()
    rig.power_on()
    assert total(rig) == counted


def test_one_flipped_bit_anywhere_in_fram_costs_one_cycle_at_most(tmp_path):
    rig = started(tmp_path, "2026-01-15T09:59:30", cycle=10)
    rig.doze(3700)
    counted, ledger = total(rig), rig.app.station.storage.ledger
    opened = [list(words) for words in ledger.snapshots[:3]]
    assert len(set(ledger.places)) == 3
    rig.power_off()
    fram, checkpoint = bytes(rig.model.fram.memory), (rig.root / "data/checkpoint").read_bytes()
    parts = [0, layout.OUTBOX_START]
    parts += [layout.HOT_START + side * layout.HOT_ROOM for side in (0, 1)]
    parts += [layout.COLD_START + side * layout.COLD_ROOM for side in (0, 1)]
    parts += [layout.PLACES_START + place * layout.PLACE_ROOM for place in range(layout.PLACES)]
    for address in [part + offset for part in parts for offset in (6, 11, 22, 100)]:
        rig.power_off()
        rig.model.fram.memory[:] = fram
        (rig.root / "data/checkpoint").write_bytes(checkpoint)
        rig.model.fram.flip(address, 3)
        rig.power_on()
        assert counted - 10.1 * PER_SECOND <= total(rig) <= counted, address
        assert [list(words) for words in rig.app.station.storage.ledger.snapshots[:3]] == opened


def test_a_damaged_checkpoint_is_passed_over_while_the_fram_is_sound(tmp_path):
    rig = started(tmp_path)
    rig.run(5)
    counted, path = total(rig), rig.root / "data/checkpoint"
    data = bytearray(path.read_bytes())
    data[11] ^= 0x40  # its generation is now far ahead
    path.write_bytes(data)
    rig.power_off()
    rig.power_on()
    assert total(rig) == counted


def two_hours_into_a_day(tmp_path):
    """Switched off, with a flipped bit in the checkpoint."""
    rig = started(tmp_path, "2026-02-01T09:55:00", cycle=60)
    rig.doze(26 * 3600 + 600)
    counted, places = total(rig), rig.app.station.storage.ledger.places[:]
    rig.power_off()
    data = bytearray((rig.root / "data/checkpoint").read_bytes())
    data[100] ^= 1
    (rig.root / "data/checkpoint").write_bytes(data)
    return rig, counted, [layout.PLACES_START + place * layout.PLACE_ROOM for place in places]


def test_a_start_renews_a_damaged_checkpoint_before_the_fram_needs_it(tmp_path):
    rig, counted, openings = two_hours_into_a_day(tmp_path)
    restart(rig)
    rig.run(1)
    rig.power_off()
    rig.model.fram.flip(openings[2], 0)
    restart(rig, 32 * 86400)
    rig.run(5)
    months = [each.runs["line1"][VC] for each in periods(rig, "monthly")]
    assert sum(months) == pytest.approx(counted, abs=PER_SECOND)
    assert events(rig, "totals_restored") == events(rig, "totals_lost") == []


@pytest.mark.parametrize("archive", [0, 1, 2])
def test_the_totals_outlive_both_copies_of_a_periods_opening_readings(tmp_path, archive):
    rig, counted, openings = two_hours_into_a_day(tmp_path)
    rig.model.fram.flip(openings[archive], 0)
    rig.power_on()
    assert total(rig) == counted
    rig.doze(3600)
    restart(rig)
    rig.doze(7200)
    assert [each.subject for each in events(rig, "totals_restored")] == ["totals_alone"]
    assert periods(rig)[-1].runs["line1"][VC] == pytest.approx(FLOW * 1e6, rel=1e-3)
    assert total(rig) == pytest.approx(counted + 3 * FLOW * 1e6, abs=120 * PER_SECOND)


def test_a_fram_of_a_later_format_is_left_untouched(tmp_path):
    rig = started(tmp_path)
    rig.run(2)
    rig.power_off()
    label = struct.pack("<HH16x", 0x464C, layout.FORMAT + 1)
    rig.model.fram.memory[:24] = struct.pack("<I", zlib.crc32(label)) + label
    before = bytes(rig.model.fram.memory)
    restart(rig)
    rig.run(3)
    assert (device_alarms(rig), rig.model.fram.memory) == (["fram_failed"], before)


def test_the_fullest_ledger_fits_its_fram_and_leaves_the_pulse_outputs_theirs(tmp_path):
    names = [f"the line that is numbr {number:x}" for number in range(14)]
    rig = started(tmp_path, "2026-02-01T09:50:00", cycle=30, runs=names[:12])
    rig.run(60)
    rig.power_off()
    rig.install(site_text(cycle=30, runs=names[2:]))
    restart(rig)
    logged_in(rig), logged_in(rig, "operator")
    for number in range(24):
        rig.app.station.inputs.memory.remember(f"twelve byte{number:x}", 1234567.89)
    rig.run(60)
    rig.set(AI1=0.0)
    rig.doze(600)
    assert len(periods(rig, "monthly")[0].runs) == 14 and device_alarms(rig) == []
    assert not any(rig.model.fram.memory[-128:])
    counted = total(rig, kinds.DISTURBED + VC, 11)
    rig.power_off()
    rig.power_on()
    assert total(rig, kinds.DISTURBED + VC, 11) == counted > 0
    rig.run(1)
    assert events(rig, "totals_restored") == []
