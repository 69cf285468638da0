"""The chain, the statement and the device's key, checked with `cryptography` and `hashlib`."""

import errno
from hashlib import sha256

import pytest
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, utils

from flowcomputer import signing
from flowcomputer.records import frames, statement
from flowctl.device import Refusal
from host_tests.support.rig import KEY
from host_tests.support.rig_link import device_of
from host_tests.support.station import (
    break_flash,
    device_alarms,
    events,
    new_rig,
    records,
    restart,
    started,
    stored,
)


def verified(data, key):
    stated = statement.parse(data)
    public = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), b"\4" + key)
    r, s = int.from_bytes(data[-64:-32]), int.from_bytes(data[-32:])
    message = b"flowcomputer statement 2\n" + key + data[:-64]
    public.verify(utils.encode_dss_signature(r, s), message, ec.ECDSA(hashes.SHA256()))
    return stated


def logged_key(rig):
    return bytes.fromhex(events(rig, "signing_key")[-1].new)


def assert_covers(rig, stated):
    for name, head in zip(frames.ARCHIVES, stated.heads, strict=True):
        chain = bytes(32)
        for frame in stored(rig, name)[: head.last]:
            chain = sha256(chain + frame).digest()
        assert head.chain == chain, name


def flip(path):
    data = bytearray(path.read_bytes())
    data[7] ^= 4
    path.write_bytes(data)


def test_a_statement_covers_every_record_and_verifies_with_the_logged_key(tmp_path):
    rig = started(tmp_path, "2026-02-01T09:59:00")
    rig.set(AI1=0.0)
    rig.run(70)
    data = device_of(rig).signed_statement()
    stated = verified(data, logged_key(rig))
    assert [head.last for head in stated.heads] == [len(stored(rig, n)) for n in frames.ARCHIVES]
    assert all(head.last for head in stated.heads)
    assert_covers(rig, stated)
    assert stated.serial == rig.pico.unique_id
    assert stated.configuration == sha256((rig.root / "data/config").read_bytes()[:-66]).digest()
    with pytest.raises(InvalidSignature):
        verified(data[:50] + bytes([data[50] ^ 1]) + data[51:], logged_key(rig))


@pytest.mark.parametrize("cut", [False, True])
def test_a_days_close_is_signed_and_the_next_hour_carries_the_signature(tmp_path, cut):
    rig = started(tmp_path, "2026-01-15T09:59:00", cycle=10)
    signer = rig.app.station.storage.signer
    rig.run(70, until=lambda: cut and records(rig, "daily") and signer.running)
    assert signer.busy() == cut
    restart(rig)
    rig.doze(2 * 3600 + 20)
    carried = [hour.statement for hour in records(rig, "hourly")]
    assert [bool(each) for each in carried] == [False, True, False]
    stated = verified(carried[1], logged_key(rig))
    assert [head.last for head in stated.heads[:2]] == [1, 1]
    assert_covers(rig, stated)


def test_a_signature_lets_every_cycle_run_in_its_time(tmp_path):
    rig = started(tmp_path, cycle=0.25)
    rig.run(1)
    signer, scheduler = rig.app.station.storage.signer, rig.app.scheduler
    step = signer.step
    signer.step = lambda now: rig.pico.advance(10_000) or step(now)  # a slice, as on a Pico
    before, ticket = scheduler.cycles, signer.ask()
    rig.run(5, until=lambda: signer.result(ticket))
    assert signer.result(ticket) and scheduler.cycles - before > 4
    assert scheduler.late_cycles == 0
    assert "flowcomputer.ecdsa" not in rig.runtime.modules


def test_the_key_is_made_on_the_device_and_cannot_be_read_from_it(tmp_path):
    rigs = [started(tmp_path / name) for name in ("one", "two")]  # flashed alike, with one KEY
    for rig in rigs:
        rig.run(1)
    assert logged_key(rigs[0]) != logged_key(rigs[1])
    rig = rigs[0]
    secret = (rig.root / signing.SIGNING_FILES[0]).read_bytes()[:32]
    elsewhere = [
        path for path in rig.root.rglob("*") if path.is_file() and "signing" not in path.name
    ]
    assert secret != KEY and secret not in rig.model.fram.memory
    assert not [path for path in elsewhere if secret in path.read_bytes()]
    assert device_of(rig).public_key() == logged_key(rig)
    restart(rig)
    rig.run(1)
    assert len(events(rig, "signing_key")) == 1


@pytest.mark.parametrize("path", signing.SIGNING_FILES)
@pytest.mark.parametrize("running", [False, True])
def test_a_flipped_bit_in_the_key_is_mended_from_its_copy(tmp_path, path, running):
    rig = started(tmp_path)
    rig.run(1)
    whole = (rig.root / path).read_bytes()
    flip(rig.root / path)
    if not running:
        restart(rig)
    verified(device_of(rig).signed_statement(), logged_key(rig))
    rig.run(2)
    assert [each.subject for each in events(rig, "key_restored")] == [path]
    assert ((rig.root / path).read_bytes(), device_alarms(rig)) == (whole, [])
    assert len(events(rig, "signing_key")) == 1


def test_a_lost_key_is_an_alarm_until_a_new_one_is_logged_which_covers_the_older_records(tmp_path):
    rig = started(tmp_path, "2026-01-15T09:59:00")
    rig.run(1)
    old = logged_key(rig)
    for path in signing.SIGNING_FILES:
        flip(rig.root / path)
    restart(rig)
    rig.run(70)
    assert (device_alarms(rig), len(records(rig, "daily"))) == (["key_failed"], 1)
    with pytest.raises(Refusal, match="--new-key"):
        device_of(rig).signed_statement()
    for path in signing.SIGNING_FILES:  # as `flowctl flash --new-key` does
        (rig.root / path).unlink()
    restart(rig)
    rig.run(3)
    assert device_alarms(rig) == []
    assert events(rig, "signing_key")[1].old == sha256(old).hexdigest()[:32]
    assert_covers(rig, verified(device_of(rig).signed_statement(), logged_key(rig)))


def test_a_key_that_flash_would_not_take_is_made_when_it_does(tmp_path):
    rig = new_rig(tmp_path)
    broken = True
    # From when the key has been calculated.
    break_flash(rig, errno.EIO, lambda: broken and "flowcomputer.ecdsa" in rig.runtime.modules)
    rig.power_on()
    rig.run(3)
    assert "key_failed" in device_alarms(rig)
    broken = False
    rig.run(65)
    assert device_alarms(rig) == []
    verified(device_of(rig).signed_statement(), logged_key(rig))


def test_the_chain_goes_on_from_flash_when_the_ledger_is_an_older_copy(tmp_path):
    rig = started(tmp_path)
    rig.run(2)
    for _ in range(3):
        restart(rig, 10)  # these outages are logged after the checkpoint
    rig.run(2)
    rig.power_off()
    rig.model.fram.memory[:] = bytes(32768)
    restart(rig)
    rig.run(2)
    assert len(events(rig, "totals_restored")) == 1
    assert_covers(rig, verified(device_of(rig).signed_statement(), logged_key(rig)))
