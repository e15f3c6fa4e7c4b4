"""What every request must pass, and the headers on every reply."""

import re
import secrets

from starlette.datastructures import Headers, MutableHeaders, QueryParams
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
    """Middleware that answers only the explorer's own page, and only requests of a sane size.

    With no `key`, the page must be on this computer. With one, it may be anywhere, but gets data
    only by showing the key.
    """

    def __init__(self, app: ASGIApp, key: str | None) -> None:
        self._app, self._key = app, key

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        app = self._app
        if refusal := _refusal(scope, self._key):
            app = JSONResponse({"error": refusal[1]}, refusal[0])
        await app(scope, receive, send_with_headers)


def _refusal(scope: Scope, key: str | None) -> tuple[int, str] | None:
    headers, wants_data = Headers(scope=scope), scope["path"].startswith("/api/")
    host = headers.get("host", "")
    if key and wants_data and not _shows_key(scope, key):
        return 401, "this needs the class's key; open the whole link that `sigma1 serve` printed"
    if not key and not _OWN_HOST.fullmatch(host):
        return 400, "the explorer answers only as 127.0.0.1 or localhost; use one of those"
    foreign = wants_data and headers.get("sec-fetch-site") == "cross-site"
    if foreign or headers.get("origin", f"http://{host}") != f"http://{host}":
        return 403, "the explorer answers only its own page"
    if "transfer-encoding" in headers:
        return 411, "the request does not state its length; send a Content-Length"
    if int(headers.get("content-length", 0)) > MOST_BODY_BYTES:
        return 413, f"the request is longer than {MOST_BODY_BYTES:,} bytes; send less"
    return None


def _shows_key(scope: Scope, key: str) -> bool:
    bearer = Headers(scope=scope).get("authorization", "").removeprefix("Bearer ")
    shown = bearer or QueryParams(scope["query_string"]).get("key", "")
    return secrets.compare_digest(shown.encode(errors="replace"), key.encode())
