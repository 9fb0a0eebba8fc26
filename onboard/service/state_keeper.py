"""Keeping what must outlast a restart on disk, in a thread of its own."""

import hashlib
import json
import logging
import math
import os
import queue
import threading
import time
from contextlib import suppress
from pathlib import Path

import platformdirs
from pydantic import JsonValue

from keelwatch.drivers.json_text import to_stored_json
from keelwatch.drivers.storage.durable import write_durably
from keelwatch.onboard.engine.engine import Engine
from keelwatch.onboard.engine.migrations import read_state
from keelwatch.onboard.engine.state import EngineState
from keelwatch.onboard.fusion.manual_inputs import GOOD_FOR_S

LOG = logging.getLogger(__name__)

SAVE_S = 60.0
RETRY_S = 10.0
_MOST_QUEUED = 10


def state_path(config_path: Path) -> Path:
    """Return where the state of the daemon that runs a configuration is kept."""
    folder = Path(os.environ.get("KEELWATCH_STATE") or platformdirs.user_state_dir("keelwatch"))
    digest = hashlib.sha256(os.fsencode(config_path.resolve())).hexdigest()
    return folder / f"state-{digest[:12]}.json"


def restored_state(path: Path) -> EngineState:
    """Return the state to begin with. A file that cannot be used is put aside, and the state says so."""
    try:
        saved = read_state(json.loads(path.read_bytes()))
    except (FileNotFoundError, NotADirectoryError):
        return EngineState()
    except (OSError, ValueError, RecursionError) as error:
        LOG.warning("%s cannot be used (%r), and is put aside", path, error)
        with suppress(OSError):
            path.replace(path.with_suffix(".damaged"))
        return EngineState(has_lost_entries=True)

    stopped_s = time.time() - saved.utc_s
    if stopped_s < 0:  # the clock has gone back, so how long she was stopped is not known, and the entries count as old
        stopped_s = GOOD_FOR_S + 1
    return saved.after_restart(time.monotonic(), stopped_s)


class StateKeeper(threading.Thread):
    """Saves the state when it has changed, and once a minute for the sake of the ages in it."""

    def __init__(self, path: Path) -> None:
        super().__init__(name="state", daemon=True)
        self.fault: str | None = None
        self._path = path
        self._states: queue.Queue[dict[str, JsonValue] | None] = queue.Queue()
        self._due_s = -math.inf
        self.start()

    def keep(self, engine: Engine, has_changed: bool) -> None:
        """Queue the engine's state to be saved, if that is due."""
        now_s = time.monotonic()
        if (has_changed or now_s > self._due_s) and self._states.qsize() < _MOST_QUEUED:
            self._due_s = now_s + (RETRY_S if self.fault else SAVE_S)
            self._states.put(engine.lasting_state(now_s, time.time()).to_plain())

    def close(self) -> None:
        """Save what is queued."""
        self._states.put(None)
        self.join(5)

    def run(self) -> None:
        while state := self._states.get():
            try:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                write_durably(self._path, to_stored_json(state).encode())
                self.fault = None
            except OSError as error:
                LOG.warning("Cannot save the state in %s: %s", self._path, error)
                self.fault = error.strerror or "an error"
