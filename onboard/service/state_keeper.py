"""Keeping what must outlast a restart on disk, in a thread of its own."""

import copy
import hashlib
import json
import logging
import math
import os
import threading
import time
from collections import deque
from contextlib import suppress
from pathlib import Path

import platformdirs
from pydantic import JsonValue

from keelwatch.drivers.json_text import to_json, to_stored_json
from keelwatch.drivers.storage.durable import write_durably
from keelwatch.onboard.engine.engine import Engine
from keelwatch.onboard.engine.events import Tick
from keelwatch.onboard.engine.migrations import read_state
from keelwatch.onboard.engine.state import EngineState, SavedState
from keelwatch.onboard.fusion.entries.manual_inputs import GOOD_FOR_S
from keelwatch.onboard.setup.setup import Setup

LOG = logging.getLogger(__name__)

SAVE_S = 60.0
RETRY_S = 10.0
_CHECKSUM = "sha256"


def state_path(config_path: Path) -> Path:
    """Return where the state of the daemon that runs a configuration is kept."""
    folder = Path(os.environ.get("KEELWATCH_STATE") or platformdirs.user_state_dir("keelwatch"))
    digest = hashlib.sha256(os.fsencode(config_path.resolve())).hexdigest()
    return folder / f"state-{digest[:12]}.json"


def state_text(plain: dict[str, JsonValue]) -> str:
    """Return the text of a state file. It has a checksum, since a changed figure or name could pass for a good one."""
    stored = json.loads(to_stored_json(plain))
    return to_json(stored | {_CHECKSUM: _checksum(stored)})


def restored_state(path: Path, setup: Setup) -> EngineState:
    """Return the state to begin with. A file that cannot be used is put aside, and the state says so."""
    try:
        state = _brought_up_to_now(_read_state_file(path))
        _try_one_cycle(copy.deepcopy(state), setup)
    except (FileNotFoundError, NotADirectoryError):
        return EngineState()
    except Exception as error:  # whatever the damage, it must not stop every start from now on
        LOG.warning("%s cannot be used (%r), and is put aside", path, error)
        with suppress(OSError):
            path.replace(path.with_suffix(".damaged"))
        return EngineState(has_lost_entries=True)
    return state


def _checksum(stored: object) -> str:
    return hashlib.sha256(json.dumps(stored, sort_keys=True).encode()).hexdigest()


def _read_state_file(path: Path) -> SavedState:
    """Return the state in a file. Raises ValueError if it has been changed. Version 1 had no checksum."""
    stored = json.loads(path.read_bytes())
    saved = read_state(stored)
    written_checksum = stored.pop(_CHECKSUM, None)
    if stored["version"] != 1 and written_checksum != _checksum(stored):
        raise ValueError("its checksum is wrong")
    return saved


def _try_one_cycle(state: EngineState, setup: Setup) -> None:
    """Raise whatever publishing and saving the first cycle from a state would raise. The state is changed."""
    engine = Engine(setup, state)
    tick = Tick(time.monotonic(), math.floor(time.time()))
    to_json(engine.apply(tick).state)
    engine.lasting_state(tick.steady_s, tick.utc_s).to_plain()


def _brought_up_to_now(saved: SavedState) -> EngineState:
    stopped_s = time.time() - saved.utc_s
    if stopped_s < 0:  # the clock has gone back, so how long she was stopped is not known, and the entries count as old
        stopped_s = GOOD_FOR_S + 1
    return saved.after_restart(time.monotonic(), stopped_s)


class StateKeeper(threading.Thread):
    """Saves the state when it or a finding has changed, and once a minute for the sake of the ages in it."""

    def __init__(self, path: Path) -> None:
        super().__init__(name="state", daemon=True)
        self.fault: str | None = None
        self._path = path
        self._unsaved: deque[dict[str, JsonValue]] = deque(maxlen=1)
        self._has_news = threading.Event()
        self._is_closed = False
        self._due_s = -math.inf
        self._findings: tuple[object, ...] = ()
        self.start()

    def keep(self, engine: Engine, has_changed: bool) -> None:
        """Hand over the engine's state to be saved, if that is due. It replaces any that still waits."""
        now_s = time.monotonic()
        findings = engine.findings_in_brief()
        if not has_changed and findings == self._findings and now_s <= self._due_s:
            return
        self._findings = findings
        self._due_s = now_s + (RETRY_S if self.fault else SAVE_S)
        try:
            self._unsaved.append(engine.lasting_state(now_s, time.time()).to_plain())
        except ValueError:  # the advice matters more
            LOG.exception("Cannot save the state")
            self.fault = "it could not be written"
        self._has_news.set()

    def close(self) -> None:
        """Save what still waits."""
        self._is_closed = True
        self._has_news.set()
        self.join(5)

    def run(self) -> None:
        is_last_turn = False
        while not is_last_turn:
            self._has_news.wait()
            self._has_news.clear()
            is_last_turn = self._is_closed
            if self._unsaved:
                self._save(self._unsaved.pop())

    def _save(self, state: dict[str, JsonValue]) -> None:
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            write_durably(self._path, state_text(state).encode())
            self.fault = None
        except OSError as error:
            LOG.warning("Cannot save the state in %s: %s", self._path, error)
            self.fault = error.strerror or "an error"
