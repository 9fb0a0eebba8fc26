"""Advice over ZeroMQ: two frames, the topic and then JSON."""

import json
from typing import Self

import zmq

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.json_text import Message

DEFAULT_ENDPOINT = "tcp://127.0.0.1:5556"


class _Socket:
    def __init__(self, kind: int) -> None:
        self._context = zmq.Context()
        self._socket = self._context.socket(kind)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._context.destroy(linger=200)


def bind(socket: "zmq.Socket[bytes]", endpoint: str) -> str:
    """Returns the endpoint with its port, where any was asked for."""
    try:
        socket.bind(endpoint)
    except zmq.ZMQError as error:
        raise InputError(
            f"cannot listen on {endpoint} ({zmq.strerror(error.errno or 0)}). "
            "Stop the program that uses it, or choose another endpoint"
        ) from None
    return socket.getsockopt_string(zmq.LAST_ENDPOINT)


class Publisher(_Socket):
    """A subscriber that does not read loses messages, and delays nothing."""

    def __init__(self, endpoint: str) -> None:
        super().__init__(zmq.PUB)
        self._socket.maxmsgsize, self._socket.sndhwm = 256, 1000
        try:
            self.endpoint = bind(self._socket, endpoint)
        except InputError:
            self.__exit__()
            raise

    def send(self, topic: str, text: str) -> None:
        self._socket.send_multipart([topic.encode(), text.encode()])


class Subscriber(_Socket):
    def __init__(self, endpoint: str) -> None:
        super().__init__(zmq.SUB)
        self._socket.subscribe(b"")
        try:
            self._socket.connect(endpoint)
        except zmq.ZMQError:
            self.__exit__()
            raise InputError(f"{endpoint!r} is not a ZeroMQ endpoint. Give one such as {DEFAULT_ENDPOINT}") from None

    def receive(self, timeout_s: float) -> tuple[str, Message] | None:
        if not self._socket.poll(round(timeout_s * 1000)):
            return None
        try:
            topic, payload = self._socket.recv_multipart()
            return topic.decode(), dict(json.loads(payload))
        except (ValueError, TypeError):
            raise InputError("the publisher there is not Keelwatch. Check the endpoint") from None
