"""ECDSA on the curve P-256, with the nonces of RFC 6979, so that it needs no random numbers.

A signature takes seconds on a Pico. Both functions are therefore generators that yield after
a few milliseconds of work, and return their result. Each bit of a scalar costs the same
operations, but MicroPython's integers do not take constant time (docs/reference/verification.md).
"""

from flowcomputer import reasons
from flowcomputer.refusal import refusal
from flowcomputer.signing import Signer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    Point = tuple[int, int, int]  # Jacobian: x = X/Z**2 and y = Y/Z**3

# FIPS 186-4, D.1.2.3: the field, and the order of the group. The curve's a is -3.
_P = 0xFFFFFFFF00000001000000000000000000000000FFFFFFFFFFFFFFFFFFFFFFFF
_N = 0xFFFFFFFF00000000FFFFFFFFFFFFFFFFBCE6FAADA7179E84F3B9CAC2FC632551
# x and y of the generator times 2**192 ± 2**128 ± 2**64 ± 1. In a point's number, a set bit is a +.
_COMB = (
    0xDCA746348411AFB57A941B3100C7462EC7DD307902D883402C147BD3023E0A99,
    0xA378F49C3C6073E0EFA230D38E2875B6D170FE410060632C47B0D520235F3FB0,
    0x47B8C15B5931239087F51BCFA6C7513324FC081AD4E6E5C5F7447E16E0B9010A,
    0xEAB69CFCB27BCED91DE9C2EAD61AA5C0C8CB9D1BC2FAA8275D8A5A16D7B4B792,
    0x39F2E126E7A90157AFF955E975A529794FCFDE2A0FCB47E38DB221505B370B39,
    0x2FE3918B81BAC5C2034CFC1D65141B266FDAB9FB481DE5ACC13C7A63865122BA,
    0xB98668C64A1D889B37B090171835523743726C12F9021BC1DBD40B537699E898,
    0x04EF5FA9A113F297C8DAA7515DA9F6564EC8476537C48F4EC894A7323A913C3D,
    0x8399D76DF70660CB574AF433F51B14F0ACCBD9E5A6C902A97342E89B4C02FAA6,
    0xA08F6B5156ECB1CC58EF27C62016D4C87A47E013C687587274C93F9BE68BA2BA,
    0x61302D5D508FDC2E7F8ED508A43B83B70BA6D2F4E0103C59D14F8EAD7DB8CAB2,
    0x6C584E7F2CC4A0290410B88323E6DE4270750B1D46B0F759EBD1782FB01280C1,
    0x8781FBDAFC931410B414F9CEE81FF10C45E388A81FD9D03DE47C247D3CE742EB,
    0x3EB35234FA6ADA4CBFE61EE20C945128CADA9AD59713E7CAA87B2111082CA20D,
    0xB48E26B484F7A21C0A4A46FB6AAF363A66B0DE3225C4744B9615B5110D1D78E5,
    0xFAC015404D4D3DAB64131BCDFED6F668C004E4048B7B0F9806EBB0F621A01B2D,
)


def is_secret(secret: bytes) -> bool:
    """Whether these bytes are a private key. One random choice in four billion is not."""
    return len(secret) == 32 and 0 < _number(secret) < _N


def public_key(secret: bytes) -> "Generator[None, None, bytes]":
    """x and then y, each in 32 bytes, highest first."""
    x, y = yield from _times_generator(_private(secret))
    return _bytes(x) + _bytes(y)


def sign(secret: bytes, digest: bytes) -> "Generator[None, None, bytes]":
    """r and then s, in the same form, for a SHA-256 digest."""
    private, message = _private(secret), _number(digest) % _N
    seed = secret + _bytes(message)
    key, value = bytes(32), b"\x01" * 32
    for mark in (b"\x00", b"\x01"):  # RFC 6979, 3.2 d to g
        key = Signer(key).sign(value, mark, seed)
        yield
        value = Signer(key).sign(value)
        yield
    while True:  # 3.2 h
        value = Signer(key).sign(value)
        nonce = _number(value)
        if 0 < nonce < _N:
            r = (yield from _times_generator(nonce))[0] % _N
            s = (yield from _inverse(nonce, _N)) * (message + r * private) % _N
            if r and s:
                return _bytes(r) + _bytes(s)
        key = Signer(key).sign(value, b"\x00")
        value = Signer(key).sign(value)


def _times_generator(scalar: int) -> "Generator[None, None, tuple[int, int]]":
    """By an odd scalar in binary digits of +1 and -1, so that every step adds.

    A step takes four digits, one from each quarter of the scalar.
    """
    negated = not scalar & 1
    digits = _bytes((_N - scalar if negated else scalar) >> 1 | 1 << 255)  # a set bit is +1
    x, y = _comb_point(digits, 0)
    point = (x, y, 1)
    for column in range(1, 64):
        point = _doubled(point)
        yield
        point = _added(point, *_comb_point(digits, column))
        yield
    inverse = yield from _inverse(point[2], _P)
    square = inverse * inverse % _P
    y = point[1] * square % _P * inverse % _P
    return point[0] * square % _P, _P - y if negated else y


def _comb_point(digits: bytes, column: int) -> "tuple[int, int]":
    teeth = 0
    for at in range(column >> 3, 32, 8):
        teeth = teeth << 1 | digits[at] >> (7 - (column & 7)) & 1
    highest = teeth >> 3
    at = 2 * (teeth & 7 ^ (7, 0)[highest])
    return _COMB[at], (_P - _COMB[at + 1], _COMB[at + 1])[highest]


def _doubled(point: "Point") -> "Point":
    x, y, z = point
    zz, yy = z * z % _P, y * y % _P
    slope = 3 * (x - zz) * (x + zz) % _P
    reach = 4 * x * yy % _P
    x = (slope * slope - 2 * reach) % _P
    return x, (slope * (reach - x) - 8 * yy * yy) % _P, 2 * y * z % _P


def _added(point: "Point", other_x: int, other_y: int) -> "Point":
    """Not of a point and itself or its negative, which no scalar below N brings together."""
    x, y, z = point
    zz = z * z % _P
    run = (other_x * zz - x) % _P
    rise = (other_y * (zz * z % _P) - y) % _P
    square = run * run % _P
    cube, reach = square * run % _P, square * x % _P
    x = (rise * rise - cube - 2 * reach) % _P
    return x, (rise * (reach - x) - y * cube) % _P, z * run % _P


def _inverse(value: int, prime: int) -> "Generator[None, None, int]":
    """By Fermat's little theorem, a byte of the exponent at a time."""
    result = 1
    for byte in _bytes(prime - 2):
        for bit in range(7, -1, -1):
            result = result * result % prime
            if byte >> bit & 1:
                result = result * value % prime
        yield
    return result


def _private(secret: bytes) -> int:
    if not is_secret(secret):
        raise refusal(reasons.NOT_A_PRIVATE_KEY)
    return _number(secret)


def _number(data: bytes) -> int:
    return int.from_bytes(data, "big")


def _bytes(number: int) -> bytes:
    return number.to_bytes(32, "big")
