"""The daemon's own recording through the advisor again."""

from collections.abc import Iterator
from pathlib import Path

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.storage.recordings import PartReader, parts_in
from keelwatch.onboard.engine import journal
from keelwatch.onboard.engine.advisor import Cycle


def is_recording(path: Path) -> bool:
    return path.exists() and bool(parts_in(path))


class Recording:
    """A folder or one part. The counts are of what has been played so far."""

    def __init__(self, path: Path) -> None:
        if not is_recording(path):
            raise InputError(f"{path}: is not a recording. Give the folder of [record], or one of its parts")
        self.parts, self.torn, self.software = parts_in(path), list[str](), set[str]()
        self.cycles = self.differing = 0
        self.first_difference: str | None = None

    def __iter__(self) -> Iterator[Cycle]:
        for reader in map(PartReader, self.parts):
            try:
                yield from self._play(reader)
            except (LookupError, TypeError, ValueError, AttributeError) as error:
                raise InputError(f"{reader.path}: is damaged ({error!r}). Replay the other parts one by one") from None
            self.torn += [reader.path.name] * reader.is_torn

    def _play(self, reader: PartReader) -> Iterator[Cycle]:
        core = None
        for record in reader:
            if core is None:
                core = journal.core_at_start(record)
                self.software.add(record["software"])
            elif cycle := journal.apply(core, record):
                self.cycles += 1
                if journal.advice_digest(cycle) != record["digest"]:
                    self.differing += 1
                    self.first_difference = self.first_difference or cycle.state["time"]
                yield cycle
