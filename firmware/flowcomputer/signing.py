"""HMAC-SHA-256 (RFC 2104), which stock MicroPython lacks."""

from binascii import hexlify
from hashlib import sha256

TYPE_CHECKING = False
if TYPE_CHECKING:
    Buffer = bytes | bytearray | memoryview

KEY_FILE = "data/key"  # signs the records


class Signer:
    def __init__(self, key: bytes) -> None:
        """`key` has at most 64 bytes."""
        key += bytes(64 - len(key))
        self._inner = bytes(byte ^ 0x36 for byte in key)
        self._outer = bytes(byte ^ 0x5C for byte in key)

    def sign(self, *parts: "Buffer") -> bytes:
        inner = sha256(self._inner)
        for part in parts:
            inner.update(part)
        return sha256(self._outer + inner.digest()).digest()

    def fingerprint(self) -> str:
        """Names the key without revealing it."""
        return hexlify(self.sign(b"fingerprint")[:4]).decode()


def equal(first: bytes, second: bytes) -> bool:
    """Compare in a time that tells nothing of where they differ."""
    return sha256(first).digest() == sha256(second).digest()
