"""Telling systemd of readiness and of life. Without its socket this does nothing."""

import os
import socket
from contextlib import suppress


def notify(state: str) -> None:
    if (address := os.environ.get("NOTIFY_SOCKET")) and hasattr(socket, "AF_UNIX"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as port:
            port.setblocking(False)
            port.sendto(state.encode(), "\0" + address[1:] if address.startswith("@") else address)
