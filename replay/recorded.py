"""The daemon's own recording, through the engine again."""

from collections.abc import Iterator
from pathlib import Path

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.storage.recordings import PartReader, parts_in
from keelwatch.drivers.times import format_time
from keelwatch.onboard.engine import journal
from keelwatch.onboard.engine.cycle import Cycle
from keelwatch.onboard.engine.engine import Engine
from keelwatch.onboard.engine.inline_jobs import cycle_with_jobs
from keelwatch.onboard.engine.journal import JournalEntry
from keelwatch.onboard.engine.records import (
    FORMAT_VERSION,
    RECORDS,
    CycleRecord,
    RecordWithFiles,
    StartRecord,
)


def is_recording(path: Path) -> bool:
    """Tell whether a path is a recording's folder, or one of its parts."""
    return path.exists() and bool(parts_in(path))


class Recording:
    """Yields the cycles of a folder or of one part. The counts are of what has been played so far.

    The software that made a part takes the jobs' answers from it, and so gives exactly what was published. Other
    software would ask for other jobs, so it runs its own.
    """

    def __init__(self, path: Path) -> None:
        if not is_recording(path):
            raise InputError(f"{path}: is not a recording. Give the folder of [record], or one of its parts")
        self.parts = parts_in(path)
        self.torn: list[str] = []
        self.software: set[str] = set()
        self.cycles = 0
        self.differing = 0
        self.differing_in_risk = 0
        """Of the cycles that differ, those in which a status or a probability does."""
        self.first_difference: str | None = None

    def __iter__(self) -> Iterator[Cycle]:
        for part in self.parts:
            reader = PartReader(part)
            try:
                yield from self._play(_entries(reader))
            except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
                raise InputError(f"{part}: is damaged ({error!r}). Replay the other parts one by one") from None
            if reader.is_torn:
                self.torn.append(part.name)

    def _play(self, entries: Iterator[JournalEntry]) -> Iterator[Cycle]:
        first = next(entries, None)
        if first is None:
            return
        if not isinstance(first.record, StartRecord):
            raise ValueError("it has no start record")
        engine = journal.engine_at_start(first.record, first.contents)
        self.software.add(first.record.software)
        is_same_software = first.record.software == journal.software()
        for entry in entries:
            if isinstance(entry.record, CycleRecord):
                yield self._replay_cycle(engine, entry.record, is_same_software)
            else:
                engine.apply(journal.recorded_event(entry, engine.setup))

    def _replay_cycle(self, engine: Engine, recorded: CycleRecord, is_same_software: bool) -> Cycle:
        tick = recorded.moment
        cycle = engine.apply(tick) if is_same_software else cycle_with_jobs(engine, tick)
        replayed = journal.cycle_record(tick, cycle)
        self.cycles += 1
        if replayed.digest != recorded.digest:
            self.differing += 1
            self.first_difference = self.first_difference or format_time(tick.utc_s)
        if replayed.ukc[:2] != recorded.ukc[:2] or replayed.capsize != recorded.capsize:
            self.differing_in_risk += 1
        return cycle


def _entries(reader: PartReader) -> Iterator[JournalEntry]:
    """Yield the part's records, typed and with their files. Raises ValueError for one that is damaged.

    The jobs of other software are passed over unread, since its answers may be of other kinds or have other fields.
    """
    is_same_software = False
    for plain in reader:
        if plain.get("kind") == "start":
            is_same_software = plain.get("software") == journal.software()
        elif plain.get("kind") == "job" and not is_same_software:
            continue
        # This is looked at first, since the rest of a later format may not be understood.
        written_format = plain.get("format", FORMAT_VERSION)
        if written_format not in range(1, FORMAT_VERSION + 1):
            raise InputError(f"{reader.path}: is of format {written_format}. Read it with a later Keelwatch")
        record = RECORDS.validate_python(plain)
        contents = reader.read_files(record.files) if isinstance(record, RecordWithFiles) else {}
        yield JournalEntry(record, contents)
