"""Serves the app on loopback, behind a token."""

import secrets
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path

from daq.common.errors import InputError
from heliobench.app import DEFAULT_PORT
from heliobench.app.folder import Folder
from heliobench.app.routes import Routes, body_rule
from heliobench.live.access_control import AccessControl
from heliobench.live.server import listen, serving


@contextmanager
def serve_app(folder: Path, port: int | None = None) -> Iterator[str]:
    """Serve the app, and yield its link. With no `port`, it takes the usual one if that is free, and else any."""
    token = secrets.token_urlsafe(16)
    with _listener(port) as listener:
        routes = Routes(Folder(folder), token)
        threading.Thread(target=_load_libraries, name="loading", daemon=True).start()
        try:
            with serving(AccessControl(routes.app(), token, [], body_rule), listener):
                yield f"http://127.0.0.1:{listener.getsockname()[1]}/?token={token}"
        finally:
            routes.close()


def _listener(port: int | None) -> socket.socket:
    if port is None:
        with suppress(InputError):
            return listen(None, DEFAULT_PORT)
    return listen(None, port or 0)


def _load_libraries() -> None:
    """Import the slow libraries while the user reads the first page, so that the first result does not wait."""
    for name in ("pvlib", "daq.importers.open_data", "analysis.report.validation.content"):
        import_module(name)
