"""Checks the host, origin, token and size of each request to the live page or the app."""

import ipaddress
import re
import secrets
from collections.abc import Callable, Collection
from typing import NamedTuple

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from daq.common.messages import error_message
from daq.common.sentences import say
from heliobench.live.page_text import language_of

LARGEST_BODY = 16_384
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::\d{1,5})?")
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; frame-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class BodyRule(NamedTuple):
    """What may be posted."""

    content_type: str = "application/json"
    largest_bytes: int = LARGEST_BODY
    too_large: str = error_message("request_too_long", "That is too long.", "Shorten it.")


class AccessControl:
    """Refuses unknown callers. `names` are the server's host names. With none, only this computer is served.

    `body_rule` is given a request's path.
    """

    def __init__(
        self,
        app: ASGIApp,
        token: str | None,
        names: Collection[str],
        body_rule: Callable[[str], BodyRule] = lambda _: BodyRule(),
    ) -> None:
        self._on_the_network, self._body_rule = bool(token and names), body_rule
        self._app, self._token, self._names = app, token, {"localhost", *(name.lower() for name in names)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        request, app = Request(scope), self._app
        if refusal := self._refusal(request):
            app = PlainTextResponse(language_of(request)(refusal[1]), refusal[0], {"Connection": "close"})
        await app(scope, receive, send_with_headers)

    def _refusal(self, request: Request) -> tuple[int, str] | None:
        headers = request.headers
        host = headers.get("host", "").lower()
        if not self._is_ours(host):
            return 403, error_message(
                "unknown_host_name", "This server does not go by that name.", "Open the link that heliobench printed."
            )
        foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site") and request.scope["path"] != "/"
        if foreign or headers.get("origin", f"http://{host}").lower() != f"http://{host}":
            return 403, error_message("other_site_refused", "Requests from other sites are refused.")
        given = request.query_params.get("token", "")
        if self._token and not secrets.compare_digest(given.encode(), self._token.encode()):
            return 403, error_message(
                "token_missing",
                "This page needs its token.",
                "Open the whole link that heliobench printed, or scan its QR code.",
            )
        # The server reads no more than the declared length, so checking that is enough.
        if "transfer-encoding" in headers:
            return 411, error_message("length_missing", "A request must declare its length.")
        rule = self._body_rule(request.scope["path"])
        if int(headers.get("content-length", 0)) > rule.largest_bytes:
            return 413, rule.too_large
        if request.method == "POST" and headers.get("content-type", "").partition(";")[0] != rule.content_type:
            return 415, say("Send JSON.")
        return None

    def _is_ours(self, host: str) -> bool:
        """Whether a host is this server. Another site can point its name here, but cannot pass for a bare address."""
        parts = _HOST.fullmatch(host)
        if parts is None:
            return False
        name = parts[1] or parts[2]
        try:
            return ipaddress.ip_address(name).is_loopback or self._on_the_network
        except ValueError:
            return name in self._names
