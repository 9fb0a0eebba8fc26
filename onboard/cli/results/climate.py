"""What `climate` finds."""

from dataclasses import dataclass
from typing import Literal

from keelwatch.models.capsize.breaking import Climate


@dataclass(frozen=True)
class MonthClimate:
    """The extreme wave heights of one month of the year."""

    month: int
    """1 is January."""
    maxima: Literal["annual", "daily"]
    """Whether the sample is the month's greatest Hs in each year, or on each day."""
    count: int
    fits: tuple[Climate, ...] = ()
    best_fit: Climate | None = None
    """None if the sample was too small to fit."""
    risks: tuple[float, ...] = ()
    """By the best fit, the chance that one wave capsizes a vessel of each length."""


@dataclass(frozen=True)
class ClimateStudy:
    """The risk to small vessels in each month that a wave record covers."""

    lengths_m: list[float]
    months: list[MonthClimate]
    notes: list[str]
