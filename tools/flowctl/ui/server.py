"""The server, which keeps the pages on this PC's loopback."""

import contextlib
import logging
import secrets
import socket
import zlib
from pathlib import Path

from werkzeug.exceptions import ServiceUnavailable
from werkzeug.serving import make_server

from flowctl.fleet.stations import home_of

_PORTS = range(20_000, 30_000)  # below those that systems hand out


def _listener(home: Path) -> socket.socket:
    """On the same port at each start, if that is free, so that a tab left open works again."""
    usual = _PORTS[zlib.crc32(bytes(home.absolute())) % len(_PORTS)]
    with contextlib.suppress(OSError):
        return socket.create_server(("127.0.0.1", usual))
    return socket.create_server(("127.0.0.1", 0))


class Server(contextlib.AbstractContextManager["Server"]):
    """Listens from the moment that it is made. Without `language`, the browser's serves."""

    def __init__(self, home: Path | None = None, language: str | None = None) -> None:
        logging.getLogger("werkzeug").setLevel(logging.ERROR)  # its log would show the token
        self._home = home_of(home)
        self._language = language
        self._token = secrets.token_urlsafe(24)
        with _listener(self._home) as listener:
            host, port = listener.getsockname()
            self._http = make_server(
                host, port, ServiceUnavailable(), threaded=True, fd=listener.fileno()
            )
        self.address = f"http://127.0.0.1:{self._http.port}/?token={self._token}"

    def serve(self) -> None:
        """The pages are slow to import, and the browser can start meanwhile."""
        from flowctl.ui import application, guard
        from flowctl.ui.workspace import Workspace

        workspace = Workspace(self._home)
        self._http.app = app = application.create(workspace, self._language)
        guard.install(app, self._token, self._http.port)
        try:
            self._http.serve_forever()
        finally:
            workspace.end_trial()

    def __exit__(self, *_: object) -> None:
        self._http.server_close()
