"""Taking up a new channel, tide, current or sea file while the daemon runs."""

import logging
import threading
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.access import GZIP, ZIP, Contents, noting
from keelwatch.drivers.files.text_files import decode_text
from keelwatch.onboard.setup.environment import PARTS, Environment, Update
from keelwatch.onboard.setup.setup import Setup

LOG = logging.getLogger(__name__)
POLL_S = 1.0


def _signatures(paths: Iterable[Path]) -> dict[Path, object]:
    def signature(path: Path) -> object:
        try:
            facts = path.stat()
        except OSError:
            return None
        return facts.st_mtime_ns, facts.st_size, facts.st_ino

    return {path: signature(path) for path in paths}


def _require_whole(old: Contents, new: Contents) -> None:
    """A table that is cut short may still parse, with a wrong last figure."""
    for path, data in new.items():
        if not data or not (before := old.get(path)) or data == before or data.startswith((GZIP, ZIP, b"\0folder")):
            continue
        text = decode_text(data)
        if not text.endswith(("\n", ">", "}")) and (decode_text(before).endswith("\n") or before.startswith(data)):
            raise InputError(f"{path}: does not end with a line break, so it may be half written. End it with one")


def _require_all_legs(environment: Environment, fields: dict[str, object]) -> None:
    """One cut at the end of a line would hide the legs that follow."""
    routes = fields.get("routes")
    for name, new in routes.items() if isinstance(routes, dict) else ():
        old, count = environment.routes[name], len(new.names)
        if count < len(old.names) and np.array_equal(new.latitudes_rad, old.latitudes_rad[:count]):
            raise InputError(
                f"Route file: {name} now ends at {new.names[-1]}, so it may be half written. Reload if that is meant"
            )


class FileWatch(threading.Thread):
    """A file is read once it has changed and then stayed the same for a poll."""

    def __init__(self, setup: Setup, deliver: Callable[[Update], None]) -> None:
        super().__init__(name="files", daemon=True)
        self._setup, self._deliver, self.stopping = setup, deliver, threading.Event()
        self._waters = setup.environment
        # Unknown at first, since a file may have changed while the surfaces were built.
        self._read: dict[str, dict[Path, object]] = {
            part: dict.fromkeys(read, "?") for part, read in setup.environment.contents.items()
        }
        self._seen, self._faulty = {part: _signatures(read) for part, read in self._read.items()}, set[str]()
        self.start()

    def run(self) -> None:
        while not self.stopping.wait(POLL_S):
            for part, read in self._read.items():
                before, self._seen[part] = self._seen[part], _signatures(read)
                if self._seen[part] == before != read:
                    self._reread(part)

    def _reread(self, part: str) -> None:
        old, fields, fault = self._waters.contents[part], None, None
        with noting() as new:
            try:
                fields = PARTS[part](self._setup.path, self._setup.config)
                _require_whole(old, new)
                _require_all_legs(self._waters, fields)
            except InputError as error:
                LOG.warning("%s", error)
                fields, fault = None, error.without_paths()
        known = self._seen[part]
        self._read[part] = {path: known.get(path, "?") for path in (new if fields else {*new, *old})}
        if fields is None or new != old or part in self._faulty:
            self._faulty.discard(part) if fields else self._faulty.add(part)
            self._waters = self._waters.updated(part, fields, new) if fields else self._waters
            self._deliver(Update(part, fields, new, fault))
