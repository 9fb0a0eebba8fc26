"""Who may use the display: the token, TLS, and the refusal of requests that come from another site."""

import hmac
import ssl
import time
from pathlib import Path

from aiohttp import web

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.text_files import read_text
from keelwatch.drivers.transport.addresses import is_loopback
from keelwatch.drivers.zeromq.command_socket import MOST_COMMANDS_1_S
from keelwatch.onboard.config.link_tables import DisplayTable

SHORTEST_TOKEN = 16
BURST_S = 5.0
"""Requests may run this far ahead of the allowed rate."""


def read_token(path: Path) -> str:
    """Return the token that a file holds. Raises InputError."""
    token = read_text(path).strip() if path.exists() else ""
    is_plain = token.isascii() and token.replace("-", "").replace("_", "").isalnum()
    if len(token) < SHORTEST_TOKEN or not is_plain:
        raise InputError(f"{path}: holds no token of {SHORTEST_TOKEN} letters or more. Make one with `keelwatch pair`")
    return token


def tls_context(table: DisplayTable) -> ssl.SSLContext | None:
    """Return the TLS settings, if a certificate is configured. Raises InputError."""
    if table.certificate is None:
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(table.certificate, table.certificate_key, password="")
    except OSError as error:
        raise InputError(f"{table.certificate}: is not a PEM certificate with its key ({error}). Check both") from None
    return context


def refusal(status: int, error: str) -> web.Response:
    """Return the response that refuses a request."""
    return web.json_response({"ok": False, "error": error}, status=status)


class Gate:
    """Checks every request. Raises InputError if the configured token cannot be read."""

    def __init__(self, table: DisplayTable) -> None:
        self._token = read_token(table.token_file) if table.token_file else None
        self._spent_until_s = 0.0

    def refusal_for(self, request: web.Request) -> web.Response | None:
        """Return the refusal of a request, or None if it may pass."""
        if self._is_from_another_site(request):
            return refusal(403, "this request comes from another site")
        if request.path.startswith("/api/") and not self._has_token(request):
            return refusal(401, "this display is not paired")
        if request.method != "POST":
            return None
        if request.content_type != "application/json":
            return refusal(415, "send application/json")
        now_s = time.monotonic()
        if self._spent_until_s > now_s + BURST_S:
            return refusal(429, "too many requests. Try again")
        self._spent_until_s = max(self._spent_until_s, now_s) + 1 / MOST_COMMANDS_1_S
        return None

    def _is_from_another_site(self, request: web.Request) -> bool:
        """Without a token the name must be this computer's own, or another site could make its name point here."""
        host = request.headers.get("Host", "")
        if request.headers.get("Origin") not in (None, f"{request.scheme}://{host}"):
            return True
        name = host.partition("]")[0].strip("[") if host.startswith("[") else host.partition(":")[0]
        return not (self._token or is_loopback(name))

    def _has_token(self, request: web.Request) -> bool:
        """A browser can give a WebSocket no header but its list of protocols, so the token may come last in that."""
        if self._token is None:
            return True
        header = request.headers.get("Authorization", request.headers.get("Sec-WebSocket-Protocol", ""))
        given = header.split(" ")[-1]
        return hmac.compare_digest(given.encode(errors="replace"), self._token.encode())
