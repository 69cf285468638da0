"""The emulated Pico 2's FPU, against numpy. The encodings are those of the GNU assembler."""

import json
import subprocess
from fractions import Fraction

import numpy as np
import pytest

from host_tests.support.pico import image
from host_tests.support.pico2 import FOLDER

pytestmark = [pytest.mark.board, pytest.mark.filterwarnings("ignore::RuntimeWarning")]

# Runs the instructions on each row's s3, s4 and s7, and prints s3.
RUNNER = """
const { Fpu } = require('./fpu.js');
const [program, rows] = JSON.parse(require('node:fs').readFileSync(0));
const memory = new Uint32Array(64);
const bus = { readUint32: (at) => memory[at / 4], writeUint32: (at, x) => (memory[at / 4] = x) };
console.log(JSON.stringify(rows.map((row) => {
  const fpu = new Fpu({ r: new Uint32Array(16).fill(128), xpsr: 0 }, bus);
  [fpu.bits[3], fpu.bits[4], fpu.bits[7]] = row;
  for (const word of program) fpu.execute(word >>> 16, word & 0xffff);
  return fpu.bits[3];
})));
"""
F = np.float32


def operands():
    chance = np.random.default_rng(2350)
    edges = [0, 0.5, 1, 1.5, 2.5, 2**23 + 1, 2**31, 2**32, 1e-45, 3e38, np.inf, np.nan]
    edges = np.concatenate([F(edges), -F(edges)])
    rows = [
        np.array(np.meshgrid(edges, edges, edges)).reshape(3, -1),
        F(chance.normal(size=(3, 2000)) * 10.0 ** chance.integers(-2, 9, 2000)),
        chance.integers(2**32, size=(3, 2000), dtype=np.uint32).view(F),
        np.int32([[-5_000_000, -1, -(2**23) + 1]] * 3).view(F),  # as floats, these are NaNs
        F([[2**-80, -(2**-80)], [1 + 2**-12] * 2, [1 + 2**-12] * 2]),  # a hair off a tie
    ]
    return np.concatenate(rows, axis=1)


D, N, M = operands()


def fused(a, b, c):
    """numpy has none, so the exact sum chooses among the neighbours of double precision's."""
    found = F(np.float64(a) * b + c)
    for at in np.flatnonzero(np.isfinite(found) & (found != 0)):
        exact = Fraction(float(a[at])) * Fraction(float(b[at])) + Fraction(float(c[at]))
        near = [found[at], *np.nextafter(found[at], F([-3e38, 3e38]))]
        found[at] = min(near, key=lambda x, exact=exact: abs(Fraction(float(x)) - exact))
    return found


def away(x):
    return F(np.trunc(np.float64(x) + np.copysign(0.5, x)))


def integers(x, kind=np.int32):
    limits = np.iinfo(kind)
    return np.clip(np.nan_to_num(np.float64(x)), limits.min, limits.max).astype(kind)


def chosen(condition):
    return np.where(condition, N, M).view(np.uint32)


COMPARE = [0xEEF41AE3, 0xEEF1FA10]  # vcmpe s3, s7; vmrs APSR_nzcv
CASES = {
    "vadd": ([0xEE721A23], lambda: N + M),
    "vsub": ([0xEE721A63], lambda: N - M),
    "vmul": ([0xEE621A23], lambda: N * M),
    "vnmul": ([0xEE621A63], lambda: -(N * M)),
    "vdiv": ([0xEEC21A23], lambda: N / M),
    "vmla": ([0xEE421A23], lambda: D + N * M),
    "vmls": ([0xEE421A63], lambda: D - N * M),
    "vnmla": ([0xEE521A63], lambda: -D - N * M),
    "vnmls": ([0xEE521A23], lambda: -D + N * M),
    "vfma": ([0xEEE21A23], lambda: fused(N, M, D)),
    "vfms": ([0xEEE21A63], lambda: fused(-N, M, D)),
    "vfnma": ([0xEED21A63], lambda: fused(-N, M, -D)),
    "vfnms": ([0xEED21A23], lambda: fused(N, M, -D)),
    "vsqrt": ([0xEEF11AE3], lambda: np.sqrt(M)),
    "vabs": ([0xEEF01AE3], lambda: abs(M)),
    "vneg": ([0xEEF11A63], lambda: -M),
    "vrinta": ([0xFEF81A63], lambda: away(M)),
    "vrintn": ([0xFEF91A63], lambda: np.rint(M)),
    "vrintp": ([0xFEFA1A63], lambda: np.ceil(M)),
    "vrintm": ([0xFEFB1A63], lambda: np.floor(M)),
    "vrintz": ([0xEEF61AE3], lambda: np.trunc(M)),
    "vrintx": ([0xEEF71A63], lambda: np.rint(M)),
    "vcvt.s32.f32": ([0xEEFD1AE3], lambda: integers(M)),
    "vcvt.u32.f32": ([0xEEFC1AE3], lambda: integers(M, np.uint32)),
    "vcvtr": ([0xEEFD1A63], lambda: integers(np.rint(M))),
    "vcvta": ([0xFEFC1AE3], lambda: integers(away(M))),
    "vcvtm": ([0xFEFF1AE3], lambda: integers(np.floor(M))),
    "vcvt.f32.s32": ([0xEEF81AE3], lambda: F(M.view(np.int32))),
    "vcvt.f32.u32": ([0xEEF81A63], lambda: F(M.view(np.uint32))),
    "vcvt from fixed point": ([0xEEFA1ACB], lambda: F(D.view(np.int32) / 1024)),
    "vcvt to fixed point": ([0xEEFE1ACB], lambda: integers(np.float64(D) * 1024)),
    "vmov -0.375": ([0xEEFD1A08], lambda: np.full_like(D, -0.375)),
    "vmov 31": ([0xEEF31A0F], lambda: np.full_like(D, 31)),
    "vseleq": ([*COMPARE, 0xFE421A23], lambda: chosen(D == M)),
    "vselvs": ([*COMPARE, 0xFE521A23], lambda: chosen(np.isnan(D) | np.isnan(M))),
    "vselge": ([*COMPARE, 0xFE621A23], lambda: chosen(D >= M)),
    "vselgt": ([*COMPARE, 0xFE721A23], lambda: chosen(D > M)),
    # Each of these takes s7 to s3, with every bit as it was.
    "vmov": ([0xEEF01A63], lambda: M.view(np.uint32)),
    "by a core register": ([0xEE131A90, 0xEE011A90], lambda: M.view(np.uint32)),
    "by two of them": ([0xEC521B13, 0xEC421A11], lambda: M.view(np.uint32)),
    "vpush, vpop": ([0xED2D2B04, 0xECBD0A04], lambda: M.view(np.uint32)),
    "vpush, vldr": ([0xED2D2B04, 0xEDDD1A03], lambda: M.view(np.uint32)),
    "vstr, vldr": ([0xED4D3A02, 0xED5D1A02], lambda: M.view(np.uint32)),
}


def executed(program):
    image("pico2")  # Node is needed only with it
    rows = np.array([D, N, M]).view(np.uint32).T.tolist()
    printed = subprocess.check_output(
        ["node", "-e", RUNNER], input=json.dumps([program, rows]).encode(), cwd=FOLDER
    )
    return np.uint32(json.loads(printed))


@pytest.mark.parametrize("name", CASES)
def test_an_instruction_gives_the_bits_that_numpy_does(name):
    program, reference = CASES[name]
    found, expected = executed(program), reference()
    same = found == expected.view(np.uint32)
    if expected.dtype == F:
        same |= np.isnan(expected) & np.isnan(found.view(F))
    assert same.all(), np.array([D, N, M]).T[~same][:5]


@pytest.mark.parametrize(("word", "reference"), [(0xFEC21A23, np.fmax), (0xFEC21A63, np.fmin)])
def test_the_greater_or_the_lesser_is_a_number_if_either_is(word, reference):
    expected = reference(N + F(0), M + F(0))  # the sums make every NaN a quiet one
    np.testing.assert_array_equal(executed([word]).view(F), expected)
