"""Commands over ZeroMQ: a JSON request and a JSON reply, with CURVE where there are keys."""

import json
import threading
import time
from collections.abc import Callable
from pathlib import Path

import zmq
import zmq.auth

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.json_text import Message, to_json
from keelwatch.drivers.zeromq.bus import bind

LONGEST_COMMAND, MOST_COMMANDS_1_S = 4096, 20
SERVER_KEY, CLIENT_KEY = "daemon.key_secret", "bridge.key_secret"


def make_keys(folder: Path) -> None:
    """Those that are there are kept. Any other `.key` file in the folder is a client too."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    for name in (SERVER_KEY, CLIENT_KEY):
        if not (folder / name).exists():
            zmq.auth.create_certificates(folder, Path(name).stem)


def _key_pair(path: Path) -> tuple[bytes, bytes | None]:
    try:
        return zmq.auth.load_certificate(path)
    except (OSError, ValueError):
        raise InputError(f"{path}: is not a ZeroMQ key. Make the keys with `keelwatch pair`") from None


class CommandServer(threading.Thread):
    def __init__(self, endpoint: str, keys: Path | None, obey: Callable[[object], Message]) -> None:
        from zmq.auth.thread import ThreadAuthenticator  # it brings in asyncio, which a client need not wait for

        super().__init__(name="commands", daemon=True)
        secret = keys and _key_pair(keys / SERVER_KEY)[1]
        self._context, self._obey, self._stopping = zmq.Context(), obey, threading.Event()
        self._socket, self._guard = self._context.socket(zmq.REP), ThreadAuthenticator(self._context)
        self._socket.maxmsgsize, self._socket.rcvhwm, self._socket.sndhwm = LONGEST_COMMAND, 10, 10
        # A domain shuts out ZeroMQ's oldest protocol, which a web page's request could pass for.
        self._socket.zap_domain = b"keelwatch"
        self._guard.start()
        try:
            if keys:
                self._guard.configure_curve("keelwatch", keys)
                self._socket.curve_secretkey, self._socket.curve_server = secret or b"", True
            self.endpoint = bind(self._socket, endpoint)
        except (InputError, zmq.ZMQError):
            self._release()
            raise
        self.start()

    def run(self) -> None:
        while not self._stopping.is_set():
            if self._socket.poll(200):
                try:
                    message = json.loads(self._socket.recv_multipart()[-1])
                except (ValueError, RecursionError):
                    message = None
                self._socket.send_string(to_json(self._obey(message)))
                time.sleep(1 / MOST_COMMANDS_1_S)

    def _release(self) -> None:
        self._guard.stop()
        self._context.destroy(linger=0)

    def close(self) -> None:
        self._stopping.set()
        self.join()
        self._release()


def send_command(endpoint: str, keys: Path | None, message: Message, timeout_s: float = 5) -> Message:
    with zmq.Context() as context, context.socket(zmq.REQ) as socket:
        socket.linger = 0
        if keys:
            public, secret = _key_pair(keys / CLIENT_KEY)
            socket.curve_publickey, socket.curve_secretkey = public, secret or b""
            socket.curve_serverkey = _key_pair((keys / SERVER_KEY).with_suffix(".key"))[0]
        socket.connect(endpoint)
        socket.send_json(message)
        if not socket.poll(round(1000 * timeout_s)):
            raise InputError(f"no answer from {endpoint}. Check that the daemon runs, and that the keys are its own")
        return dict(json.loads(socket.recv()))
