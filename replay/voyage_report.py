"""What was measured, predicted and advised along a voyage."""

import math
from array import array
from collections import Counter
from collections.abc import Iterable

import matplotlib
import numpy as np
from matplotlib.dates import ConciseDateFormatter

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.json_text import Message
from keelwatch.drivers.times import format_time
from keelwatch.models.numerics.units import Floats
from keelwatch.onboard.advice import words
from keelwatch.onboard.engine.advisor import Cycle
from keelwatch.onboard.messages.state import is_raised
from keelwatch.onboard.setup.setup import Setup
from keelwatch.replay import paper
from keelwatch.replay.paper import Paper, PaperTable, chance, figure

MOST_POINTS, MOST_ALERT_ROWS = 1500, 300
_INPUTS = "latitude_deg", "longitude_deg", "speed_through_water_kn", "measured_ukc_m", "hs_m", "roll_deg"
_CHECKS = "predicted_ukc_m", "predicted_motion_m", "measured_motion_m"
COLUMNS = *_INPUTS, *_CHECKS, "advised_speed_kn", "touch_probability", "capsize_probability"


class VoyageLog:
    """Keeps a few figures of each second, and each change of an alert."""

    def __init__(self, cycles: Iterable[Cycle]) -> None:
        times_s, figures, setup = array("d"), array("d"), None
        self.words: list[tuple[str, str, str]] = []
        self.alerts: list[Message] = []
        known: dict[tuple[str, str, str], tuple[str, str, str]] = {}
        for cycle in cycles:
            state, ukc, setup = cycle.state, cycle.state["ukc"], cycle.view.setup
            values = [*(state["inputs"][name]["value"] for name in _INPUTS), *map((ukc["checks"] or {}).get, _CHECKS)]
            values += ukc["advised_speed_kn"], ukc["touch_probability"], state["capsize"]["probability"]
            times_s.append(cycle.view.utc_s)
            figures.extend(math.nan if value is None else value for value in values)
            place = state["channel"]["nearest_segment"] if state["channel"] and state["channel"]["zone"] == "in" else ""
            said = place, ukc["status"], state["capsize"]["status"]
            self.words.append(known.setdefault(said, said))
            self.alerts += cycle.alerts
        if setup is None:
            raise InputError("there is not one whole second to report on. Give a longer log")
        self.setup: Setup = setup
        self.times_s = np.array(times_s)
        self.columns: dict[str, Floats] = dict(zip(COLUMNS, np.reshape(figures, (-1, len(COLUMNS))).T, strict=True))

    def extreme(self, name: str, least: bool = False) -> tuple[float, str] | None:
        """With its time, and its segment."""
        if np.isnan(values := self.columns[name]).all():
            return None
        index = int(np.nanargmin(values) if least else np.nanargmax(values))
        place = self.words[index][0]
        return float(values[index]), f"at {format_time(self.times_s[index])[11:19]}" + f", when in {place}" * bool(
            place
        )

    def summary(self) -> Message:
        names = {"least_measured_ukc_m": "measured_ukc_m", "least_predicted_ukc_m": "predicted_ukc_m"}
        names |= {f"greatest_{name}": name for name in COLUMNS[-2:]}
        found = {key: self.extreme(name, key.startswith("least")) for key, name in names.items()}
        raised = Counter(each["priority"] for each in self.alerts if is_raised(each))
        span = {"start": format_time(self.times_s[0]), "end": format_time(self.times_s[-1]), "seconds": len(self.words)}
        return span | {key: each and each[0] for key, each in found.items()} | {"alerts": dict(raised)}


def _chart(log: VoyageLog) -> str:
    """A long voyage is thinned by keeping the worst of each stretch. A gap in the record is a gap in the lines."""
    starts = np.arange(0, len(log.times_s), math.ceil(len(log.times_s) / MOST_POINTS))
    breaks = np.flatnonzero(np.abs(np.diff(log.times_s[starts])) > 10 * len(log.times_s) / len(starts)) + 1
    times, limits = log.times_s[starts].astype("datetime64[s]"), log.setup.config.limits
    panels = {
        "Under keel, m": {"measured_ukc_m": "measured", "predicted_ukc_m": "predicted"},
        "Speed, kn": {"speed_through_water_kn": "through water", "advised_speed_kn": "advised"},
        "Risk, 1 in": {"touch_probability": "touch", "capsize_probability": "capsize"},
        "Keel motion, m RMS": {"measured_motion_m": "measured", "predicted_motion_m": "predicted"},
    }
    panels = {label: lines for label, lines in panels.items() if any(map(log.extreme, lines))}
    with matplotlib.rc_context(paper.STYLE):
        chart = paper.new_figure(0.4 + 1.15 * len(panels))
        for axes, (label, lines) in zip(
            chart.subplots(len(panels), sharex=True, squeeze=False)[:, 0], panels.items(), strict=True
        ):
            for (name, legend), style in zip(
                lines.items(), ({"color": "k"}, {"color": "#2a6fb0", "ls": "--"}), strict=True
            ):
                values = (np.fmin if "ukc" in name else np.fmax).reduceat(log.columns[name], starts)
                values = 1 / np.maximum(values, 1e-9) if "probability" in name else values
                if log.extreme(name):
                    axes.plot(
                        np.insert(times, breaks, times[breaks]),
                        np.insert(values, breaks, np.nan),
                        lw=1,
                        label=legend,
                        **style,
                    )
            if label.startswith("Risk"):
                limit = limits.touch_probability if log.extreme("touch_probability") else limits.capsize_probability
                axes.axhline(1 / limit, color="#e30019", lw=1, ls=":", label="limit")
                axes.set(yscale="log", ylim=(3e9, 0.5))
                axes.set_yticks([1, 1e3, 1e6, 1e9], ["1", "1,000", "a million", "a billion"])
            axes.set_ylabel(label)
            axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
            axes.xaxis.set_major_formatter(ConciseDateFormatter(axes.xaxis.get_major_locator()))  # type: ignore[no-untyped-call]
        return paper.svg(chart)


def _segments(log: VoyageLog) -> PaperTable:
    places, rows = np.array([said[0] for said in log.words], dtype=object), []
    for name in filter(None, dict.fromkeys(places)):
        of = {key: values[places == name] for key, values in log.columns.items()}
        errors_m, risk = of["measured_ukc_m"] - of["predicted_ukc_m"], float(np.fmax.reduce(of["touch_probability"]))
        error_m = float(np.nanmedian(errors_m)) if np.isfinite(errors_m).any() else None
        least = (figure(float(np.fmin.reduce(of[key]))) for key in ("measured_ukc_m", "predicted_ukc_m"))
        time, speed = format_time(log.times_s[places == name][0])[11:16], np.fmax.reduce(of["speed_through_water_kn"])
        rows.append([name, time, figure(speed, 1), *least, figure(error_m), chance(risk if risk >= 0 else None)])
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


def voyage_report(log: VoyageLog, notes: list[str]) -> Paper:
    summary = log.summary()

    def extreme(name: str, is_risk: bool) -> str:
        found = log.extreme(name, least=not is_risk)
        return f"{chance(found[0]) if is_risk else f'{figure(found[0])} m'} {found[1]}" if found else "not known"

    facts = {
        "From": summary["start"][:19].replace("T", " "),
        "To": summary["end"][:19].replace("T", " "),
        "Route": log.setup.environment.route_name or "none",
        "Last loading": log.setup.config.loading.in_words,
        "Worst touch risk": extreme("touch_probability", True),
        "Worst capsize risk": extreme("capsize_probability", True),
        "Grounding unknown": words.duration(sum(said[1] == "unknown" for said in log.words)),
        "Capsize unknown": words.duration(sum(said[2] == "unknown" for said in log.words)),
    }
    rows = [
        [
            each["time"][5:19].replace("T", " "),
            each["priority"],
            each["state"],
            each["text"] if each["state"] in ("unacknowledged", "active") else each["title"],
        ]
        for each in log.alerts
    ]
    title = "Alerts" + f": the first {MOST_ALERT_ROWS} of {len(rows)} changes; the CSV has all" * (
        len(rows) > MOST_ALERT_ROWS
    )
    tables = (
        _segments(log),
        PaperTable(title, ("Time", "Priority", "State", "Text"), rows[:MOST_ALERT_ROWS], is_words=True),
    )
    raised = words.counts(summary["alerts"])
    html = paper.page(
        log.setup,
        title="Voyage report",
        facts=facts.items(),
        verdict=f"Least measured clearance: {extreme('measured_ukc_m', False)}. Raised: {raised}.",
        chart=any(map(log.extreme, (*_INPUTS[2:4], *COLUMNS[-2:]))) and _chart(log),
        chart_label="Clearance, speed, risk and motion along the voyage",
        notes=notes,
        tables=[table for table in tables if table.rows],
    )
    told: dict[str, list[str]] = {}
    for each in log.alerts:
        told.setdefault(each["time"], []).append(f"{each['priority']} {each['state']}: {each['text']}")
    records = (
        [
            time := format_time(time_s),
            *said,
            *(None if math.isnan(v) else float(v) for v in values),
            " | ".join(told.pop(time, ())),
        ]
        for time_s, said, *values in zip(log.times_s, log.words, *log.columns.values(), strict=True)
    )
    return Paper(html, paper.as_csv(("time", "segment", "ukc_status", "capsize_status", *COLUMNS, "alerts"), records))
