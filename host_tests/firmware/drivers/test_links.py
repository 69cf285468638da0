"""RS-485, the field port and USB."""

import pytest

FRAME = bytes(range(256))


def read(link):
    buffer = bytearray(300)
    return bytes(buffer[: link.read_into(buffer)])


@pytest.mark.parametrize("early_txdone", [False, True])
@pytest.mark.parametrize("size", [1, 8, 256])
@pytest.mark.parametrize(
    ("baud", "parity", "stop_bits", "bits"),
    [(1200, "odd", 1, 11), (9600, "none", 2, 11), (19200, "even", 1, 11), (115200, "none", 1, 10)],
)
def test_the_line_is_driven_until_the_stop_bit_is_out_and_little_longer(
    rig, baud, parity, stop_bits, bits, size, early_txdone
):
    rig.pico.early_txdone = early_txdone
    link = rig.carrier.host_port(baud, parity, stop_bits)
    before = rig.clock.us
    link.write(FRAME[:size])
    assert rig.clock.us == before
    rig.pico.advance(size * bits * 10**6 // baud)
    assert link.sending() and rig.model.host.driven
    # No task runs meanwhile, as in a long cycle.
    rig.pico.advance(max(1750 // 2, bits * 10**6 // baud))
    assert not link.sending() and not rig.model.host.driven
    assert rig.model.host.take() == FRAME[:size]


@pytest.mark.parametrize("early_txdone", [False, True])
def test_a_frame_held_up_by_a_flash_write_is_not_cut_short(rig, early_txdone):
    rig.pico.early_txdone = early_txdone
    link = rig.carrier.host_port(19200, "even", 1)
    link.write(FRAME)
    rig.pico.stall(50_000)
    rig.run(0.3)
    assert rig.model.host.take() == FRAME
    assert 0 <= rig.model.host.held_us <= 2 * rig.model.host.character_us + 2


def test_a_request_during_a_flash_write_overflows_the_fifo_and_the_retry_arrives_whole(rig):
    link = rig.carrier.host_port(115200, "none", 1)
    rig.model.host.send(FRAME[:100])
    rig.pico.stall(50_000)
    assert read(link) == FRAME[:32]
    rig.model.host.send(FRAME[:100])
    rig.pico.advance(50_000)
    assert read(link) == FRAME[:100]


@pytest.mark.parametrize(("baud", "ms"), [(1200, 33), (9600, 5), (19200, 3), (115200, 2)])
def test_a_frame_ends_after_three_and_a_half_characters_rounded_up(rig, baud, ms):
    assert rig.carrier.host_port(baud, "even", 1).silence_ms == ms


def test_an_instrument_on_the_field_port_is_heard_as_its_bytes_arrive(rig):
    rig.attach(lambda frame: (100_000, frame[::-1]))
    link = rig.carrier.field_port(1200, "odd", 1)
    link.write(b"abc")
    rig.run(0.1 + 5.5 * 11 / 1200)
    assert read(link) == b"cb"
    rig.run(0.1)
    assert read(link) == b"a"
    assert read(link) == b""


def test_a_port_opened_again_takes_the_new_settings(rig):
    assert rig.carrier.host_port(9600, "none", 1) is rig.carrier.host_port(38400, "even", 1)
    assert rig.model.host.baud == 38400


def test_usb_carries_every_byte_and_reads_only_what_fits(rig):
    rig.pico.usb_send(FRAME + FRAME)
    assert read(rig.carrier.usb) + read(rig.carrier.usb) == FRAME + FRAME
    rig.carrier.usb.write(memoryview(FRAME))
    assert rig.pico.usb_take() == FRAME


def test_a_usb_host_that_has_stopped_reading_costs_no_time(rig):
    rig.pico.usb_blocked = True
    before = rig.clock.us
    rig.carrier.usb.write(FRAME)
    assert rig.clock.us == before


@pytest.mark.parametrize(("port", "slept_ms"), [("usb", 300), ("host", 301), ("field", 1000)])
def test_a_wait_ends_early_for_the_host_links_only(rig, port, slept_ms):
    rig.carrier.host_port(9600, "none", 1)
    rig.carrier.field_port(9600, "none", 1)
    send = rig.pico.usb_send if port == "usb" else getattr(rig.model, port).send
    before = rig.clock.us
    rig.pico.at(before + 300_000, lambda: send(b"x"))
    assert rig.carrier.wait(1000) == (port != "field")
    assert (rig.clock.us - before) // 1000 == slept_ms
