"""The display and the keys."""

import random

import pytest


def draw(rig, seed):
    picture = random.Random(seed).randbytes(1024)
    rig.carrier.display.buffer[:] = picture
    return picture


def test_a_page_is_sent_alone_and_lands_in_its_own_rows(rig):
    display = rig.carrier.display
    display.show(0)
    display.buffer[3 * 128 + 5] = 0b100
    display.buffer[0] = 1
    display.show(3)
    lit = [(x, y) for y, row in enumerate(rig.pixels()) for x, on in enumerate(row) if on]
    assert lit == [(5, 26)]


def test_a_display_that_returns_gets_the_whole_picture_and_its_contrast(rig):
    display, chip = rig.carrier.display, rig.model.display
    display.show(0)
    chip.present = False
    picture = draw(rig, 1)
    display.contrast(17)
    with pytest.raises(OSError):
        display.show(1)
    chip.reset()
    chip.present = True
    display.show(2)
    assert (chip.lit(), chip.contrast, chip.ram) == (True, 17, picture)


def test_the_display_is_switched_off_and_on(rig):
    rig.carrier.display.show(0)
    for on in (False, True):
        rig.carrier.display.power(on)
        assert rig.model.display.lit() == on


def test_without_the_library_the_carrier_starts_and_the_display_is_silent(rig):
    rig.modules["ssd1306"] = None
    rig.power_on(application=False)
    draw(rig, 2)
    rig.carrier.display.contrast(1)
    with pytest.raises(OSError):
        rig.carrier.display.show(0)
    assert rig.carrier.fram.present()


CHARGED = 0.05  # seconds after a start, by which the keys' capacitors are


def presses(rig):
    return list(iter(rig.carrier.keys.pop, None))


def test_presses_wait_in_order(rig):
    keys = rig.load("flowcomputer.drivers.keys")
    rig.run(CHARGED)
    for name in ("down", "down", "ok", "back", "up"):
        rig.press(name)
    assert presses(rig) == [keys.DOWN, keys.DOWN, keys.OK, keys.BACK, keys.UP]


def test_a_key_that_charges_while_the_driver_starts_gives_its_first_press(rig):
    class Charging:
        IRQ_FALLING = IRQ_RISING = level = 0

        def __call__(self):
            return self.level

        def irq(self, handler, trigger, hard):
            self.level, self.handler = 1, handler  # it rose just before

    pins = [Charging() for _ in range(4)]
    keys = rig.load("flowcomputer.drivers.keys").Keys(pins)
    pins[2].level = 0
    pins[2].handler(pins[2])
    assert keys.pop() == 2


def test_a_bouncing_key_is_one_press(rig):
    rig.run(CHARGED)
    for down in (True, False):
        for level in (down, not down, down, not down, down):
            rig.model.key(2, level)
            rig.run(0.002)
        rig.run(0.2)
    assert presses(rig) == [2]


def test_a_key_still_works_after_more_than_half_a_wrap_of_rest(rig):
    rig.pico.advance(7 * 86400 * 10**6)
    rig.press("up")
    assert presses(rig) == [0]


def test_a_full_queue_keeps_its_oldest_presses(rig):
    rig.run(CHARGED)
    for index in range(12):
        rig.press(index % 4)
    assert presses(rig) == [0, 1, 2, 3, 0, 1, 2]
