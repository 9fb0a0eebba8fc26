"""The table of alerts, and the delay and hysteresis that keep them from chattering."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, StrEnum, auto


class Priority(StrEnum):
    ALARM = "alarm"
    WARNING = "warning"
    CAUTION = "caution"


@dataclass(frozen=True)
class Rule:
    priority: Priority
    raise_after_s: float
    clear_after_s: float
    text: str
    hidden_by: str | None = None
    """A graver alert with the same cause."""


_ALARM, _WARNING, _CAUTION = Priority
RULES = {
    "grounding_risk": Rule(_ALARM, 3, 10, "Grounding risk at {segment} {when}: {cause}. {action}"),
    "low_clearance": Rule(
        _ALARM, 0, 10, "Measured clearance {clearance_m:.2f} m is under {limit_m:g} m{reference}. Slow down"
    ),
    "capsize_risk": Rule(_ALARM, 5, 20, "Capsize risk {odds} in 30 min. {action}"),
    "heavy_roll": Rule(
        _ALARM, 0, 40, "Rolling {roll_deg:.0f}°, over the limit of {limit_deg:g}°. Change heading or speed"
    ),
    "list": Rule(_ALARM, 5, 30, "List of {list_deg:.0f}° to {side}. Check for flooding and shifted cargo"),
    "grounding_near": Rule(
        _WARNING, 5, 20, "Near the grounding limit at {segment} {when}: {cause}. {action}", "grounding_risk"
    ),
    "slow_ahead": Rule(_WARNING, 5, 10, "Slow to {speed} for {segment}. Begin {when}", "grounding_risk"),
    "speed_rule": Rule(_WARNING, 10, 10, "{cause} at {segment} {when}. Take {speed}"),
    "less_water": Rule(
        _WARNING, 0, 10, "The sounder shows {shortfall_m:.1f} m less water than predicted. The risk ahead allows for it"
    ),
    "more_motion": Rule(
        _WARNING,
        0,
        60,
        "Her keel moves {measured_m:.2f} m RMS, not the {predicted_m:.2f} m predicted. The risk ahead allows for it",
    ),
    "capsize_near": Rule(_WARNING, 10, 30, "Capsize risk near its limit: {odds} in 30 min. {action}", "capsize_risk"),
    "risks_conflict": Rule(_WARNING, 5, 20, "The two risks conflict: {conflict}"),
    "gm_low": Rule(
        _WARNING,
        0,
        0,
        "Her roll period implies a GM of {gm_m:.2f} m, not {declared_m:g} m. Check for water, ice and slack tanks",
    ),
    "more_roll": Rule(
        _WARNING,
        0,
        60,
        "Rolling {measured_deg:.1f}° RMS, not the {predicted_deg:.1f}° predicted. The capsize risk allows for it",
    ),
    "off_channel": Rule(
        _WARNING, 3, 5, "Off the channel by {distance_m:.0f} m at {segment}. The depth here is not known"
    ),
    "beyond_model": Rule(_WARNING, 5, 20, "{note}"),
    "position_lost": Rule(_WARNING, 0, 2, "No position {since}. Grounding risk is unknown. Check the GNSS feed"),
    "speed_lost": Rule(_WARNING, 0, 2, "No speed {since}. Both risks are unknown. Check the log and GNSS feeds"),
    "heading_lost": Rule(_WARNING, 0, 2, "No heading {since}. Capsize risk is unknown. Check the compass feed"),
    "sea_lost": Rule(_WARNING, 0, 2, "No sea state {since}. Both risks are unknown. Check the wave sensor, or [sea]"),
    "clock_wrong": Rule(
        _WARNING, 0, 5, "This computer and GNSS differ by {gap}. Tide and sea files are not used. Set the clock"
    ),
    "tide_lost": Rule(
        _WARNING, 0, 10, "No tide for {when}. Grounding risk is unknown. Extend the tide file", "clock_wrong"
    ),
    "forecast_ends": Rule(
        _WARNING, 0, 10, "No {what} for the time of passing. Grounding risk is unknown. Extend its file"
    ),
    "depth_unknown": Rule(
        _WARNING, 0, 10, "No depth is given for a leg ahead. Grounding risk is unknown. Use the chart"
    ),
    "file_refused": Rule(_WARNING, 0, 0, "The last good file is still in use. {fault}"),
    "sources_disagree": Rule(
        _WARNING, 30, 30, "{what} from {used} differs from {other}. The first is used. Check both"
    ),
    "depth_lost": Rule(_WARNING, 0, 2, "No depth {since}. Clearance is not being measured. Check the echo sounder"),
    "sudden_shoal": Rule(
        _CAUTION, 0, 10, "Clearance dropped at once to {clearance_m:.1f} m: a false echo or a shoal", "low_clearance"
    ),
    "green_water": Rule(
        _CAUTION,
        30,
        60,
        "The sea reaches her deck edge about {count:.0f} times an hour. Keep the freeing ports clear",
        "capsize_risk",
    ),
    "breaking_waves": Rule(_CAUTION, 30, 60, "A capsizing breaker on the beam: {odds} in 30 min. Keep her head to sea"),
    "basin_eroded": Rule(
        _CAUTION, 30, 60, "A run of regular beam waves would capsize her: {odds}. Avoid the beam sea", "capsize_risk"
    ),
    "criterion_failed": Rule(
        _CAUTION,
        30,
        60,
        "Chance of failing the intact stability criterion in this wind: {odds}. Lower G",
        "capsize_risk",
    ),
    "log_lost": Rule(_CAUTION, 10, 5, "No trustworthy speed through water. Speed over ground stands in", "speed_lost"),
    "compass_lost": Rule(_CAUTION, 10, 5, "No true heading. Course or magnetic heading stands in", "heading_lost"),
    "wind_lost": Rule(_CAUTION, 0, 5, "No wind {since}. The last wind, or the sea's if stronger, stands in"),
    "roll_lost": Rule(_CAUTION, 0, 5, "No roll {since}. Roll and list are not being watched"),
    "gauge_lost": Rule(_CAUTION, 0, 5, "No credible gauge reading {since}. The predicted tide stands in", "tide_lost"),
    "sensor_frozen": Rule(_CAUTION, 0, 10, "The {what} from {source} does not change, and seems frozen. Check it"),
    "date_wrong": Rule(_CAUTION, 5, 30, "The GNSS date has rolled over. This computer's is used. Update the receiver"),
    "input_lost": Rule(_CAUTION, 10, 2, "Cannot open {names}. Check its cable and address"),
    "input_flooded": Rule(_CAUTION, 0, 30, "Too much arrives on {names}, and some is dropped. Check what sends to it"),
    "typed_values_old": Rule(_CAUTION, 0, 0, "The typed {what} over 3 hours old. Save the configuration and restart"),
}


class Presence(Enum):
    PRESENT = auto()
    MARGINAL = auto()
    """Between the level that raises the alert and the level that clears it."""
    ABSENT = auto()
    UNKNOWN = auto()
    """Its inputs are lost. That neither raises nor clears it."""


@dataclass(frozen=True)
class Condition:
    presence: Presence
    words: Mapping[str, object] | None = None


@dataclass(frozen=True)
class Alert:
    id: str
    priority: Priority
    state: str
    text: str


@dataclass
class _Track:
    active: bool = False
    changing_since_s: float | None = None
    text: str = ""
    confirmed: bool = True


class AlertBoard:
    def __init__(self) -> None:
        self._tracks = {name: _Track() for name in RULES}
        self._shown: dict[str, Alert] = {}

    @property
    def shown(self) -> list[Alert]:
        """The gravest first."""
        return list(self._shown.values())

    def update(self, conditions: Mapping[str, Condition], now_s: float) -> list[Alert]:
        """Returns the alerts that were raised or cleared. A condition left out is absent."""
        for name, track in self._tracks.items():
            rule, condition = RULES[name], conditions.get(name, Condition(Presence.ABSENT))
            track.confirmed = condition.presence is not Presence.UNKNOWN
            if condition.words is not None and condition.presence in (Presence.PRESENT, Presence.MARGINAL):
                track.text = rule.text.format_map(condition.words)
            towards, away = (Presence.ABSENT, Presence.PRESENT) if track.active else (Presence.PRESENT, Presence.ABSENT)
            # A risk that dips just under its limit must not restart the delay, or it would never alarm.
            if condition.presence is away or (track.active and condition.presence is not towards):
                track.changing_since_s = None
            elif condition.presence is towards:
                if track.changing_since_s is None:
                    track.changing_since_s = now_s
                if now_s - track.changing_since_s >= (rule.clear_after_s if track.active else rule.raise_after_s):
                    track.active, track.changing_since_s = not track.active, None

        before, self._shown = self._shown, {}
        for name, track in self._tracks.items():
            rule = RULES[name]
            graver = self._tracks[rule.hidden_by] if rule.hidden_by else None
            if (
                graver
                and graver.active
                and conditions.get(name, Condition(Presence.ABSENT)).presence is Presence.ABSENT
            ):
                track.active = False  # it must not surface for its own clearing delay after the graver one ends
            if track.active and not (graver and graver.active):
                state = "active" if rule.priority is Priority.CAUTION else "unacknowledged"
                text = track.text if track.confirmed else f"Last known: {track.text}"
                self._shown[name] = Alert(name, rule.priority, state, text)
        raised = [alert for name, alert in self._shown.items() if name not in before]
        cleared = [
            Alert(name, alert.priority, "normal", alert.text)
            for name, alert in before.items()
            if name not in self._shown
        ]
        return raised + cleared
