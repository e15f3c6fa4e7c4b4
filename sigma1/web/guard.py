"""What every request must pass, and the headers on every reply."""

import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_BODY_BYTES = 256 * 1024

# Any port, so that a forwarded one works. It is the name that DNS rebinding cannot forge.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]{1,5})?", re.IGNORECASE)
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",  # the next server on this port may have another image
}


class Guard:
    """Middleware that answers only this machine's own page, and only requests of a sane size."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        app = self._app
        if refusal := _refusal(Headers(scope=scope), scope["path"]):
            app = JSONResponse({"error": refusal[1]}, refusal[0])
        await app(scope, receive, send_with_headers)


def _refusal(headers: Headers, path: str) -> tuple[int, str] | None:
    host = headers.get("host", "")
    if not _OWN_HOST.fullmatch(host):
        return 400, "the explorer answers only as 127.0.0.1 or localhost; use one of those"
    foreign = path.startswith("/api/") and headers.get("sec-fetch-site") == "cross-site"
    if foreign or headers.get("origin", f"http://{host}") != f"http://{host}":
        return 403, "the explorer answers only its own page"
    if "transfer-encoding" in headers:
        return 411, "the request does not state its length; send a Content-Length"
    if int(headers.get("content-length", 0)) > MOST_BODY_BYTES:
        return 413, f"the request is longer than {MOST_BODY_BYTES:,} bytes; send less"
    return None
