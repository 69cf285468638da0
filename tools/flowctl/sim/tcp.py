"""Modbus TCP on loopback, as a gateway in front of one of the simulated board's serial ports."""

import contextlib
import os
import select
import socket
import socketserver
import threading
import time
from typing import Any

from flowcomputer.crc import crc16, framed
from flowctl.device import mbap
from flowctl.errors import InputError
from flowctl.i18n import _

_HOST = "127.0.0.1"
_LONGEST_PDU = 253
_NO_RESPONSE = 0x0B
_THE_SERVER_ITSELF = (0, 255)  # units by which Modbus TCP clients mean that


class Gateway:
    """`descriptor` and `file` are the board's end, non-blocking. `publish` lets clients in.

    Port 0 takes a free one. Clients take turns, and each waits `patience` seconds for the board.
    """

    def __init__(self, port: int, address: int, patience: float = 1.0) -> None:
        self._address = address
        self._patience = patience
        self._turn = threading.Lock()
        self._thread: threading.Thread | None = None
        try:
            self._server = _Server(port, self)
        except OSError as error:
            raise InputError(
                _("--tcp: port {port} cannot be used ({cause}); choose another").format(
                    port=port, cause=error.strerror
                )
            ) from error
        self.path = f"tcp://{_HOST}:{self._server.server_address[1]}"
        self._near, self._far = socket.socketpair()
        self._far.setblocking(False)
        self.descriptor = self._far.fileno()
        self.file = self._far.makefile("rwb", buffering=0)

    def publish(self) -> None:
        self._server.server_activate()
        self._thread = threading.Thread(target=self._server.serve_forever, args=(0.1,), daemon=True)
        self._thread.start()

    def exchange(self, unit: int, request: bytes) -> bytes:
        """The reply's PDU, or a gateway's exception if there is none."""
        head = bytes((self._address if unit in _THE_SERVER_ITSELF else unit,))
        with self._turn:
            while self._receive(0):  # late replies, and what the board printed
                pass
            self._near.sendall(framed(head + request))
            reply, deadline = b"", time.monotonic() + self._patience
            while part := self._receive(deadline - time.monotonic()):
                reply += part
                if len(reply) > 4 and reply[:1] == head and not crc16(reply):
                    return reply[1:-2]
        return bytes((request[0] | 0x80, _NO_RESPONSE))

    def _receive(self, seconds: float) -> bytes:
        ready = select.select([self._near], [], [], max(0, seconds))[0]
        return self._near.recv(1024) if ready else b""

    def __enter__(self) -> "Gateway":
        return self

    def __exit__(self, *_: object) -> None:
        if self._thread:
            self._server.shutdown()
        self._server.server_close()
        for each in (self.file, self._far, self._near):
            each.close()


class _Server(socketserver.ThreadingTCPServer):
    daemon_threads = True
    allow_reuse_address = os.name == "posix"  # elsewhere it would share a port that is in use

    def __init__(self, port: int, gateway: Gateway) -> None:
        super().__init__((_HOST, port), _Client, bind_and_activate=False)
        self.gateway = gateway
        try:
            self.server_bind()
        except OSError:
            self.server_close()
            raise


class _Client(socketserver.StreamRequestHandler):
    disable_nagle_algorithm = True
    server: Any

    def handle(self) -> None:
        """Ends at the first thing that is not Modbus TCP."""
        with contextlib.suppress(OSError, ValueError):
            while len(header := self.rfile.read(mbap.HEADER.size)) == mbap.HEADER.size:
                transaction, protocol, length, unit = mbap.HEADER.unpack(header)
                if protocol or not 1 <= length - 1 <= _LONGEST_PDU:
                    return
                if len(request := self.rfile.read(length - 1)) < length - 1:
                    return
                reply = self.server.gateway.exchange(unit, request)
                self.wfile.write(mbap.frame(transaction, unit, reply))
