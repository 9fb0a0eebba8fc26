"""climate: the risk to small vessels from a wave record, by month and length."""

import calendar
from collections import defaultdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.waves.sea_files import read_seas
from keelwatch.drivers.files.waves.wave_defaults import SeaDefaults
from keelwatch.drivers.json_text import Message, to_json
from keelwatch.models.capsize.breaking import LAWS, fit_climate
from keelwatch.onboard.cli.options import Json
from keelwatch.onboard.cli.render.terminal import say
from keelwatch.onboard.messages.state import probability

USUAL_LENGTHS_M = (3, 5, 8, 12, 16, 20, 25)
LEAST_MAXIMA = 5


def _month(month: int, heights_m: dict[datetime, float], lengths_m: list[float]) -> Message:
    """The paper fits each year's greatest Hs of the month. A short record has to make do with each day's."""
    is_annual = len({time.year for time in heights_m}) >= LEAST_MAXIMA
    maxima_m: dict[object, float] = defaultdict(float)
    for time, hs_m in heights_m.items():
        key = time.year if is_annual else time.date()
        maxima_m[key] = max(maxima_m[key], hs_m)
    sample_m = np.array(list(maxima_m.values()))
    found: Message = {"month": month, "maxima": "annual" if is_annual else "daily", "count": len(sample_m)}
    if len(sample_m) < LEAST_MAXIMA or np.ptp(sample_m) == 0:
        return found | {"law": None, "fits": [], "risks": None}
    fits = [fit_climate(sample_m, law) for law in LAWS]
    best = max(fits, key=lambda fit: fit.r_squared)
    return found | {
        "law": best.law,
        "fits": [vars(fit) for fit in fits],
        "risks": [probability(best.risk(m)) for m in lengths_m],
    }


def climate(
    paths: Annotated[list[Path], typer.Argument(metavar="SEA_FILE...", show_default=False)],
    length: Annotated[list[float] | None, typer.Option(metavar="M", help="A vessel length; may be repeated.")] = None,
    as_json: Json = False,
) -> None:
    """Fit the wave climate of each month, and give the chance that one wave capsizes a small vessel."""
    lengths_m = length or list(map(float, USUAL_LENGTHS_M))
    if not all(0 < length_m <= 500 for length_m in lengths_m):
        raise InputError("--length must be above 0 and at most 500 m")
    by_month: dict[int, dict[datetime, float]] = defaultdict(dict)
    for record in (read_seas(path, SeaDefaults(UTC, from_deg=0)) for path in paths):
        for time_s, sea in zip(record.times_s, record.seas, strict=True):
            if sea.hs_m > 0:
                time = datetime.fromtimestamp(time_s, UTC)
                by_month[time.month][time] = sea.hs_m
    months = [_month(month, by_month[month], lengths_m) for month in sorted(by_month)]
    notes = ["The chance that ONE wave is over the capsizing height, steep or not; for open boats like those tested"]
    if any(month["maxima"] == "daily" for month in months):
        notes.append(f"Months with under {LEAST_MAXIMA} years are fitted to daily maxima, which gives a lower risk")
    if not all(3 <= length_m <= 25 for length_m in lengths_m):
        notes.append("The method holds for lengths of 3 to 25 m only")
    if as_json:
        say(to_json({"lengths_m": lengths_m, "months": months, "notes": notes}))
        return
    say("Month  Maxima      Law           R²" + "".join(f"{length_m:8g} m" for length_m in lengths_m))
    for month in months:
        line = f"{calendar.month_abbr[month['month']]:5}  {month['count']:3} {month['maxima']:6}  "
        if month["law"] is None:
            say(f"{line}too few to fit")
            continue
        fit = max(each["r_squared"] for each in month["fits"])
        say(f"{line}{month['law']:10} {fit:5.3f}" + "".join(f"{100 * risk:8.4f} %" for risk in month["risks"]))
    say("\n".join(f"Note: {note}" for note in notes))
