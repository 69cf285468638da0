"""The server, which keeps the pages on this PC's loopback."""

import contextlib
import logging
import secrets
from pathlib import Path

from werkzeug.exceptions import ServiceUnavailable
from werkzeug.serving import make_server

from flowctl.fleet.stations import home_of


class Server(contextlib.AbstractContextManager["Server"]):
    """Listens from the moment that it is made. Without `language`, the browser's serves."""

    def __init__(self, home: Path | None = None, language: str | None = None) -> None:
        logging.getLogger("werkzeug").setLevel(logging.ERROR)  # its log would show the token
        self._home = home_of(home)
        self._language = language
        self._token = secrets.token_urlsafe(24)
        self._http = make_server("127.0.0.1", 0, ServiceUnavailable(), threaded=True)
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
