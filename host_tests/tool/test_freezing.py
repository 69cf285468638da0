"""What a board's manifest.py gives to MicroPython's build."""

from flowctl.toolchain import bundle, freezing

# ldr r1, [pc, #0] and add pc, r1: the jump that fails unless its function is at a multiple of four.
LONG_JUMP = bytes.fromhex("0049 8f44")


def test_machine_code_is_frozen_ready_made_under_its_whole_name_and_has_no_long_jump():
    files = freezing.prepared(bundle.sources("pico"), "armv6m")
    compiled = {name: code for name, code in files.items() if name.endswith(".mpy")}
    assert "flowcomputer/records/adding.mpy" in compiled
    for name, code in compiled.items():
        assert name.replace(".mpy", ".py").encode() in code and LONG_JUMP not in code
    assert not [name for name, code in files.items() if b"@micropython." in code]
