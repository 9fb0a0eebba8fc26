"""Telling systemd of readiness and of life, as sd_notify does."""

import os
import socket
from contextlib import suppress


def notify(state: str) -> None:
    """Send systemd a state such as READY=1 or WATCHDOG=1. Do nothing if there is no socket, or if it is full."""
    address = os.environ.get("NOTIFY_SOCKET")
    if not address or not hasattr(socket, "AF_UNIX"):
        return
    if address.startswith("@"):  # a name in Linux's abstract namespace
        address = "\0" + address[1:]
    with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as port:
        port.setblocking(False)
        port.sendto(state.encode(), address)
