"""Writing the recording and the saved state in threads of their own, so that no disk can delay a cycle."""

import hashlib
import json
import logging
import math
import os
import queue
import shutil
import threading
import time
from contextlib import suppress
from pathlib import Path

import platformdirs

from keelwatch.drivers.json_text import Message, to_json
from keelwatch.drivers.storage.recordings import PartWriter, prune, write_durably
from keelwatch.onboard.config.link_tables import RecordTable
from keelwatch.onboard.engine.advisor import Advisor
from keelwatch.onboard.fusion.entries import GOOD_FOR_S

LOG = logging.getLogger(__name__)

SYNC_S, RETRY_S, LONGEST_PART_S, PARTS = 0.5, 10.0, 6 * 3600.0, 10
STATE_VERSION, SAVE_S = 1, 60.0
_QUEUED = 20_000


class Recorder(threading.Thread):
    """While `wants_start`, records are dropped until a start record begins a new part."""

    def __init__(self, table: RecordTable) -> None:
        super().__init__(name="recorder", daemon=True)
        self.table, self._most_bytes = table, round(table.most_mb * 1e6)
        self._records: queue.Queue[Message | None] = queue.Queue(_QUEUED)
        self._part: PartWriter | None = None
        self._start_due_s, self._start_size, self._is_broken = 0.0, 0, False
        self.fault: str | None = None
        self.free_mb: int | None = None
        self.start()

    @property
    def wants_start(self) -> bool:
        return time.monotonic() >= self._start_due_s

    def put(self, record: Message) -> None:
        if record["kind"] == "start":
            self._start_due_s, self._is_broken = time.monotonic() + LONGEST_PART_S, False
        try:
            if not self._is_broken:
                self._records.put_nowait(record)
        except queue.Full:  # what follows a gap could not be replayed
            self._is_broken, self.fault, self._start_due_s = True, "the disk is too slow", time.monotonic() + RETRY_S

    def close(self) -> None:
        with suppress(queue.Full):
            self._records.put(None, timeout=1)
        self.join(5)

    def _end_part(self) -> None:
        part, self._part = self._part, None
        if part:
            with suppress(OSError):
                part.sync(is_last=True)
            part.close()

    def _write(self, record: Message) -> None:
        if record["kind"] == "start":
            self._end_part()
            self._part = PartWriter(self.table.folder, record["time"])
            self._part.write(record)
            prune(self.table.folder, self._most_bytes - self._most_bytes // PARTS)
            self._part.sync()
            self.fault, self._start_size = None, self._part.size
        elif self._part:
            self._part.write(record)

    def _sync(self) -> None:
        if self._part:
            self._part.sync()
            self.free_mb = shutil.disk_usage(self.table.folder).free // 10**6
            if self._part.size - self._start_size > 0.8 * self._most_bytes / PARTS:
                self._start_due_s, self._start_size = 0.0, self._part.size

    def run(self) -> None:
        sync_s = time.monotonic() + SYNC_S
        while True:
            try:
                with suppress(queue.Empty):
                    if (record := self._records.get(timeout=max(sync_s - time.monotonic(), 0))) is None:
                        return self._end_part()
                    self._write(record)
                if time.monotonic() >= sync_s:
                    sync_s = time.monotonic() + SYNC_S
                    self._sync()
            except OSError as error:
                LOG.warning("Cannot record in %s: %s", self.table.folder, error)
                self.fault, self._start_due_s = error.strerror or "an error", time.monotonic() + RETRY_S
                broken = self._part
                self._end_part()
                with suppress(OSError):
                    if broken and broken.size == 0:
                        broken.path.unlink()


def state_path(config_path: Path) -> Path:
    folder = Path(os.environ.get("KEELWATCH_STATE") or platformdirs.user_state_dir("keelwatch"))
    return folder / f"state-{hashlib.sha256(os.fsencode(config_path.resolve())).hexdigest()[:12]}.json"


class StateKeeper(threading.Thread):
    """The alerts and what was entered, saved when they change and once a minute."""

    def __init__(self, path: Path) -> None:
        super().__init__(name="state", daemon=True)
        self._path, self._wanted = path, queue.Queue[Message | None]()
        self._due_s = -math.inf
        self.fault: str | None = None
        self.start()

    def restore(self, advisor: Advisor) -> None:
        """If the clock has gone back, how long she was stopped is not known, and the entries count as old."""
        try:
            saved = json.loads(self._path.read_bytes())
            if saved["version"] != STATE_VERSION:
                raise ValueError(f"it is of version {saved['version']}")
            stopped_s = time.time() - saved["utc_s"]
            Advisor(advisor.setup).restore(saved, 0, 0)  # all of it or none
            advisor.restore(saved, time.monotonic(), stopped_s if stopped_s >= 0 else GOOD_FOR_S + 1)
        except (FileNotFoundError, NotADirectoryError):
            pass
        except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
            LOG.warning("%s cannot be used (%r), and is put aside", self._path, error)
            advisor.note_fault("state", repr(error))
            with suppress(OSError):
                self._path.replace(self._path.with_suffix(".damaged"))

    def keep(self, advisor: Advisor, has_changed: bool) -> None:
        if (has_changed or time.monotonic() > self._due_s) and self._wanted.qsize() < 10:
            self._due_s = time.monotonic() + (RETRY_S if self.fault else SAVE_S)
            self._wanted.put({"version": STATE_VERSION, "utc_s": time.time(), **advisor.saved(time.monotonic())})

    def close(self) -> None:
        self._wanted.put(None)
        self.join(5)

    def run(self) -> None:
        while saved := self._wanted.get():
            try:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                write_durably(self._path, to_json(saved).encode())
                self.fault = None
            except OSError as error:
                LOG.warning("Cannot save the state in %s: %s", self._path, error)
                self.fault = error.strerror or "an error"
