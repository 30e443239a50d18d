"""The page's routes. The browser asks for the whole state each time, so a reopened page has nothing to catch up on."""

import json
import math
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from daq.common.errors import HeliobenchError, InputError
from heliobench.live import page_data
from heliobench.live.operator_entries import Entry, entry_of
from heliobench.live.player import Player
from heliobench.live.stream import Monitor, Snapshot

_PAGE = Path(__file__).with_name("page")
# Windows' registry often gives .js the wrong type, so it is not asked.
_TYPES = {".js": "text/javascript", ".css": "text/css"}


class Routes:
    """`store` returns an entry's text once it is on disk. A replay has none."""

    def __init__(self, monitor: Monitor, store: Callable[[Entry], str] | None, token: str | None) -> None:
        self._monitor, self._store, self._token = monitor, store, token
        self._plotting, self._reporting = threading.Lock(), threading.Lock()
        self.asked_s = -math.inf  # when a page last asked for the state

    def app(self) -> Starlette:
        files = [path.name for path in _PAGE.iterdir() if path.suffix in _TYPES]
        routes = [
            Route("/", self._index),
            *(Route(f"/{name}", self._file) for name in files),
            Route("/state", self._state),
            Route("/plots", self._plots),
            Route("/report", self._report),
            Route("/entries/{kind}", self._enter, methods=["POST"]),
            Route("/player", self._control, methods=["POST"]),
        ]
        return Starlette(routes=routes, exception_handlers={HeliobenchError: _refuse, Exception: _refuse})

    def _index(self, _: Request) -> Response:
        page = (_PAGE / "index.html").read_text(encoding="utf-8")
        return HTMLResponse(page.replace("?TOKEN", f"?token={self._token}" if self._token else ""))

    def _file(self, request: Request) -> Response:
        path = _PAGE / request.scope["path"].lstrip("/")
        return Response(path.read_bytes(), media_type=_TYPES[path.suffix])

    def _state(self, _: Request) -> Response:
        self.asked_s = time.monotonic()
        return JSONResponse(page_data.state_of(self._monitor))

    def _plots(self, request: Request) -> Response:
        ends = [_number(request.query_params.get(key, none)) for key, none in (("from", "-inf"), ("to", "inf"))]
        minutes = abs(_number(request.query_params.get("minutes", "inf")))
        with self._plotting:
            return JSONResponse(page_data.plots_for(self._snapshot(), min(ends), max(ends), minutes))

    def _report(self, _: Request) -> Response:
        self._snapshot()
        if not self._reporting.acquire(blocking=False):
            raise InputError("A report is being written already. Try again in a moment.")
        try:
            report = self._monitor.feed.report()
        finally:
            self._reporting.release()
        return HTMLResponse(report, headers={"Content-Disposition": 'attachment; filename="report.html"'})

    async def _enter(self, request: Request) -> Response:
        if self._store is None:
            raise InputError("A replay never changes its recording.")
        entry = entry_of(request.path_params["kind"], await _fields(request), self._snapshot().live_run)
        stored = await run_in_threadpool(self._store, entry)
        self._monitor.wake()
        return JSONResponse({"stored": stored})

    async def _control(self, request: Request) -> Response:
        player, fields = self._monitor.feed, await _fields(request)
        if not isinstance(player, Player):
            raise InputError("Only a replay can be paused or moved through.")
        if "speed" in fields:
            player.set_speed(_number(fields["speed"]))
        if "paused" in fields:
            player.pause(bool(fields["paused"]))
        if "scans" in fields:
            player.seek(int(min(max(_number(fields["scans"]), 1), len(player.times))))
        self._monitor.wake()
        return JSONResponse({})

    def _snapshot(self) -> Snapshot:
        if self._monitor.latest is None:
            raise InputError("There is no scan yet. Try again in a moment.")
        return self._monitor.latest


async def _fields(request: Request) -> dict[str, Any]:
    try:
        fields = json.loads(await request.body())
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise InputError("Send a JSON object.")
    return fields


def _number(given: object) -> float:
    try:
        value = float(str(given))
    except ValueError:
        value = math.nan
    if math.isnan(value):
        raise InputError(f"'{given!a}' is not a number.")
    return value


def _refuse(_: Request, error: Exception) -> Response:
    if isinstance(error, HeliobenchError):
        return PlainTextResponse(str(error), 400 if isinstance(error, InputError) else 503)
    return PlainTextResponse(f"The page's server failed ({type(error).__name__}: {error}).", 500)
