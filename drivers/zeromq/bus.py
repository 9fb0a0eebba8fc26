"""Advice over ZeroMQ: each message is two frames, the topic and then JSON."""

import json
from typing import Self

import zmq

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.json_text import Message

DEFAULT_ENDPOINT = "tcp://127.0.0.1:5556"

_LINGER_MS = 200
_LONGEST_SUBSCRIPTION_BYTES = 256
_MOST_QUEUED_MESSAGES = 1000


def bind(socket: "zmq.Socket[bytes]", endpoint: str) -> str:
    """Bind a socket, and return its endpoint, with the port that was chosen if any port was asked for."""
    try:
        socket.bind(endpoint)
    except zmq.ZMQError as error:
        raise InputError(
            f"cannot listen on {endpoint} ({zmq.strerror(error.errno or 0)}). "
            "Stop the program that uses it, or choose another endpoint"
        ) from None
    return socket.getsockopt_string(zmq.LAST_ENDPOINT)


class _OwnedSocket:
    """A socket with a context of its own. A `with` block closes both."""

    def __init__(self, kind: int) -> None:
        self._context = zmq.Context()
        self._socket = self._context.socket(kind)

    def close(self) -> None:
        """Close the socket, after a moment for the last messages to leave."""
        self._context.destroy(linger=_LINGER_MS)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Publisher(_OwnedSocket):
    """Publishes at an endpoint. A subscriber that does not read loses messages, and delays nothing."""

    def __init__(self, endpoint: str) -> None:
        super().__init__(zmq.PUB)
        self._socket.maxmsgsize = _LONGEST_SUBSCRIPTION_BYTES
        self._socket.sndhwm = _MOST_QUEUED_MESSAGES
        try:
            self.endpoint = bind(self._socket, endpoint)
        except InputError:
            self.close()
            raise

    def send(self, topic: str, text: str) -> None:
        """Publish a message that is already JSON text."""
        self._socket.send_multipart([topic.encode(), text.encode()])


class Subscriber(_OwnedSocket):
    """Receives every topic that is published at an endpoint."""

    def __init__(self, endpoint: str) -> None:
        super().__init__(zmq.SUB)
        self._socket.subscribe(b"")
        try:
            self._socket.connect(endpoint)
        except zmq.ZMQError:
            self.close()
            raise InputError(f"{endpoint!r} is not a ZeroMQ endpoint. Give one such as {DEFAULT_ENDPOINT}") from None

    def receive(self, timeout_s: float) -> tuple[str, Message] | None:
        """Return the next topic and message, or None if none comes in time."""
        if not self._socket.poll(round(timeout_s * 1000)):
            return None
        try:
            topic, payload = self._socket.recv_multipart()
            return topic.decode(), dict(json.loads(payload))
        except (ValueError, TypeError):
            raise InputError("the publisher there is not Keelwatch. Check the endpoint") from None
