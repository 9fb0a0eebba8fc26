"""The passage plan for the exchange between master and pilot, on one page."""

from typing import Any

import matplotlib
import numpy as np

from keelwatch.drivers.files.written_times import parse_time
from keelwatch.drivers.json_text import Message
from keelwatch.drivers.times import format_time
from keelwatch.models.numerics.units import NAUTICAL_MILE_M, Floats
from keelwatch.onboard.advice import words
from keelwatch.onboard.fusion.sea_and_tide import configured_sea
from keelwatch.onboard.setup.setup import Setup
from keelwatch.replay import paper
from keelwatch.replay.paper import Paper, PaperTable, chance, figure, under_keel_m

MOST_ROWS = 12
_FIGURES = "water_depth_m", "tide_m", "static_ukc_m", "squat_m", "heel_m", "wave_allowance_m"


def _profile(segments: list[Message]) -> str:
    def column(name: str) -> Floats:
        return np.repeat(np.array([each[name] for each in segments], dtype=float), 2)

    miles = (column("distance_m") + column("length_m") * np.tile([0, 1], len(segments))) / NAUTICAL_MILE_M
    bed_m = column("tide_m") - column("water_depth_m")
    keel_m = bed_m + column("static_ukc_m")
    sunk_m = keel_m - column("squat_m") - column("heel_m")
    lowest_m = sunk_m - column("wave_allowance_m")
    bottom_m = max(np.nanmin(np.fmin(bed_m, lowest_m)), min(np.nanmin(lowest_m), np.nanmax(bed_m)) - 3) - 0.4
    with matplotlib.rc_context(paper.STYLE):
        axes = (chart := paper.new_figure(2.0)).add_subplot()
        axes.plot(miles, keel_m, "k", label="keel at rest")
        axes.fill_between(miles, keel_m, sunk_m, color="#5c7c9c", lw=0, label="squat and heel")
        axes.fill_between(
            miles, sunk_m, lowest_m, fc="#dcebf7", ec="#5c7c9c", hatch="////", lw=0, label="wave allowance"
        )
        axes.fill_between(miles, bed_m, bottom_m - 1e4, color="#b9a583", alpha=0.8, lw=0, label="bed")
        top_m = np.nanmax(np.fmax(keel_m, bed_m)) + 0.3
        axes.set(xlim=miles[[0, -1]], ylim=(bottom_m, top_m), xlabel="NM along the route", ylabel="m above chart datum")
        chart.legend(loc="outside upper center", ncols=4, frameon=False)
        return paper.svg(chart)


def _verdict(ukc: Message) -> str:
    if ukc["touch_probability"] is None:
        return f"UNKNOWN: {ukc['reason']}. Do not rely on this plan."
    leg = max(ukc["segments"], key=lambda each: (each["touch_probability"] or 0, -(each["spare_m"] or 0)))
    broken = f" Breaks the {words.LIMITS[ukc['binding']]}." if ukc["status"] == "alarm" and ukc["binding"] else ""
    wait = f" Wait {words.duration(ukc['wait_s'])}." if ukc["wait_s"] else ""
    word = {"ok": "WITHIN LIMITS", "warning": "NEAR A LIMIT", "alarm": "NOT SAFE"}[ukc["status"]]
    return (
        f"{word}: chance of touching {chance(ukc['touch_probability'])}.{broken}{wait} Tightest at {leg['name']}: "
        f"{figure(under_keel_m(leg))} m under the keel, "
        f"to cover a wave allowance of {figure(leg['wave_allowance_m'])} m and the errors."
    )


def passage_plan(setup: Setup, result: Message, reverse: bool) -> Paper:
    ukc, depart_s = result["ukc"], parse_time(result["depart"], None)
    segments, sea = ukc["segments"], configured_sea(setup, depart_s).value
    orders = ukc["plan"]["legs"] if ukc["plan"] else segments
    records: list[list[Any]] = [
        [
            each["name"],
            format_time(depart_s + each["time_to_s"]),
            order["speed_kn"],
            *(each[key] for key in _FIGURES),
            under_keel_m(each),
            each["touch_probability"],
        ]
        for each, order in zip(segments, orders, strict=True)
    ]
    tightest = sorted(records, key=lambda record: (-(record[-1] or 1), record[-2] or 0))[:MOST_ROWS]
    rows = [
        [
            name[:32] + "…" * (len(name) > 32),
            time[11:16],
            figure(knots, 1),
            *map(figure, (*metres[:-2], metres[-1], metres[-2])),
            chance(risk),
        ]
        for name, time, knots, *metres, risk in (record for record in records if record in tightest)
    ]
    header = "Segment", "Enter", "kn", "Water", "Tide", "Static", "Squat", "Heel", "Under keel", "Waves", "Touch"
    title = "Segments, in metres" + f": the {MOST_ROWS} tightest of {len(records)}; the CSV has all" * (
        len(records) > MOST_ROWS
    )
    bands = ", ".join(f"{low:g} to {high:g}" for low, high in ukc["safe_speeds_kn"])
    facts = {
        "Route": f"{setup.environment.route_name}{', reversed' * reverse}",
        "Loading": setup.config.loading.in_words,
        "Depart": result["depart"][:16].replace("T", " "),
        "Arrive": (result["arrive"] or "unknown")[:16].replace("T", " "),
        "Sea": f"Hs {sea.hs_m:.1f} m, Tp {sea.tp_s:.0f} s, from {words.bearing(sea.from_rad)}" if sea else "unknown",
        "Safe steady speeds": f"{bands} kn" if bands else "none",
        "Limit": chance(setup.config.limits.touch_probability),
        "Datum": (setup.config.tide and setup.config.tide.datum) or "the chart's",
    }
    html = paper.page(
        setup,
        title="Passage plan",
        facts=facts.items(),
        verdict=_verdict(ukc),
        chart=segments and _profile(segments),
        chart_label="The bed and her keel along the route",
        tables=[PaperTable(title, header, rows)] * bool(rows),
        notes=ukc["notes"],
        is_signed=True,
    )
    columns = "segment", "enter", "speed_kn", *_FIGURES, "under_keel_m", "touch_probability"
    return Paper(html, paper.as_csv(columns, records))
