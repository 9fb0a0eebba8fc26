"""What was measured, predicted and advised along a voyage."""

import math
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import ConciseDateFormatter

from keelwatch.drivers.bridge_alerts import Alert, AlertState
from keelwatch.drivers.errors import InputError
from keelwatch.drivers.json_text import Message
from keelwatch.drivers.times import format_time
from keelwatch.models.numerics.units import Floats
from keelwatch.onboard.advice import words
from keelwatch.onboard.config.loadings import LoadingFigures
from keelwatch.onboard.engine.cycle import Cycle
from keelwatch.onboard.setup.setup import Setup
from keelwatch.replay import paper
from keelwatch.replay.paper import Paper, PaperTable, chance_text, figure_text

MOST_POINTS = 1500
MOST_ALERT_ROWS = 300

_INPUTS = ("latitude_deg", "longitude_deg", "speed_through_water_kn", "measured_ukc_m", "hs_m", "roll_deg")
_CHECKS = ("predicted_ukc_m", "predicted_motion_m", "measured_motion_m")
_CLEARANCES = ("measured_ukc_m", "predicted_ukc_m")
_PROBABILITIES = ("touch_probability", "capsize_probability")
COLUMNS = (*_INPUTS, *_CHECKS, "advised_speed_kn", *_PROBABILITIES)
"""The figures that are kept of each second."""

_RISK_PANEL = "Risk, 1 in"
# The columns that each panel of the chart draws, with their names in its legend.
_PANELS = {
    "Under keel, m": {"measured_ukc_m": "measured", "predicted_ukc_m": "predicted"},
    "Speed, kn": {"speed_through_water_kn": "through water", "advised_speed_kn": "advised"},
    _RISK_PANEL: {"touch_probability": "touch", "capsize_probability": "capsize"},
    "Keel motion, m RMS": {"measured_motion_m": "measured", "predicted_motion_m": "predicted"},
}
_LINE_STYLES: tuple[dict[str, Any], ...] = ({"color": "k"}, {"color": "#2a6fb0", "ls": "--"})
_WORTH_A_CHART = ("speed_through_water_kn", "measured_ukc_m", *_PROBABILITIES)
_LEAST_DRAWN_PROBABILITY = 1e-9
_GAP_IN_POINTS = 10
"""A step in time of this many points' spacing is a gap in the record."""


class _Standing(NamedTuple):
    """Where she was in one second, and the status of each risk."""

    segment: str
    """Empty outside the channel."""
    ukc_status: str
    capsize_status: str


class _Worst(NamedTuple):
    """The worst value of a column, and when and where it came."""

    value: float
    time_s: float
    segment: str


def _read_figures(state: Message) -> list[float]:
    """Return the COLUMNS of a state, with NaN for one that is unknown."""
    ukc = state["ukc"]
    checks = ukc["checks"] or {}
    values = [state["inputs"][name]["value"] for name in _INPUTS]
    values += [checks.get(name) for name in _CHECKS]
    values += [ukc["advised_speed_kn"], ukc["touch_probability"], state["capsize"]["probability"]]
    return [math.nan if value is None else value for value in values]


def _read_standing(state: Message) -> _Standing:
    channel = state["channel"]
    segment = channel["nearest_segment"] if channel and channel["zone"] == "in" else ""
    return _Standing(segment, state["ukc"]["status"], state["capsize"]["status"])


class VoyageLog:
    """Keeps a few figures of each second, and each change of an alert."""

    def __init__(self, cycles: Iterable[Cycle]) -> None:
        self.standings: list[_Standing] = []
        self.alerts: list[Alert] = []
        # A voyage may last weeks, so the figures are packed, and equal standings are one object.
        times_s = array("d")
        figures = array("d")
        distinct_standings: dict[_Standing, _Standing] = {}
        last_setup = None
        for cycle in cycles:
            last_setup = cycle.setup
            times_s.append(cycle.result.picture.utc_s)
            figures.extend(_read_figures(cycle.state))
            standing = _read_standing(cycle.state)
            self.standings.append(distinct_standings.setdefault(standing, standing))
            self.alerts += cycle.result.alerts.changed
        if last_setup is None:
            raise InputError("there is not one whole second to report on. Give a longer log")
        self.setup: Setup = last_setup
        self.times_s = np.array(times_s)
        table = np.reshape(figures, (-1, len(COLUMNS)))
        self.columns: dict[str, Floats] = dict(zip(COLUMNS, table.T, strict=True))

    def has(self, column: str) -> bool:
        """Return whether a figure was ever known."""
        return not np.isnan(self.columns[column]).all()

    def worst(self, column: str) -> _Worst | None:
        """Return the least of a clearance or the greatest of any other figure, or None if it was never known."""
        if not self.has(column):
            return None
        values = self.columns[column]
        index = int(np.nanargmin(values) if column in _CLEARANCES else np.nanargmax(values))
        return _Worst(float(values[index]), self.times_s[index], self.standings[index].segment)

    def raised_alerts(self) -> Counter[str]:
        """Count the alerts that were raised, by priority."""
        return Counter(alert.priority.value for alert in self.alerts if alert.is_newly_raised)

    def summary(self) -> Message:
        """Return what `report --json` prints."""

        def worst_value(column: str) -> float | None:
            worst = self.worst(column)
            return worst.value if worst else None

        return {
            "start": format_time(self.times_s[0]),
            "end": format_time(self.times_s[-1]),
            "seconds": len(self.times_s),
            "least_measured_ukc_m": worst_value("measured_ukc_m"),
            "least_predicted_ukc_m": worst_value("predicted_ukc_m"),
            "greatest_touch_probability": worst_value("touch_probability"),
            "greatest_capsize_probability": worst_value("capsize_probability"),
            "alerts": dict(self.raised_alerts()),
        }


def _curve(log: VoyageLog, column: str) -> tuple[Floats, Floats]:
    """Return the times and values to draw of a column, with a probability as its "1 in" figure.

    A long voyage is thinned by keeping the worst of each stretch. A gap in the record is a gap in the line.
    """
    seconds = len(log.times_s)
    starts = np.arange(0, seconds, math.ceil(seconds / MOST_POINTS))
    worst_of = np.fmin if column in _CLEARANCES else np.fmax
    values = worst_of.reduceat(log.columns[column], starts)
    if column in _PROBABILITIES:
        values = 1 / np.maximum(values, _LEAST_DRAWN_PROBABILITY)

    times_s = log.times_s[starts]
    after_gaps = np.flatnonzero(np.abs(np.diff(times_s)) > _GAP_IN_POINTS * seconds / len(starts)) + 1
    return np.insert(times_s, after_gaps, times_s[after_gaps]), np.insert(values, after_gaps, np.nan)


def _draw_risk_scale(axes: Axes, log: VoyageLog) -> None:
    """Draw the limit, and turn the axis over so that more risk is higher."""
    limits = log.setup.config.limits
    limit = limits.touch_probability if log.has("touch_probability") else limits.capsize_probability
    axes.axhline(1 / limit, color="#e30019", lw=1, ls=":", label="limit")
    axes.set(yscale="log", ylim=(3e9, 0.5))
    axes.set_yticks([1, 1e3, 1e6, 1e9], ["1", "1,000", "a million", "a billion"])


def _draw_panel(axes: Axes, log: VoyageLog, label: str) -> None:
    for (column, legend), style in zip(_PANELS[label].items(), _LINE_STYLES, strict=True):
        if log.has(column):
            times_s, values = _curve(log, column)
            axes.plot(times_s.astype("datetime64[s]"), values, lw=1, label=legend, **style)
    if label == _RISK_PANEL:
        _draw_risk_scale(axes, log)
    axes.set_ylabel(label)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    formatter = ConciseDateFormatter(axes.xaxis.get_major_locator())  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_formatter(formatter)


def _chart_svg(log: VoyageLog) -> str | None:
    """Draw each panel for which something is known, or return None if too little is."""
    if not any(log.has(column) for column in _WORTH_A_CHART):
        return None
    labels = [label for label, columns in _PANELS.items() if any(log.has(column) for column in columns)]
    with matplotlib.rc_context(paper.STYLE):
        chart = paper.new_chart(height_in=0.4 + 1.15 * len(labels))
        panels = chart.subplots(len(labels), sharex=True, squeeze=False)[:, 0]
        for axes, label in zip(panels, labels, strict=True):
            _draw_panel(axes, log, label)
        return paper.as_svg(chart)


def _segment_row(name: str, entered_s: float, columns: dict[str, Floats]) -> list[str]:
    """Return the row of one segment, from the columns of the seconds that she spent in it."""
    measured_m = columns["measured_ukc_m"]
    predicted_m = columns["predicted_ukc_m"]
    errors_m = measured_m - predicted_m
    median_error_m = float(np.nanmedian(errors_m)) if np.isfinite(errors_m).any() else None
    worst_risk = float(np.fmax.reduce(columns["touch_probability"]))
    return [
        name,
        format_time(entered_s)[11:16],
        figure_text(np.fmax.reduce(columns["speed_through_water_kn"]), 1),
        figure_text(np.fmin.reduce(measured_m)),
        figure_text(np.fmin.reduce(predicted_m)),
        figure_text(median_error_m),
        chance_text(None if math.isnan(worst_risk) else worst_risk),
    ]


def _segment_table(log: VoyageLog) -> PaperTable:
    segments = np.array([standing.segment for standing in log.standings], dtype=object)
    names_in_order = [name for name in dict.fromkeys(segments) if name]
    rows = []
    for name in names_in_order:
        is_there = segments == name
        columns = {column: values[is_there] for column, values in log.columns.items()}
        rows.append(_segment_row(name, log.times_s[is_there][0], columns))
    header = (
        "Segment",
        "Entered",
        "Most kn",
        "Least measured",
        "Least predicted",
        "Measured less predicted",
        "Worst risk ahead",
    )
    return PaperTable("Under keel in each segment, in metres", header, rows)


def _alert_row(change: Alert) -> list[str]:
    """Return the row for a change of an alert. Its whole text is given when it is raised, and later only its title."""
    time_without_year = format_time(change.changed_s)[5:19].replace("T", " ")
    text = change.text if change.state in (AlertState.UNACKNOWLEDGED, AlertState.ACTIVE) else change.title
    return [time_without_year, change.priority, change.state, text]


def _alert_table(log: VoyageLog) -> PaperTable:
    title = "Alerts"
    if len(log.alerts) > MOST_ALERT_ROWS:
        title += f": the first {MOST_ALERT_ROWS} of {len(log.alerts)} changes; the CSV has all"
    rows = [_alert_row(change) for change in log.alerts[:MOST_ALERT_ROWS]]
    return PaperTable(title, ("Time", "Priority", "State", "Text"), rows, is_words=True)


def _worst_words(log: VoyageLog, column: str) -> str:
    """Return the worst of a risk or of a clearance, with its time and its segment."""
    worst = log.worst(column)
    if worst is None:
        return "not known"
    value = chance_text(worst.value) if column in _PROBABILITIES else f"{figure_text(worst.value)} m"
    text = f"{value} at {format_time(worst.time_s)[11:19]}"
    if worst.segment:
        text += f", when in {worst.segment}"
    return text


def _to_the_second(time_s: float) -> str:
    return format_time(time_s)[:19].replace("T", " ")


def _facts(log: VoyageLog) -> dict[str, str]:
    grounding_unknown_s = sum(standing.ukc_status == "unknown" for standing in log.standings)
    capsize_unknown_s = sum(standing.capsize_status == "unknown" for standing in log.standings)
    return {
        "From": _to_the_second(log.times_s[0]),
        "To": _to_the_second(log.times_s[-1]),
        "Route": log.setup.environment.route_name or "none",
        "Last loading": LoadingFigures.of(log.setup.config.loading).in_words,
        "Worst touch risk": _worst_words(log, "touch_probability"),
        "Worst capsize risk": _worst_words(log, "capsize_probability"),
        "Grounding unknown": words.duration(grounding_unknown_s),
        "Capsize unknown": words.duration(capsize_unknown_s),
    }


def _csv_rows(log: VoyageLog) -> Iterator[list[object]]:
    """Yield a row for each second. If a time comes twice, its alerts go in the first of those rows."""
    alerts_by_time: dict[str, list[str]] = defaultdict(list)
    for change in log.alerts:
        alerts_by_time[format_time(change.changed_s)].append(f"{change.priority} {change.state}: {change.text}")
    for time_s, standing, *values in zip(log.times_s, log.standings, *log.columns.values(), strict=True):
        time = format_time(time_s)
        figures = [None if math.isnan(value) else float(value) for value in values]
        yield [time, *standing, *figures, " | ".join(alerts_by_time.pop(time, []))]


def voyage_report(log: VoyageLog, notes: list[str]) -> Paper:
    """Return the page and the CSV for a voyage. `notes` say what was amiss in its logs."""
    least_clearance = _worst_words(log, "measured_ukc_m")
    html = paper.page(
        log.setup,
        title="Voyage report",
        facts=_facts(log),
        verdict=f"Least measured clearance: {least_clearance}. Raised: {words.counts(log.raised_alerts())}.",
        chart_svg=_chart_svg(log),
        chart_label="Clearance, speed, risk and motion along the voyage",
        tables=[_segment_table(log), _alert_table(log)],
        notes=notes,
    )
    header = ("time", *_Standing._fields, *COLUMNS, "alerts")
    return Paper(html, paper.as_csv(header, _csv_rows(log)))
