"""Advice as lines for people. Text from users' files is printed as it is, never as markup.

`keelwatch watch` prints with this module, so it must stay quick to import.
"""

import sys
from collections.abc import Iterable
from dataclasses import dataclass, replace

from keelwatch.drivers.files.text_files import printable
from keelwatch.drivers.json_text import Message, to_json
from keelwatch.onboard.advice import words

# What an alert asks for, in figures: a heading in degrees and a speed in knots, or only a speed.
_Action = tuple[float, ...]


def say(line: str = "") -> None:
    """Print a line of the result, on standard output."""
    print(line, flush=True)


def say_lines(lines: Iterable[str]) -> None:
    """Print several lines of the result."""
    say("\n".join(lines))


def say_json(message: Message) -> None:
    """Print a message as one line of JSON."""
    say(to_json(message))


def remark(line: str) -> None:
    """Print a line that is not part of the result, on standard error."""
    print(line, file=sys.stderr, flush=True)


def say_beside_states(line: str, as_json: bool) -> None:
    """Print a line for people among the states, or on standard error if those are JSON."""
    if as_json:
        remark(line)
    else:
        say(line)


def time_of_day(time: str) -> str:
    """Return the hours, minutes and seconds of a time that is written as 2024-06-01T10:00:00Z."""
    return time[11:19]


def note_lines(notes: Iterable[str]) -> list[str]:
    """Return the lines for the notes at the end of a result."""
    return [f"Note: {note}" for note in notes]


def status_words(advice: Message, probability: float | None) -> str:
    """Return a status with its odds, or with its reason if there are none. One that needs attention is in capitals."""
    status: str = advice["status"]
    if status not in ("ok", "inactive"):
        status = status.upper()
    detail = advice["reason"] if probability is None else words.odds(probability)
    return f"{status} ({detail})"


def safe_speed_words(ukc: Message) -> str:
    """Return the bands of safe speed, such as `safe 4-7.5 and 9 kn`."""
    bands = [f"{low:g}" if low == high else f"{low:g}-{high:g}" for low, high in ukc["safe_speeds_kn"]]
    if not bands:
        return "no safe speed"
    return f"safe {' and '.join(bands)} kn"


def _grounding_words(ukc: Message) -> str:
    text = f"grounding {status_words(ukc, ukc['touch_probability'])}"
    if not ukc["segments"]:
        return text
    # A daemon of an earlier release does not send this field.
    if not ukc.get("speeds_known", True):
        return f"{text}, waiting for the safe speeds"
    text += f", {safe_speed_words(ukc)}"
    return text


def state_line(state: Message) -> str:
    """Return the time, her speed and both risks on one line."""
    ukc = state["ukc"]
    capsize = state["capsize"]
    speed_kn = state["inputs"]["speed_through_water_kn"]["value"]

    parts = [time_of_day(state["time"])]
    parts.append("   - kn" if speed_kn is None else f"{speed_kn:4.1f} kn")
    if ukc["reason"] != "no channel":
        parts.append(_grounding_words(ukc))
    parts.append(f"capsize {status_words(capsize, capsize['probability'])}")
    if state["mode"] == "alongside":
        parts.append("ALONGSIDE")
    return "  ".join(parts)


def _timed_line(time: str, text: str) -> str:
    return f"{printable(time_of_day(time))}  {printable(text)}"


def _gist(state: Message) -> tuple[object, ...]:
    """Return the parts of a state in which any change is printed at once."""
    ukc = state["ukc"]
    capsize = state["capsize"]
    return ukc["status"], ukc["reason"], capsize["status"], capsize["reason"], state["mode"], ukc.get("speeds_known")


def _advised_action(state: Message, alert_id: str) -> _Action | None:
    """Return what the advice behind an alert asks for. A speed against grounding is rounded to whole knots."""
    subject = alert_id.split("_")[0]
    safer = state["capsize"]["safer"]
    advised_speed_kn = state["ukc"]["advised_speed_kn"]
    if subject == "capsize" and safer:
        return safer["heading_deg"], safer["speed_kn"]
    if subject == "grounding" and advised_speed_kn is not None:
        return (round(advised_speed_kn),)
    return None


@dataclass(frozen=True)
class _StandingAlert:
    """An alert that has been printed and has not yet cleared."""

    latest_text: str
    printed_action: _Action | None

    def is_outdated_by(self, text: str, action: _Action | None) -> bool:
        """Return whether the alert now asks for something else than was printed, and says so."""
        return action is not None and action != self.printed_action and text != self.latest_text


class Narrator:
    """Prints each change of alert, and a state when something that matters has changed or `every` have passed.

    It works from the states alone, which are complete, so a lost `alert` message loses nothing.
    With `as_json` it prints every state whole instead.
    """

    def __init__(self, every: int, as_json: bool = False) -> None:
        self._every = every
        self._as_json = as_json
        self._states_since_printed = 0
        self._printed_gist: tuple[object, ...] | None = None
        self._standing: dict[str, _StandingAlert] = {}

    def tell(self, state: Message) -> None:
        """Print whatever is worth printing of the next state."""
        if self._as_json:
            say_json(state)
            return
        self._tell_risks(state)
        alerts = {alert["id"]: alert for alert in state["alerts"] if alert["state"] != "rectified"}
        for alert in alerts.values():
            self._tell_alert(state, alert)
        cleared_ids = [alert_id for alert_id in self._standing if alert_id not in alerts]
        for alert_id in cleared_ids:
            del self._standing[alert_id]
            say(_timed_line(state["time"], f"cleared: {alert_id.replace('_', ' ')}"))

    def _tell_risks(self, state: Message) -> None:
        gist = _gist(state)
        self._states_since_printed += 1
        if gist != self._printed_gist or self._states_since_printed >= self._every:
            say(state_line(state))
            self._printed_gist = gist
            self._states_since_printed = 0

    def _tell_alert(self, state: Message, alert: Message) -> None:
        alert_id = alert["id"]
        text = alert["text"]
        action = _advised_action(state, alert_id)
        standing = self._standing.get(alert_id)
        if standing is None or standing.is_outdated_by(text, action):
            say(_timed_line(state["time"], f"{alert['priority'].upper()}: {text}"))
            self._standing[alert_id] = _StandingAlert(text, action)
        else:
            self._standing[alert_id] = replace(standing, latest_text=text)
