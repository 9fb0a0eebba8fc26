"""Serves the page, the stream of states, commands and questions, in a thread of its own."""

import asyncio
import hmac
import json
import ssl
import threading
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

from aiohttp import web

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.text_files import read_text
from keelwatch.drivers.json_text import Message, to_json
from keelwatch.drivers.transport.addresses import is_loopback
from keelwatch.drivers.zeromq.command_socket import LONGEST_COMMAND, MOST_COMMANDS_1_S
from keelwatch.onboard.config.link_tables import DisplayTable
from keelwatch.onboard.display.answers import Answerer, facts
from keelwatch.onboard.engine.advisor import View

if TYPE_CHECKING:
    from aiohttp.typedefs import Handler

MOST_DISPLAYS, MOST_CONNECTIONS, MOST_WAITING_QUESTIONS = 64, 256, 8
STALLED_S, IDLE_S, SHORTEST_TOKEN = 5.0, 20.0, 16
_REUSED_FOR_S = {"speeds": 5.0, "windows": 30.0, "polar": 10.0, "what_if": 0.0}
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def read_token(path: Path) -> str:
    token = read_text(path).strip() if path.exists() else ""
    if len(token) < SHORTEST_TOKEN or not token.replace("-", "").replace("_", "").isalnum() or not token.isascii():
        raise InputError(f"{path}: holds no token of {SHORTEST_TOKEN} letters or more. Make one with `keelwatch pair`")
    return token


def _tls(table: DisplayTable) -> ssl.SSLContext | None:
    if table.certificate is None:
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(table.certificate, table.certificate_key, password="")
    except OSError as error:
        raise InputError(f"{table.certificate}: is not a PEM certificate with its key ({error}). Check both") from None
    return context


def _refusal(status: int, error: str) -> web.Response:
    return web.json_response({"ok": False, "error": error}, status=status)


class DisplayServer(threading.Thread):
    """Raises InputError."""

    def __init__(self, table: DisplayTable, obey: Callable[[str, object], Message]) -> None:
        super().__init__(name="display", daemon=True)
        self._obey, self._token, tls = obey, table.token_file and read_token(table.token_file), _tls(table)
        self._page = {
            each.name: each.read_bytes() for each in files(__package__).iterdir() if Path(each.name).suffix in _TYPES
        }
        self._state, self._fresh, self._loop = "", asyncio.Event(), asyncio.new_event_loop()
        self._view: View | None = None
        self._workers = {is_slow: (ThreadPoolExecutor(1), Answerer()) for is_slow in (False, True)}
        self._answers: dict[str, tuple[float, object, Awaitable[Message]]] = {}
        self._streams: set[object] = set()
        self._heard_s: dict[object, float] = {}
        self._waiting, self._spent_until_s = 0, 0.0
        app = web.Application(client_max_size=LONGEST_COMMAND, middlewares=[self._guard])
        app.router.add_get("/api/stream", self._stream)
        app.router.add_get("/api/facts", self._facts)
        app.router.add_post("/api/command", self._command)
        app.router.add_post(f"/api/{{question:{'|'.join(_REUSED_FOR_S)}}}", self._question)
        app.router.add_get("/{name:[^/]*}", self._file)
        self._runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.2)
        self._loop.run_until_complete(self._runner.setup())
        try:
            self._loop.run_until_complete(web.TCPSite(self._runner, *table.address, ssl_context=tls).start())
        except OSError as error:
            self._loop.close()
            raise InputError(
                f"cannot listen on {table.listen} ({error.strerror}). Stop the program that uses it, or choose another"
            ) from None
        self.url = f"http{'s' * bool(tls)}://{table.listen.rpartition(':')[0]}:{self._runner.addresses[0][1]}/"
        self.start()

    def run(self) -> None:
        self._loop.call_soon(self._shed)
        self._loop.run_forever()
        self._loop.run_until_complete(self._runner.cleanup())
        self._loop.close()

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._loop.stop)
        self.join(3)
        for pool, _ in self._workers.values():
            pool.shutdown(wait=False, cancel_futures=True)

    def show(self, state: str, view: View) -> None:
        """From the cycle, which waits for nothing here. A slow display misses states, and never queues them."""
        self._state, self._view = state, view
        self._loop.call_soon_threadsafe(self._wake)

    def _wake(self) -> None:
        self._fresh.set()
        self._fresh = asyncio.Event()

    def _shed(self) -> None:
        """Closes connections that are idle, and the oldest when there are too many. Streams have their own limit."""
        now_s, server = time.monotonic(), self._runner.server
        others = [each for each in (server.connections if server else ()) if each not in self._streams]
        self._heard_s = {each: self._heard_s.get(each, now_s) for each in others}
        for rank, each in enumerate(sorted(others, key=lambda each: -self._heard_s[each])):
            if each.transport and (rank >= MOST_CONNECTIONS or now_s - self._heard_s[each] > IDLE_S):
                each.transport.abort()
        self._loop.call_later(0.25, self._shed)

    def _has_token(self, request: web.Request) -> bool:
        """A browser can give a WebSocket no header but its list of protocols."""
        given = request.headers.get("Authorization", request.headers.get("Sec-WebSocket-Protocol", "")).split(" ")[-1]
        return not self._token or hmac.compare_digest(given.encode(errors="replace"), self._token.encode())

    @web.middleware
    async def _guard(self, request: web.Request, handler: "Handler") -> web.StreamResponse:
        """Without a token the name must be this computer's own, or another site could make its name point here."""
        self._heard_s[request.protocol] = time.monotonic()
        origin, host = request.headers.get("Origin"), request.headers.get("Host", "")
        name = host.partition("]")[0].strip("[") if host.startswith("[") else host.partition(":")[0]
        if origin not in (None, f"{request.scheme}://{host}") or not (self._token or is_loopback(name)):
            return _refusal(403, "this request comes from another site")
        if request.path.startswith("/api/") and not self._has_token(request):
            return _refusal(401, "this display is not paired")
        if request.method == "POST":
            if request.content_type != "application/json":
                return _refusal(415, "send application/json")
            if self._spent_until_s > time.monotonic() + 5:
                return _refusal(429, "too many requests. Try again")
            self._spent_until_s = max(self._spent_until_s, time.monotonic()) + 1 / MOST_COMMANDS_1_S
        response = await handler(request)
        if not response.prepared:
            response.headers.update(_HEADERS)
        return response

    async def _file(self, request: web.Request) -> web.Response:
        if (name := request.match_info["name"] or "index.html") not in self._page:
            return _refusal(404, "there is no such page")
        return web.Response(body=self._page[name], content_type=_TYPES[Path(name).suffix], charset="utf-8")

    async def _stream(self, request: web.Request) -> web.StreamResponse:
        if len(self._streams) >= MOST_DISPLAYS:
            return _refusal(503, "too many displays are open")
        socket = web.WebSocketResponse(
            protocols=["keelwatch"], compress=False, max_msg_size=125, heartbeat=2 * STALLED_S
        )

        async def send() -> None:
            with suppress(OSError):
                while True:
                    await self._fresh.wait()
                    await asyncio.wait_for(socket.send_str(self._state), STALLED_S)

        self._streams.add(request.protocol)
        try:
            await socket.prepare(request)
            tasks = [asyncio.ensure_future(each) for each in (send(), socket.receive())]  # a display says nothing
            try:
                await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            finally:
                for task in tasks:
                    task.cancel()
                if request.transport:
                    request.transport.abort()
        finally:
            self._streams.discard(request.protocol)
        return socket

    async def _facts(self, _: web.Request) -> web.Response:
        return web.json_response(facts(self._view)) if self._view else _refusal(503, "there is no advice yet")

    @staticmethod
    async def _body(request: web.Request) -> object:
        try:
            return json.loads(await request.read())
        except (ValueError, RecursionError):
            return None

    async def _command(self, request: web.Request) -> web.Response:
        reply = await self._loop.run_in_executor(
            None, self._obey, f"display {request.remote}", await self._body(request)
        )
        return web.json_response(reply, status=200 if reply["ok"] else 400)

    async def _question(self, request: web.Request) -> web.Response:
        """Displays that ask the same thing share one answer."""
        question, given, view = request.match_info["question"], await self._body(request), self._view
        if view is None or not isinstance(given, dict):
            return _refusal(400, "there is no advice yet" if view is None else "send a JSON object")
        basis = (
            id(view.setup),
            view.picture.sea.value,
            view.picture.tide.value is None,
            view.passage is None,
            view.deeper_m,
        )
        asked_s, before, answer = self._answers.get(question, (0.0, None, None))
        if answer is None or before != basis or time.monotonic() - asked_s >= _REUSED_FOR_S[question]:
            if self._waiting >= MOST_WAITING_QUESTIONS:
                return _refusal(429, "the daemon is busy. Try again")
            pool, answerer = self._workers[question == "polar"]
            self._waiting += 1
            answer = self._loop.run_in_executor(pool, answerer.answer, question, view, given)
            answer.add_done_callback(lambda _: setattr(self, "_waiting", self._waiting - 1))
            self._answers[question] = time.monotonic(), basis, answer
        reply = await asyncio.shield(answer)
        return web.json_response(reply, status=200 if reply["ok"] else 400, dumps=to_json)
