"""The app's routes. A page is a GET that changes nothing. An action is a POST, and runs as a job."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from daq.common.errors import HeliobenchError, InputError
from daq.common.messages import error_message
from daq.common.sentences import Sentence
from heliobench.app import live_views, screens
from heliobench.app.folder import Folder, require_plain
from heliobench.app.jobs import Jobs, Reply
from heliobench.app.screens import Screen
from heliobench.app.visit import APP_PAGE, LARGEST_UPLOAD_MB, FieldError, Visit
from heliobench.live.access_control import POLICY, BodyRule
from heliobench.live.page_text import LIVE_PAGE, language_of
from heliobench.live.routes import FILE_TYPES, live_page, posted_fields, refuse

SCREENS: list[Screen] = [
    screen
    for found in iter_modules(screens.__path__)
    for screen in import_module(f"{screens.__name__}.{found.name}").SCREENS
]
PAGES = {screen.name: screen for screen in SCREENS}
ACTIONS = {name: screen for screen in SCREENS for name in screen.actions}
_MENU = {screen.name: screen.link for screen in sorted(SCREENS, key=lambda screen: screen.place) if screen.link}

_PATIENCE_S = 0.3  # an action that takes longer is answered with its progress
# A report in the folder can be anyone's file, so it may run no script, and is no part of the app's origin.
_REPORT_POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:"
_FRAMED = {"Content-Security-Policy": POLICY.replace("frame-ancestors 'none'", "frame-ancestors 'self'")}


def body_rule(path: str) -> BodyRule:
    if path == "/upload":
        too_large = error_message(
            "upload_too_large", "That file is larger than {most} MB.", "Split it by time.", most=LARGEST_UPLOAD_MB
        )
        return BodyRule("application/octet-stream", LARGEST_UPLOAD_MB * 10**6, too_large)
    return BodyRule(largest_bytes=2 * 10**6) if path.startswith("/do/") else BodyRule()


class Routes:
    def __init__(self, folder: Folder, token: str) -> None:
        self._folder, self._token, self._jobs = folder, token, Jobs()

    def app(self) -> Starlette:
        routes = [
            *(Route(f"/{name}", partial(self._page, screen)) for name, screen in PAGES.items()),
            *(Route(f"/do/{name}", partial(self._act, name), methods=["POST"]) for name in ACTIONS),
            *_files("/page", APP_PAGE),
            *_files("/live/{view}", LIVE_PAGE),
            Route("/jobs/{job}", self._job, methods=["GET", "POST"]),
            Route("/upload", self._upload, methods=["POST"]),
            Route("/download", self._download),
            Route("/live/{view}/", self._live_page),
            Route("/live/{view}/{path:path}", self._live_data, methods=["GET", "POST"]),
        ]
        return Starlette(routes=routes, exception_handlers={HeliobenchError: refuse, Exception: refuse})

    def close(self) -> None:
        live_views.end_replays(self._folder)

    def _visit(self, request: Request, screen: Screen | None = None, posted: dict[str, Any] | None = None) -> Visit:
        query = request.query_params
        fields = {name: query.getlist(name) for name in query if name != "token"} if posted is None else posted
        if not all(isinstance(texts, list) and all(isinstance(t, str) for t in texts) for texts in fields.values()):
            raise InputError.of("fields_malformed", "Send each field as a list of texts.")
        controls, guide_page = (screen.controls, str(screen.guide_page or "")) if screen else ((), "")
        return Visit(self._folder, self._token, language_of(request), fields, controls, _MENU, guide_page)

    def _page(self, screen: Screen, request: Request) -> Response:
        visit = self._visit(request, screen)
        try:
            return HTMLResponse(screen.page(visit))
        except Exception as error:
            status = 400 if isinstance(error, InputError) else 500
            return HTMLResponse(visit.render("problem.html", problem=_explained(visit, error)), status)

    async def _act(self, name: str, request: Request) -> Response:
        screen = ACTIONS[name]
        action, visit = screen.actions[name], self._visit(request, screen, await posted_fields(request))
        return await run_in_threadpool(self._outcome, self._jobs.start(partial(_attempt, action, visit)), visit)

    def _job(self, request: Request) -> Response:
        """Answer with a job's progress or its reply. A POST cancels the job."""
        key = request.path_params["job"]
        if request.method == "POST" and (job := self._jobs.get(key)):
            job.cancelled.set()
        return self._outcome(key, self._visit(request))

    def _outcome(self, key: str, visit: Visit) -> Response:
        job = self._jobs.get(key)
        if job is None:
            raise InputError.of("job_unknown", "That work is no longer known.", "Start it again.")
        if job.done.wait(_PATIENCE_S):
            return JSONResponse(job.reply)
        stage = job.stage if isinstance(job.stage, Sentence) or visit.language.code == "en" else ""
        return JSONResponse({"job": key, "stage": visit.plain(stage), "share": job.share})

    async def _upload(self, request: Request) -> Response:
        name = request.query_params.get("name", "")
        require_plain(name)
        with self._folder.scratch() as part:
            with part.open("xb") as file:
                async for chunk in request.stream():
                    file.write(chunk)
            return JSONResponse({"name": self._folder.keep(part, Path(name).stem, Path(name).suffix)})

    def _download(self, request: Request) -> Response:
        path = self._folder.file(request.query_params.get("file", ""))
        headers = {"Content-Security-Policy": _REPORT_POLICY}
        if path.name == "report.html" and "view" in request.query_params:
            return FileResponse(path, media_type="text/html", headers=headers)
        name = f"{path.parent.name}{path.suffix}" if path.stem == "report" else path.name
        return FileResponse(path, media_type="application/octet-stream", filename=name, headers=headers)

    def _live_page(self, request: Request) -> Response:
        return HTMLResponse(live_page(language_of(request), self._token, framed=True), headers=_FRAMED)

    async def _live_data(self, request: Request) -> Response:
        body = await request.body() if request.method == "POST" else None
        view, path = request.path_params["view"], request.path_params["path"]
        return await run_in_threadpool(live_views.relay, self._visit(request), view, path, body)


def _files(prefix: str, folder: Path) -> list[Route]:
    def send(path: Path, _: Request) -> Response:
        return Response(path.read_bytes(), media_type=FILE_TYPES[path.suffix])

    return [Route(f"{prefix}/{p.name}", partial(send, p)) for p in sorted(folder.iterdir()) if p.suffix in FILE_TYPES]


def _attempt(action: Callable[[Visit], Reply], visit: Visit) -> Reply:
    try:
        return action(visit)
    except FieldError as error:
        return {"errors": {error.name: _explained(visit, error)}}
    except Exception as error:
        return {"failure": _explained(visit, error)}


def _explained(visit: Visit, error: Exception) -> str:
    if isinstance(error, HeliobenchError):
        return visit.plain(error.message)
    if isinstance(error, OSError):
        text = error_message(
            "file_unusable",
            "A file cannot be used ({error}).",
            "Close programs that have it open, and check the disk.",
            error=str(error),
        )
    else:
        text = error_message(
            "unexpected_failure",
            "heliobench failed unexpectedly ({kind}: {error}).",
            kind=type(error).__name__,
            error=str(error),
        )
    return visit.plain(text)
