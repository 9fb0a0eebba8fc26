"""Bridge alert sentences that are sent: ALF, ALC, HBT and ARC, or the older ALR."""

from collections.abc import Iterator, Sequence

from keelwatch.drivers.bridge_alerts import Alert, AlertState
from keelwatch.drivers.nmea0183.decoder import sentence
from keelwatch.drivers.readings import FIRST_ALERT_ID, AlertCommand
from keelwatch.drivers.times import format_time

LONGEST_SENTENCE = 80
"""Without its line ending."""

LONGEST_ALR_TEXT = 32
"""The sentence has room for more, but there is a radar that shows only this much."""

HEARTBEAT_S = 5
LIST_S = 15
_ALERTS_IN_ONE_ALC = 3
_INSTANCE = "1"
_CATEGORY = "B"
_RESERVED = "$*,!\\^~"
_STATE_LETTERS = {
    AlertState.UNACKNOWLEDGED: "V",
    AlertState.SILENCED: "S",
    AlertState.ACKNOWLEDGED: "A",
    AlertState.ACTIVE: "A",
    AlertState.RECTIFIED: "U",
    AlertState.NORMAL: "N",
}


def escaped(text: str) -> str:
    """Return text with each reserved or Latin-1 character written as ^hh."""
    pieces = []
    for code in text.encode("latin-1", errors="replace"):
        is_plain = 0x20 <= code < 0x7F and chr(code) not in _RESERVED
        pieces.append(chr(code) if is_plain else f"^{code:02X}")
    return "".join(pieces)


def longest_that_fits(forms: Sequence[str], room: int) -> str:
    """Return the first of the forms that fits whole, escaped. If none does, say nothing rather than a part."""
    return next((text for text in map(escaped, forms) if len(text) <= room), "")


class AlertTalker:
    """Tells one bridge system of the alerts. It is called once a cycle."""

    def __init__(self, talker: str, manufacturer: str, is_legacy: bool) -> None:
        self._talker = talker
        self._manufacturer = manufacturer
        self._is_legacy = is_legacy
        self._told: dict[str, object] = {}
        self._revisions: dict[str, int] = {}
        self._cycles = 0
        self._sequence = 0

    def sentences(
        self, utc_s: float, shown: Sequence[Alert], changed: Sequence[Alert], asked: Sequence[tuple[AlertCommand, bool]]
    ) -> Iterator[str]:
        """Yield the sentences for one cycle. `asked` has each command that came, and whether it was obeyed."""
        is_list_due = self._cycles % LIST_S == 0
        numbers_to_repeat = {command.number for command, _ in asked if command.letter == "Q"}
        repeats_all = 0 in numbers_to_repeat or (is_list_due and self._is_legacy)
        ended = [alert for alert in changed if alert.state is AlertState.NORMAL]
        for alert in (*ended, *shown):
            is_news = self._revise(alert)
            if is_news or repeats_all or alert.number in numbers_to_repeat:
                yield from self._alr(alert) if self._is_legacy else self._alf(alert)

        if not self._is_legacy:
            for command, is_obeyed in asked:
                if command.manufacturer and not is_obeyed:
                    yield self._arc(command, utc_s)
            if is_list_due:
                yield from self._alc(shown)
        if self._cycles % HEARTBEAT_S == 0:
            yield sentence(f"{self._talker}HBT", str(HEARTBEAT_S), "A", str(self._cycles // HEARTBEAT_S % 10))
        self._cycles += 1

    def _revise(self, alert: Alert) -> bool:
        """Count a new revision of an alert if anything that is sent has changed, and return whether it has."""
        content = alert.state, alert.priority, alert.escalation, alert.action
        if content == self._told.get(alert.id):
            return False
        self._told[alert.id] = content
        self._revisions[alert.id] = self._revisions.get(alert.id, 0) % 99 + 1
        return True

    def _identity(self, alert: Alert) -> tuple[str, ...]:
        return self._manufacturer, str(FIRST_ALERT_ID + alert.number), _INSTANCE, str(self._revisions[alert.id])

    def _alf(self, alert: Alert) -> Iterator[str]:
        """Yield the pair of sentences for an alert: one with its title, and one with its action."""
        self._sequence = (self._sequence + 1) % 10
        address = f"{self._talker}ALF"
        sequence = str(self._sequence)
        escalation = (alert.escalation - 1) % 9 + 1 if alert.escalation else 0
        identity = (*self._identity(alert), str(escalation))
        status = _clock(alert.changed_s), _CATEGORY, alert.priority[0].upper(), _STATE_LETTERS[alert.state]
        yield sentence(address, "2", "1", sequence, *status, *identity, escaped(alert.title))

        fields = (address, "2", "2", sequence, "", "", "", "", *identity)
        room = LONGEST_SENTENCE - len(sentence(*fields, ""))
        yield sentence(*fields, longest_that_fits(alert.action.forms, room))

    def _alr(self, alert: Alert) -> Iterator[str]:
        """Yield the one sentence for an alert, with its title and its action."""
        condition = "A" if alert.state.has_cause else "V"
        acknowledged = "V" if alert.state.awaits_acknowledgement else "A"
        forms = [f"{alert.title}: {form}" for form in alert.action.forms]
        text = longest_that_fits([*forms, alert.title], LONGEST_ALR_TEXT)
        yield sentence(
            f"{self._talker}ALR", _clock(alert.changed_s), f"{alert.number:03d}", condition, acknowledged, text
        )

    def _alc(self, alerts: Sequence[Alert]) -> Iterator[str]:
        """Yield the list of the alerts that stand. It is sent even when it is empty."""
        starts = range(0, max(len(alerts), 1), _ALERTS_IN_ONE_ALC)
        list_number = f"{self._cycles // LIST_S % 100:02d}"
        for number, start in enumerate(starts, start=1):
            part = alerts[start : start + _ALERTS_IN_ONE_ALC]
            entries = [field for alert in part for field in self._identity(alert)]
            counts = f"{len(starts):02d}", f"{number:02d}", list_number, str(len(part))
            yield sentence(f"{self._talker}ALC", *counts, *entries)

    def _arc(self, command: AlertCommand, utc_s: float) -> str:
        """Return the refusal of a command."""
        identity = self._manufacturer, str(FIRST_ALERT_ID + command.number), _INSTANCE
        return sentence(f"{self._talker}ARC", _clock(utc_s), *identity, command.letter)


def _clock(utc_s: float) -> str:
    """Return the time of day as hhmmss.00."""
    return format_time(utc_s)[11:19].replace(":", "") + ".00"
