"""Bridge alert sentences: ALF, ALC, HBT and ARC out and ACN in, or the older ALR and ACK."""

from collections.abc import Iterator, Sequence

from keelwatch.drivers.json_text import Message
from keelwatch.drivers.nmea0183.decoder import sentence
from keelwatch.drivers.readings import FIRST_ALERT_ID, AlertCommand

LONGEST_SENTENCE = 80
HEARTBEAT_S, LIST_S = 5, 15
_STATES = {"unacknowledged": "V", "silenced": "S", "acknowledged": "A", "active": "A", "rectified": "U", "normal": "N"}
_IN_ONE_LIST = 3


def escaped(text: str, most: int) -> str:
    """With each reserved or Latin-1 character as ^hh, cut to a length between two characters."""
    pieces = ""
    for code in text.encode("latin-1", errors="replace"):
        piece = chr(code) if 0x20 <= code < 0x7E and chr(code) not in "$*,!\\^" else f"^{code:02X}"
        if len(pieces + piece) > most:
            break
        pieces += piece
    return pieces


def _with_text(*fields: str) -> str:
    return sentence(*fields[:-1], escaped(fields[-1], LONGEST_SENTENCE - len(sentence(*fields[:-1], ""))))


def _clock(time: str) -> str:
    return f"{time[11:19].replace(':', '')}.00"


def _action(alert: Message) -> str:
    """A sentence has room for about 40 characters, and what to do comes last in an alert's text."""
    return str(alert["text"]).rpartition(". ")[2]


class AlertTalker:
    def __init__(self, talker: str, manufacturer: str, is_legacy: bool) -> None:
        self._talker, self._maker, self._is_legacy = talker, manufacturer, is_legacy
        self._told: dict[str, tuple[object, int]] = {}
        self._cycles = self._sequence = 0

    def _alf(self, alert: Message) -> Iterator[str]:
        self._sequence = (self._sequence + 1) % 10
        address, sequence, escalation = f"{self._talker}ALF", str(self._sequence), alert["escalation"]
        identity = *self._identity(alert), str(escalation and (escalation - 1) % 9 + 1)
        how = _clock(alert["changed"]), "B", alert["priority"][0].upper(), _STATES[alert["state"]]
        yield _with_text(address, "2", "1", sequence, *how, *identity, alert["title"])
        yield _with_text(address, "2", "2", sequence, "", "", "", "", *identity, _action(alert))

    def _identity(self, alert: Message) -> tuple[str, ...]:
        return self._maker, str(FIRST_ALERT_ID + alert["number"]), "1", str(self._told[alert["id"]][1])

    def _alr(self, alert: Message) -> Iterator[str]:
        cause = "V" if alert["state"] in ("rectified", "normal") else "A"
        acknowledged = "V" if alert["state"] in ("unacknowledged", "silenced", "rectified") else "A"
        fields = _clock(alert["changed"]), f"{alert['number']:03d}", cause, acknowledged
        yield _with_text(f"{self._talker}ALR", *fields, f"{alert['title']}: {_action(alert)}")

    def _list(self, alerts: Sequence[Message]) -> Iterator[str]:
        parts = [alerts[first : first + _IN_ONE_LIST] for first in range(0, len(alerts), _IN_ONE_LIST)] or [[]]
        for number, part in enumerate(parts, start=1):
            counts = f"{len(parts):02d}", f"{number:02d}", f"{self._cycles // LIST_S % 100:02d}", str(len(part))
            yield sentence(f"{self._talker}ALC", *counts, *(field for each in part for field in self._identity(each)))

    def sentences(
        self, state: Message, changed: Sequence[Message], asked: Sequence[tuple[AlertCommand, bool]]
    ) -> Iterator[str]:
        """For one cycle. `asked` has each command that came, and whether it was obeyed."""
        repeated = {command.number for command, _ in asked if command.letter == "Q"}
        is_list_due = self._cycles % LIST_S == 0
        for alert in (*(each for each in changed if each["state"] == "normal"), *state["alerts"]):
            gist, (before, revision) = (
                (alert["state"], alert["priority"], alert["escalation"], _action(alert)),
                self._told.get(alert["id"], (None, 0)),
            )
            if gist != before:
                self._told[alert["id"]] = gist, revision % 99 + 1
            if gist != before or repeated & {0, alert["number"]} or (is_list_due and self._is_legacy):
                yield from (self._alr if self._is_legacy else self._alf)(alert)
        if not self._is_legacy:
            for command in (command for command, is_obeyed in asked if not is_obeyed and command.manufacturer):
                identity = self._maker, str(FIRST_ALERT_ID + command.number), "1"
                yield sentence(f"{self._talker}ARC", _clock(state["time"]), *identity, command.letter)
            yield from self._list(state["alerts"]) if is_list_due else ()
        if self._cycles % HEARTBEAT_S == 0:
            yield sentence(f"{self._talker}HBT", str(HEARTBEAT_S), "A", str(self._cycles // HEARTBEAT_S % 10))
        self._cycles += 1
