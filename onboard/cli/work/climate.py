"""The risk to small vessels from a wave record, by month and length (Al-Salem, Al-Nassar and Tayfun)."""

from collections import defaultdict
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Literal

import numpy as np

from keelwatch.drivers.files.waves.sea_files import read_seas
from keelwatch.drivers.files.waves.wave_defaults import SeaDefaults
from keelwatch.models.capsize.breaking import LAWS, fit_climate
from keelwatch.models.numerics.units import Floats
from keelwatch.onboard.cli.results.climate import ClimateStudy, MonthClimate

LEAST_MAXIMA = 5
"""The smallest sample that is fitted. A design choice: fewer points would fit any of the laws."""

# The lengths for which the paper gives its method.
SHORTEST_M = 3
LONGEST_M = 25


def _heights_by_month(paths: list[Path]) -> dict[int, dict[datetime, float]]:
    """Read each Hs above zero, by month of the year and then by time. A time in two files counts once."""
    by_month: dict[int, dict[datetime, float]] = defaultdict(dict)
    for path in paths:
        record = read_seas(path, SeaDefaults(UTC, from_deg=0))
        for time_s, sea in zip(record.times_s, record.seas, strict=True):
            if sea.hs_m > 0:
                time = datetime.fromtimestamp(time_s, UTC)
                by_month[time.month][time] = sea.hs_m
    return by_month


def _maxima_m(heights_m: dict[datetime, float], is_annual: bool) -> Floats:
    """Return the greatest height of each year, or else of each day."""
    maxima_m: dict[int | date, float] = defaultdict(float)
    for time, hs_m in heights_m.items():
        period = time.year if is_annual else time.date()
        maxima_m[period] = max(maxima_m[period], hs_m)
    return np.array(list(maxima_m.values()))


def _fit_month(month: int, heights_m: dict[datetime, float], lengths_m: list[float]) -> MonthClimate:
    """Fit one month. The paper fits each year's greatest Hs; a short record has to make do with each day's."""
    is_annual = len({time.year for time in heights_m}) >= LEAST_MAXIMA
    maxima: Literal["annual", "daily"] = "annual" if is_annual else "daily"
    sample_m = _maxima_m(heights_m, is_annual)
    if len(sample_m) < LEAST_MAXIMA or np.ptp(sample_m) == 0:
        return MonthClimate(month, maxima, len(sample_m))
    fits = tuple(fit_climate(sample_m, law) for law in LAWS)
    best_fit = max(fits, key=lambda fit: fit.r_squared)
    risks = tuple(best_fit.risk(length_m) for length_m in lengths_m)
    return MonthClimate(month, maxima, len(sample_m), fits, best_fit, risks)


def study_climate(paths: list[Path], lengths_m: list[float]) -> ClimateStudy:
    """Fit each month in the sea files, and find the risk to a vessel of each length."""
    by_month = _heights_by_month(paths)
    months = [_fit_month(month, by_month[month], lengths_m) for month in sorted(by_month)]
    notes = ["The chance that ONE wave is over the capsizing height, steep or not; for open boats like those tested"]
    if any(month.maxima == "daily" for month in months):
        notes.append(f"Months with under {LEAST_MAXIMA} years are fitted to daily maxima, which gives a lower risk")
    if not all(SHORTEST_M <= length_m <= LONGEST_M for length_m in lengths_m):
        notes.append(f"The method holds for lengths of {SHORTEST_M} to {LONGEST_M} m only")
    return ClimateStudy(lengths_m, months, notes)
