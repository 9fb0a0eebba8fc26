"""Writing the recording in a thread of its own, so that no disk can delay a cycle."""

import logging
import queue
import shutil
import threading
import time
from contextlib import suppress

from keelwatch.drivers.json_text import to_stored_json
from keelwatch.drivers.storage.recordings import PartWriter, prune
from keelwatch.onboard.config.link_tables import RecordTable
from keelwatch.onboard.engine.journal import JournalEntry
from keelwatch.onboard.engine.records import RecordWithFiles, StartRecord

LOG = logging.getLogger(__name__)

SYNC_S = 0.5
RETRY_S = 10.0
LONGEST_PART_S = 6 * 3600.0
PART_ROOM_FRACTION = 0.1
"""Of the size limit: the room that is made for a new part."""

PART_FULL_FRACTION = 0.8
"""Of that room. The rest is for the records that come before the next part begins."""

_MOST_QUEUED = 20_000


class Recorder(threading.Thread):
    """When it `wants_start`, it must be given a start entry, which begins a new part."""

    def __init__(self, table: RecordTable) -> None:
        super().__init__(name="recorder", daemon=True)
        self.table = table
        self.fault: str | None = None
        self.free_mb: int | None = None
        self._most_bytes = round(table.most_mb * 1e6)
        self._room_bytes = round(PART_ROOM_FRACTION * self._most_bytes)
        self._entries: queue.Queue[JournalEntry | None] = queue.Queue(_MOST_QUEUED)
        self._part: PartWriter | None = None
        self._start_due_s = 0.0
        self._size_at_start = 0
        self._has_gap = False
        self.start()

    @property
    def wants_start(self) -> bool:
        return time.monotonic() >= self._start_due_s

    def put(self, entry: JournalEntry) -> None:
        """Queue an entry. Once one has been lost, the rest of that part could not be replayed, and is dropped."""
        if isinstance(entry.record, StartRecord):
            self._start_due_s = time.monotonic() + LONGEST_PART_S
            self._has_gap = False
        if self._has_gap:
            return
        try:
            self._entries.put_nowait(entry)
        except queue.Full:
            self._has_gap = True
            self._note_fault("the disk is too slow")

    def close(self) -> None:
        """Write what is queued, and end the part."""
        with suppress(queue.Full):
            self._entries.put(None, timeout=1)
        self.join(5)

    def run(self) -> None:
        is_open = True
        while is_open:
            try:
                is_open = self._write_for(SYNC_S)
                self._sync()
            except OSError as error:
                LOG.warning("Cannot record in %s: %s", self.table.folder, error)
                self._note_fault(error.strerror or "an error")
                self._abandon_part()
            except Exception:  # whatever it is, the bridge must hear of it, and a new part must begin
                LOG.exception("Cannot write a record")
                self._note_fault("a record could not be written")
                self._abandon_part()

    def _write_for(self, seconds: float) -> bool:
        """Write the entries that come within a time. Return False if the recorder has been closed."""
        until_s = time.monotonic() + seconds
        while (left_s := until_s - time.monotonic()) > 0:
            try:
                entry = self._entries.get(timeout=left_s)
            except queue.Empty:
                break
            if entry is None:
                self._end_part()
                return False
            if isinstance(entry.record, StartRecord):
                self._begin_part(entry, entry.record.time)
            elif self._part:
                _write(self._part, entry)
        return True

    def _begin_part(self, entry: JournalEntry, time_text: str) -> None:
        self._end_part()
        self._part = PartWriter(self.table.folder, time_text)
        _write(self._part, entry)
        prune(self.table.folder, self._most_bytes - self._room_bytes)
        self._part.sync()
        self._size_at_start = self._part.size
        self.fault = None

    def _sync(self) -> None:
        if self._part is None:
            return
        self._part.sync()
        self.free_mb = shutil.disk_usage(self.table.folder).free // 10**6
        if self._part.size - self._size_at_start > PART_FULL_FRACTION * self._room_bytes:
            self._start_due_s = 0.0
            self._size_at_start = self._part.size

    def _end_part(self) -> None:
        if self._part:
            with suppress(OSError):
                self._part.sync(is_last=True)
            self._part.close()
            self._part = None

    def _abandon_part(self) -> None:
        """End a part that cannot be written, and remove it if nothing of it reached the disk."""
        part = self._part
        self._end_part()
        if part and part.size == 0:
            with suppress(OSError):
                part.path.unlink()

    def _note_fault(self, fault: str) -> None:
        self.fault = fault
        self._start_due_s = time.monotonic() + RETRY_S


def _write(part: PartWriter, entry: JournalEntry) -> None:
    plain = entry.record.model_dump()
    if isinstance(entry.record, RecordWithFiles):
        plain["files"] = part.keep_files(entry.contents)
    part.write(to_stored_json(plain))
