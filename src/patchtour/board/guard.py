"""What a request must have before it reaches a route, and the headers that every response gets.

Any web page that the user visits can send requests to their own machine. The secret keeps those from the
data, and the tests of the host and the origin refuse them even if they rename their own host to loopback.
"""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from patchtour.planning.desk.inputs import MOST_BYTES

MOST_BODY_BYTES = MOST_BYTES * 4 // 3 + 100_000
"""Files come in Base64."""
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self' data:; "
        "frame-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    def __init__(self, app: ASGIApp, port: int, secret: str) -> None:
        self._app, self._secret = app, secret.encode()
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        answer = self._app
        if refusal := self._refusal(HTTPConnection(scope)):
            answer = JSONResponse({"refusal": refusal[1]}, refusal[0], {"Connection": "close"})
        await answer(scope, receive, send_with_headers)

    def _refusal(self, request: HTTPConnection) -> tuple[int, str] | None:
        headers, path = request.headers, request.scope["path"]
        if headers.get("host") not in self._hosts:
            return 403, "The board answers only at the address that it printed."
        if headers.get("origin") not in (None, f"http://{headers['host']}"):
            return 403, "The board takes no requests from other pages."
        is_of_the_page = request.scope["method"] == "GET" and (path == "/" or path.startswith("/static/"))
        given = headers.get("authorization", "").removeprefix("Bearer ") or request.query_params.get(
            "secret", ""
        )
        if not is_of_the_page and not secrets.compare_digest(given.encode(), self._secret):
            return 401, "The secret is missing or wrong. Use the whole address that the board printed."
        if "transfer-encoding" in headers:
            return 411, "The request must state its length."
        if int(headers.get("content-length", 0)) > MOST_BODY_BYTES:
            return 413, f"The files hold more than {MOST_BYTES // 10**6} MB, which is the board's limit."
        return None
