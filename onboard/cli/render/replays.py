"""What is said at the end of a replay or a verification."""

from collections import Counter
from collections.abc import Iterable

from keelwatch.drivers.bridge_alerts import Alert
from keelwatch.drivers.json_text import Message
from keelwatch.onboard.advice import words
from keelwatch.onboard.engine.journal import software
from keelwatch.replay.player import Player
from keelwatch.replay.recorded import Recording


class ReplayTally:
    """Counts the seconds of a replay, and the alerts raised in it by priority."""

    def __init__(self) -> None:
        self._seconds = 0
        self._raised: Counter[str] = Counter()

    def add_second(self, changed: Iterable[Alert]) -> None:
        """Count one cycle, given the alerts that changed in it."""
        self._seconds += 1
        self._raised.update(alert.priority for alert in changed if alert.is_newly_raised)

    def summary_line(self, source: Player | Recording) -> str:
        """Return the totals as one line."""
        origin = f" from {source.lines} lines" if isinstance(source, Player) else ""
        return f"Replayed {self._seconds} s{origin}: {words.counts(self._raised)}"


def _recording_remarks(recording: Recording) -> list[str]:
    remarks = [f"{name} was not closed, and is read to its last whole record" for name in recording.torn]
    for other_software in sorted(recording.software - {software()}):
        remarks.append(f"Recorded by Keelwatch {other_software}; this is {software()}")
    if recording.differing:
        remarks.append(
            f"{recording.differing} cycles DIFFER from what was published, first at {recording.first_difference}"
        )
        remarks.append(f"A status or a probability differs in {recording.differing_in_risk} of them")
    return remarks


def replay_remarks(source: Player | Recording) -> list[str]:
    """Return what was amiss in the logs or the recording that have been played."""
    if isinstance(source, Player):
        return [f"Refused {count}: {reason}" for reason, count in source.refused.most_common()]
    return _recording_remarks(source)


def verification_message(recording: Recording) -> Message:
    """Return what `verify --json` prints for a recording that has been played."""
    return {
        "cycles": recording.cycles,
        "differing": recording.differing,
        "differing_in_risk": recording.differing_in_risk,
        "first_difference": recording.first_difference,
        "torn": recording.torn,
    }


def verification_lines(recording: Recording) -> list[str]:
    """Return what `verify` prints for a recording that has been played."""
    same = recording.cycles - recording.differing
    return [f"{same} of {recording.cycles} cycles are exactly as published", *_recording_remarks(recording)]
