"""The one queue by which lines and commands reach the cycle's thread."""

import queue
import threading
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field

from keelwatch.drivers.json_text import to_json
from keelwatch.onboard.engine.events import LinesReceived
from keelwatch.onboard.fusion.entries.replies import Reply

MOST_QUEUED = 2000
POLL_S = 0.2
REPLY_S = 3.0
DEEPEST_NESTING = 8
"""No real command nests at all. One that nests very deeply could be neither logged nor recorded."""

BUSY = Reply("the daemon is busy. Try again")


@dataclass(frozen=True)
class WaitingCommand:
    origin: str
    message: object
    reply: Future[Reply] = field(default_factory=Future)


Mail = LinesReceived | WaitingCommand


class Inbox:
    def __init__(self, stop: threading.Event) -> None:
        self._stop = stop
        self._queue: queue.Queue[Mail] = queue.Queue(MOST_QUEUED)

    def __len__(self) -> int:
        return self._queue.qsize()

    def deliver(self, event: LinesReceived) -> None:
        """Queue lines, waiting while the queue is full. They keep their time of receipt, so they age meanwhile."""
        while not self._stop.is_set():
            with suppress(queue.Full):
                self._queue.put(event, timeout=POLL_S)
                return

    def execute(self, origin: str, message: object) -> Reply:
        """Queue a command, and wait for its reply. One that is not answered in time is not obeyed later."""
        if _nests_deeper(message, DEEPEST_NESTING):
            return Reply("a command is a JSON object of figures and names, and this one is nested too deeply")
        try:
            to_json({"message": message})
        except ValueError:
            return Reply("a figure is not a finite number")
        command = WaitingCommand(origin, message)
        try:
            self._queue.put_nowait(command)
            return command.reply.result(REPLY_S)
        except (queue.Full, TimeoutError):
            is_withdrawn = command.reply.cancel()
            return BUSY if is_withdrawn else command.reply.result()

    def take(self, timeout_s: float) -> Mail | None:
        """Return the oldest mail, or None if there is none within a time or a poll, whichever is shorter."""
        try:
            return self._queue.get(timeout=min(max(timeout_s, 0), POLL_S))
        except queue.Empty:
            return None


def _nests_deeper(value: object, levels: int) -> bool:
    """Tell whether a JSON value has more than so many levels of objects and arrays."""
    if not isinstance(value, dict | list):
        return False
    members = value.values() if isinstance(value, dict) else value
    return levels == 0 or any(_nests_deeper(member, levels - 1) for member in members)
