"""The FM25V02 driver. Opcodes are those of the Infineon datasheet."""

from array import array

import pytest

from host_tests.support.rig import PowerCut


def test_each_write_is_preceded_by_write_enable(rig):
    sent = []
    exchange = rig.model.spi
    rig.model.spi = lambda data: sent.append(data) or exchange(data)
    rig.carrier.fram.write(0x1234, b"ab")
    rig.carrier.fram.write(0x7FFE, b"cd")
    assert b"".join(sent) == b"\x06\x02\x12\x34ab\x06\x02\x7f\xfecd"
    assert rig.model.fram.memory[0x1234:0x1236] + rig.model.fram.memory[-2:] == b"abcd"


def test_an_array_survives_a_power_cut_and_the_converters_use_of_the_bus(rig):
    rig.carrier.analog("AI1", 1000)
    rig.run(0.01)
    rig.carrier.fram.write(300, array("i", [1, -2, 2**30]))
    rig.power_off(60)
    rig.power_on(application=False)
    back = array("i", [0, 0, 0])
    rig.carrier.fram.read_into(300, back)
    assert list(back) == [1, -2, 2**30]


def test_a_missing_chip_is_noticed(rig):
    assert rig.carrier.fram.present()
    rig.model.fram.present = False
    assert not rig.carrier.fram.present()


@pytest.mark.parametrize("count", range(4))
def test_a_power_cut_tears_a_write_and_nothing_is_stored_after_it(rig, count):
    rig.model.fram.cut_power_after(count)
    with pytest.raises(PowerCut):
        rig.carrier.fram.write(0, b"abcd")
    rig.carrier.fram.write(0, b"wxyz")
    assert rig.model.fram.memory[:4] == b"abcd"[:count].ljust(4, b"\0")
