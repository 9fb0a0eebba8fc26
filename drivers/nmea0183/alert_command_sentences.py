"""The sentences in which a bridge alert panel gives commands. Those that go to it are in `alert_sentences`."""

from keelwatch.drivers.nmea0183.fields import Fields, SentenceFormat, Values
from keelwatch.drivers.readings import FIRST_ALERT_ID, AlertCommand, Quantity

_ACN_LAYOUT = {"manufacturer": 1, "alert_id": 2, "command": 4, "status_flag": 5}
_COMMAND_LETTERS = ("A", "S", "Q", "O")
_EVERY_ALERT = 0


def _acn(fields: Fields) -> Values:
    """Read a command to acknowledge, silence, repeat or transfer an alert.

    $CAACN,083000,KWT,10003,1,A,C*0C
    """
    alert_id = int(fields.number("alert_id", 0, 9_999_999) or 0)
    manufacturer = fields.text("manufacturer") or None
    letter = fields.text("command")
    is_command = fields.text("status_flag") == "C"  # one that is not marked so is a report
    if not is_command or letter not in _COMMAND_LETTERS:
        return []
    if alert_id == _EVERY_ALERT:
        return [(Quantity.ALERT_COMMAND, AlertCommand(letter, _EVERY_ALERT, manufacturer))]
    if manufacturer is None or alert_id <= FIRST_ALERT_ID:  # a standard alert, which is another maker's
        return []
    return [(Quantity.ALERT_COMMAND, AlertCommand(letter, alert_id - FIRST_ALERT_ID, manufacturer))]


def _ack(fields: Fields) -> Values:
    """Read the older acknowledgement of an alert by its number.

    $IIACK,003*56
    """
    number = int(fields.number("number", 0, 999) or 0)
    return [(Quantity.ALERT_COMMAND, AlertCommand("A", number))]


DECODERS = {
    "ACN": SentenceFormat(_acn, least_fields=6, layout=_ACN_LAYOUT),
    "ACK": SentenceFormat(_ack, least_fields=1, layout={"number": 0}),
}
