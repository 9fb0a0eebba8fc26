"""What `motions` finds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CaseFigures:
    """One row of the table, rounded as it is shown. The fields are, in order, the columns of its CSV and JSON."""

    case: int
    kg_m: float | None
    gm_m: float | None
    hs_m: float | None
    tp_s: float | None
    steepness: float | None
    wave_heading_deg: float
    """0 is following seas and 180 head seas."""
    speed_kn: float | None
    wind_kn: float | None
    roll_std_deg: float | None
    mean_water_m3: float | None
    extreme_roll_deg: float | None
    """This and the next two are the extremes in three hours, and None if she capsized."""
    extreme_over_deck_m: float | None
    extreme_water_m3: float | None
    runs: int
    capsizes: int
    failures: int
    """Runs that passed her failure angle."""
    exposure_s: int
