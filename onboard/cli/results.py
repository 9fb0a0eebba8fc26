"""The results of plan, windows and stability as lines for people."""

from keelwatch.drivers.json_text import Message
from keelwatch.onboard.advice import words
from keelwatch.onboard.cli.terminal import bands_words, status_words

_ERRORS = {"hs": "wave height", "period": "wave period", "direction": "wave direction", "response": "ship response"}


def _notes(advice: Message) -> list[str]:
    return [f"Note: {note}" for note in advice["notes"]]


def _minute(time: str) -> str:
    return f"{time[:10]} {time[11:16]}"


def _segment_lines(ukc: Message) -> list[str]:
    width = max(len("Segment"), *(len(segment["name"]) for segment in ukc["segments"]))
    lines = [f"{'Segment':{width}}  After min  Speed kn  Static m  Squat m  Heel m  Waves m  Risk"]
    for segment, leg in zip(ukc["segments"], ukc["plan"]["legs"] if ukc["plan"] else ukc["segments"], strict=True):
        line = f"{segment['name']:{width}}  {segment['time_to_s'] / 60:9.0f}  {leg['speed_kn']:8.1f}"
        if segment["touch_probability"] is None:
            lines.append(f"{line}  unknown")
            continue
        figures = "{static_ukc_m:8.2f}  {squat_m:7.2f}  {heel_m:6.2f}  {wave_allowance_m:7.2f}".format_map(segment)
        held = f"; held by the {words.LIMITS[leg['limited_by']]}" if leg.get("limited_by") else ""
        lines.append(f"{line}  {figures}  {words.odds(segment['touch_probability'])} ({segment['keel_point']}){held}")
    return lines


def plan_lines(result: Message) -> list[str]:
    ukc = result["ukc"]
    verdict = f"Grounding {status_words(ukc, ukc['touch_probability'])}"
    if not ukc["segments"]:
        return [verdict]
    pace = f"at {ukc['speed_kn']:g} kn" if ukc["speed_kn"] is not None else "at the speeds below"
    lines = [f"Departing {_minute(result['depart'])} UTC {pace}, arriving {_minute(result['arrive'])}"]
    if ukc["plan"] and ukc["plan"]["safe"] and not ukc["safe_speeds_kn"]:
        lines.append(f"{verdict}; no one steady speed is safe")
    else:
        advised = "" if ukc["advised_speed_kn"] is None else f"; advised steady speed {ukc['advised_speed_kn']:g} kn"
        lines.append(f"{verdict}, {bands_words(ukc)}{advised}")
    if ukc["wait_s"] is not None:
        lines.append(f"Wait {words.duration(ukc['wait_s'])} for a safe departure")
    if soft := ukc["limits"].get("penetration_probability"):
        lines.append(f"Going too deep into the soft bed: {words.odds(soft['value'])}")
    if ukc["binding"]:
        lines.append(f"{'Broken' if ukc['status'] == 'alarm' else 'Binding'}: the {words.LIMITS[ukc['binding']]}")
    if shares := [
        f"{_ERRORS.get(name, name)} {share:.0%}" for name, share in ukc["error_shares"].items() if share >= 0.1
    ]:
        lines.append(f"Uncertainty that drives the risk: {', '.join(shares)}")
    return [*lines, "", *_segment_lines(ukc), *_notes(ukc)]


def _draught(entry: Message) -> str:
    return "    -" if entry["greatest_draught_m"] is None else f"{entry['greatest_draught_m']:5.2f}"


def window_lines(result: Message, every_step: bool) -> list[str]:
    lines = [
        f"Departures at a draught of {result['draught_m']:g} m, in UTC",
        "",
        f"{'From':16}  {'To':16}  State    Greatest draught, m",
    ]
    for period in result["periods"]:
        at = f" at {_minute(period['greatest_draught_at'])}" if period["greatest_draught_at"] else ""
        lines.append(f"{_minute(period['from'])}  {_minute(period['to'])}  {period['state']:7}  {_draught(period)}{at}")
    if every_step:
        lines += ["", f"{'Departure':16}  State    Draught m  Speed kn  Risk"]
        for step in result["steps"]:
            lines.append(f"{_minute(step['time'])}  {step['state']:7}  {_draught(step):>9}")
            if speeds := step["speeds_kn"]:
                pace = "-".join(dict.fromkeys(f"{speed:.3g}" for speed in (min(speeds), max(speeds))))
                broken = f"; breaks the {words.LIMITS[step['broken']]}" if step["broken"] else ""
                lines[-1] += f"  {pace:>8}  {words.odds(step['touch_probability'])}{broken}"
    lines.append("")
    if result["greatest_draught_at"]:
        lines.append(
            f"Greatest draught {_draught(result).strip()} m, departing {_minute(result['greatest_draught_at'])}"
        )
    return lines + _notes(result)


def _measure_lines(result: Message) -> list[str]:
    measures, basin = result["capsize"]["measures"], result["basin"]
    water, breaking = measures["green_water"], measures["breaking_wave"]
    lines = [
        f"Deck wetness: {water['side_wetness_per_h']:.0f} an hour midships, {water['bow_wetness_per_h']:.0f} at the bow"
    ]
    if water["extreme_roll_deg"] is None:
        lines.append(f"Extremes in 3 h: none, as she capsized in {water['capsized_share']:.0%} of the runs")
    else:
        volume = "" if water["extreme_volume_m3"] is None else f", {water['extreme_volume_m3']:g} m³ on deck"
        edge = f"{abs(water['extreme_over_deck_m']):.1f} m {'above' if water['extreme_over_deck_m'] > 0 else 'below'}"
        lines.append(f"Extremes in 3 h: roll {water['extreme_roll_deg']:.0f}°, sea {edge} the deck edge{volume}")
    lines.append(
        f"Safe basin: survives regular beam waves of {basin['greatest_wave_survived_m']:.1f} m from rest; "
        f"{measures['basin_survival_probability']:.1%} survival in those of height Hs"
    )
    for each in result["reliability"]:
        wind = f" of {result['criterion_wind_kn']:.0f} kn" * (each["arm"] == "beam wind")
        odds = words.odds(each["advanced"]["probability"])
        lines.append(
            f"Failing the {each['condition']} criterion, {each['arm']}{wind}: {odds} (β {each['advanced']['beta']:.2f})"
        )
    outside = f" (outside the tested hulls: {'; '.join(breaking['outside_range'])})" * bool(breaking["outside_range"])
    return [*lines, f"Breaking wave on the beam: {words.odds(breaking['probability'])}{outside}"]


def _polar_lines(points: list[Message]) -> list[str]:
    knots = sorted({point["speed_kn"] for point in points})
    lines = ["", "Heading" + "".join(f"{speed_kn:7g} kn" for speed_kn in knots) + "  Zones"]
    for heading_deg in sorted({point["heading_deg"] for point in points}):
        row = [point for point in points if point["heading_deg"] == heading_deg]
        zones = ", ".join(dict.fromkeys(zone.replace("_", " ") for point in row for zone in point["zones"]))
        lines.append(
            f"   {heading_deg:03.0f}°" + "".join(f"{point['probability']:10.0e}" for point in row) + f"  {zones}"
        )
    return lines if points else []


def stability_lines(result: Message) -> list[str]:
    capsize = result["capsize"]
    lines = [f"Capsize {status_words(capsize, capsize['probability'])} in {capsize['exposure_s'] // 60} min"]
    if capsize["probability"] is None:
        return lines
    if capsize["interval"][0] > 1e-9:
        lines[0] += ", between {} and {}".format(*map(words.odds, capsize["interval"]))
    lines.append(
        f"Roll period {result['roll_period_s']:.1f} s; a roll of {result['failure_angle_deg']:.0f}° counts as capsize"
    )
    lines.append(f"Rolling past {result['roll_limit_deg']:g}°: {words.odds(capsize['roll_limit_probability'])}")
    if capsize["zones"]:
        lines.append(f"In the zone of {' and '.join(capsize['zones']).replace('_', ' ')}")
    if safer := capsize["safer"]:
        lines.append(
            f"Safer: {safer['heading_deg']:03.0f}° at {safer['speed_kn']:g} kn ({words.odds(safer['probability'])})"
        )
        if safer["worse_on_the_way_deg"] is not None:
            lines[-1] += f"; the turn passes through worse at {safer['worse_on_the_way_deg']:03.0f}°"
    others = ["", "Other measures, each with a meaning of its own:", *(f"  {line}" for line in _measure_lines(result))]
    return lines + others + _polar_lines(capsize["polar"]) + _notes(capsize)
