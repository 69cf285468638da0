"""Pulse inputs, contacts and the prover's gate."""

import pytest


def test_three_inputs_count_to_10_khz_through_many_wraps_of_the_slices(rig):
    counters = [rig.carrier.pulses(name) for name in ("FI1", "FI2", "FI3")]
    rig.set(FI1=10_000, FI2=333.5, FI3=0.1)
    rig.run(100)
    assert [counter.count() for counter in counters] == [1_000_000, 33_350, 10]


def test_the_count_wraps_at_two_to_the_thirtieth(rig):
    counter = rig.carrier.pulses("FI1")
    rig.set(FI1=10_000)
    for _ in range(18_000):
        rig.pico.advance(6_000_000)
        counter.count()
    assert counter.count() == 18_000 * 60_000 - 2**30


def test_each_contact_is_its_own(rig):
    contacts = [rig.carrier.contact(f"DI{n}") for n in range(1, 17)]
    for index in range(16):
        rig.set(**{f"DI{index + 1}": 1})
        rig.run(0.25)
        assert [c.closed() for c in contacts] == [n == index for n in range(16)]
        rig.set(**{f"DI{index + 1}": 0})


@pytest.mark.parametrize("upset", ["reset", "missing"])
def test_a_failed_expander_keeps_the_last_states_and_says_so(rig, upset):
    rig.set(DI1=1)
    closed, opened = rig.carrier.contact("DI1"), rig.carrier.contact("DI2")
    assert (closed.closed(), opened.closed(), opened.fault) == (True, False, False)
    rig.model.contacts.reset()
    rig.model.contacts.present = upset != "missing"
    rig.run(1)
    assert (closed.closed(), opened.closed(), opened.fault) == (True, False, True)
    rig.model.contacts.present = True
    rig.set(DI2=1)
    for _ in range(2):
        rig.run(1)
        opened.closed()
    assert (opened.closed(), opened.fault) == (True, False)


def bounce(rig, seconds, detector):
    for delay, closed in ((0, 1), (0.001, 0), (0.002, 1), (0.05, 0)):
        rig.after(seconds + delay, **{detector: closed})


@pytest.mark.parametrize("reverse", [False, True])
def test_a_pass_is_gated_by_the_first_touch_of_each_detector_with_interrupts_masked(rig, reverse):
    first, second = ("DET2", "DET1") if reverse else ("DET1", "DET2")
    gate = rig.carrier.gate("FI2")
    rig.set(FI2=2000)
    gate.arm(reverse)
    bounce(rig, 0.5001, first)
    bounce(rig, 1.7346, second)
    rig.run(0.4)
    assert (gate.running(), gate.result()) == (False, None)
    rig.pico.stall(400_000)
    assert (gate.running(), gate.result()) == (True, None)
    rig.pico.stall(2_000_000)
    pulses, microseconds = gate.result()
    assert pulses == 2469  # 1.2345 s at 2 kHz
    assert microseconds == 1_234_500
    assert not gate.running()


def test_a_pass_may_outlast_the_slice_and_cross_the_wrap_of_the_timer(rig):
    rig.pico.first_tick_ms = 2**32 // 1000 - 30_000
    rig.power_on(application=False)
    rig.set(FI1=10_000)
    gate = rig.carrier.gate("FI1")
    gate.arm()
    bounce(rig, 1, "DET1")
    bounce(rig, 61, "DET2")
    rig.run(100)
    assert gate.result() == (600_000, 60_000_000)


def test_a_gate_armed_with_the_first_detector_closed_waits_for_its_next_closing(rig):
    rig.set(FI1=100, DET1=1)
    gate = rig.carrier.gate("FI1")
    gate.arm()
    rig.after(1, DET1=0)
    bounce(rig, 2, "DET1")
    rig.after(3, FI1=200)
    bounce(rig, 4, "DET2")
    rig.run(5)
    assert gate.result()[0] == 300


def test_two_meters_are_gated_together_pass_after_pass(rig):
    rig.set(FI1=100, FI3=250)
    gates = [rig.carrier.gate("FI1"), rig.carrier.gate("FI3")]
    for seconds in (2, 4):
        for gate in gates:
            gate.arm()
            assert gate.result() is None
        bounce(rig, 0.501, "DET1")
        bounce(rig, 0.501 + seconds, "DET2")
        rig.run(5)
        assert [gate.result()[0] for gate in gates] == [100 * seconds, 250 * seconds]


def test_a_pass_stopped_before_the_second_detector_has_no_result(rig):
    gate = rig.carrier.gate("FI1")
    gate.arm()
    bounce(rig, 0.5, "DET1")
    bounce(rig, 1.5, "DET2")
    rig.run(1)
    gate.stop()
    rig.run(1)
    assert (gate.running(), gate.result()) == (False, None)


@pytest.mark.parametrize("seconds", [12.3456, 3600.0001])
def test_a_run_on_command_may_outlast_the_microsecond_counter(rig, seconds):
    rig.set(FI1=10_000)
    gate = rig.carrier.gate("FI1")
    gate.start()
    rig.run(seconds)
    assert (gate.running(), gate.result()) == (True, None)
    gate.stop()
    assert gate.result() == (round(seconds * 10_000), round(seconds * 1e6))
