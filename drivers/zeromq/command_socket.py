"""Commands over ZeroMQ: a JSON request and a JSON reply, encrypted with CURVE where there are keys."""

import json
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import zmq
import zmq.auth

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.json_text import Message, to_json
from keelwatch.drivers.zeromq.bus import bind

LONGEST_COMMAND = 4096
"""In bytes."""

LONGEST_REFUSED = 2**21
"""A longer command than `LONGEST_COMMAND` is read and refused, up to this. Beyond it the client is dropped unread,
which bounds the memory that one can take."""

MOST_COMMANDS_1_S = 20

SERVER_KEY = "daemon.key_secret"
CLIENT_KEY = "bridge.key_secret"

_SERVER_PUBLIC_KEY = "daemon.key"
_ZAP_DOMAIN = "keelwatch"
_MOST_QUEUED_MESSAGES = 4
_POLL_MS = 200


class _KeyPair(NamedTuple):
    public: bytes
    secret: bytes
    """Empty if the file holds only the public key."""


def make_keys(folder: Path) -> None:
    """Make the daemon's and the bridge's keys, unless they are there. Any other `.key` file there is a client too."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    for name in (SERVER_KEY, CLIENT_KEY):
        if not (folder / name).exists():
            zmq.auth.create_certificates(folder, Path(name).stem)


def _load_key_pair(path: Path) -> _KeyPair:
    try:
        public, secret = zmq.auth.load_certificate(path)
    except (OSError, ValueError):
        raise InputError(f"{path}: is not a ZeroMQ key. Make the keys with `keelwatch pair`") from None
    return _KeyPair(public, secret or b"")


class CommandServer(threading.Thread):
    """Answers commands in a thread of its own, from when it is made until it is closed.

    `execute` is given each command as parsed JSON, or None for one that is not JSON, and returns the reply.
    With a folder of `keys`, only a client whose public key is in that folder is heard.
    """

    def __init__(self, endpoint: str, keys: Path | None, execute: Callable[[object], Message]) -> None:
        from zmq.auth.thread import ThreadAuthenticator  # it brings in asyncio, which a client need not wait for

        super().__init__(name="commands", daemon=True)
        secret_key = _load_key_pair(keys / SERVER_KEY).secret if keys else b""
        self._execute = execute
        self._stopping = threading.Event()
        self._context = zmq.Context()
        self._socket = self._context.socket(zmq.REP)
        self._socket.maxmsgsize = LONGEST_REFUSED
        self._socket.rcvhwm = _MOST_QUEUED_MESSAGES
        self._socket.sndhwm = _MOST_QUEUED_MESSAGES
        # A domain shuts out ZeroMQ's oldest protocol, which a web page's request could pass for.
        self._socket.zap_domain = _ZAP_DOMAIN.encode()
        self._authenticator = ThreadAuthenticator(self._context)
        self._authenticator.start()
        try:
            if keys:
                self._authenticator.configure_curve(_ZAP_DOMAIN, keys)
                self._socket.curve_secretkey = secret_key
                self._socket.curve_server = True
            self.endpoint = bind(self._socket, endpoint)
        except (InputError, zmq.ZMQError):
            self._release()
            raise
        self.start()

    def run(self) -> None:
        """Answer one command at a time, and no more than `MOST_COMMANDS_1_S` a second."""
        while not self._stopping.is_set():
            if self._socket.poll(_POLL_MS):
                reply = self._answer(self._socket.recv_multipart()[-1])
                self._socket.send_string(to_json(reply))
                time.sleep(1 / MOST_COMMANDS_1_S)

    def close(self) -> None:
        """Stop the thread and close the socket."""
        self._stopping.set()
        self.join()
        self._release()

    def _answer(self, request: bytes) -> Message:
        if len(request) > LONGEST_COMMAND:
            return {
                "ok": False,
                "error": f"a command has at most {LONGEST_COMMAND:,} bytes, and this has {len(request):,}",
            }
        try:
            command = json.loads(request)
        except (ValueError, RecursionError):
            command = None
        return self._execute(command)

    def _release(self) -> None:
        self._authenticator.stop()
        self._context.destroy(linger=0)


def send_command(endpoint: str, keys: Path | None, message: Message, timeout_s: float = 5) -> Message:
    """Send one command to the daemon and return its reply. Raise InputError if none comes in time."""
    with zmq.Context() as context, context.socket(zmq.REQ) as socket:
        socket.linger = 0
        if keys:
            client = _load_key_pair(keys / CLIENT_KEY)
            socket.curve_publickey = client.public
            socket.curve_secretkey = client.secret
            socket.curve_serverkey = _load_key_pair(keys / _SERVER_PUBLIC_KEY).public
        socket.connect(endpoint)
        socket.send_json(message)
        if not socket.poll(round(1000 * timeout_s)):
            raise InputError(f"no answer from {endpoint}. Check that the daemon runs, and that the keys are its own")
        return dict(json.loads(socket.recv()))
