"""The USB serial port as a link for binary frames."""

import select
from sys import stdin, stdout

import micropython


class UsbLink:
    # A host's driver may split a frame over several 1 ms USB frames.
    silence_ms = 5

    def __init__(self) -> None:
        micropython.kbd_intr(-1)  # byte 3 is data, not Ctrl-C
        self._readable = select.poll()
        self._readable.register(stdin, select.POLLIN)
        self._writable = select.poll()
        self._writable.register(stdout, select.POLLOUT)
        self._byte = bytearray(1)

    def read_into(self, buffer: bytearray | memoryview) -> int:
        # stdin cannot say how much it holds, and a read of more would block.
        count, size, byte = 0, len(buffer), self._byte
        while count < size and ready(self._readable, 0):
            stdin.buffer.readinto(byte)  # type: ignore[union-attr]
            buffer[count] = byte[0]
            count += 1
        return count

    def write(self, data: bytes | bytearray | memoryview) -> None:
        """A host that has stopped reading loses the frame, which would otherwise block."""
        if ready(self._writable, 0):
            stdout.buffer.write(data)

    def sending(self) -> bool:
        return False


def ready(poller: "select.poll", ms: int) -> bool:
    """Wait up to `ms` for any of the poller's streams, without allocating."""
    for _ in poller.ipoll(ms):
        return True
    return False
