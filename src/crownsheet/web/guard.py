"""Who may use the server. Other users of the machine can reach its port, and so can any page in the browser."""

import secrets
from collections.abc import Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.utils import redirect
from werkzeug.wrappers import Response

LOOPBACK = "127.0.0.1"
_TOKEN_BYTES = 24
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"  # so that no text becomes markup
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cache-Control": "no-store",  # the browser's cache is on the disk
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_REFUSAL = "This is not the page's address. Use the whole address that crownsheet printed, or start crownsheet again."


class Guard:
    """The token is the first part of every path. A cookie would be sent to every other server on this machine."""

    def __init__(self, app: WSGIApplication, port: int):
        self._app, self._site = app, f"http://{LOOPBACK}:{port}"
        # Only names that no one else's DNS can point here.
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}
        self._token = secrets.token_urlsafe(_TOKEN_BYTES)
        self._ticket: str | None = None

    @property
    def address(self) -> str:
        return f"{self._site}/{self._token}/"

    def address_for_one_use(self) -> str:
        """For starting a browser, whose command line other users can read."""
        self._ticket = secrets.token_urlsafe(_TOKEN_BYTES)
        return f"{self._site}/{self._ticket}"

    def __call__(self, environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        def start_with_headers(status: str, headers: list[tuple[str, str]], *error: Any) -> Any:
            return start(status, [*(pair for pair in headers if pair[0] not in _HEADERS), *_HEADERS.items()], *error)

        return self._answerer(environ)(environ, start_with_headers)

    def _answerer(self, environ: WSGIEnvironment) -> WSGIApplication:
        host = environ.get("HTTP_HOST", "")
        is_own_page = host in self._hosts and environ.get("HTTP_ORIGIN") in (None, f"http://{host}")
        first, slash, rest = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
        if is_own_page and self._ticket and _is_same(first, self._ticket):
            self._ticket = None
            return redirect(self.address)
        if not is_own_page or not _is_same(first, self._token):
            return Response(_REFUSAL, 403, mimetype="text/plain")
        if not slash:
            return redirect(self.address)
        environ.update(SCRIPT_NAME=f"/{first}", PATH_INFO=f"/{rest}")
        return self._app


def _is_same(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(), secret.encode())
