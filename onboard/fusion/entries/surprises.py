"""How far an entry is from what is in force, in a direction that can lower a risk. docs/bridge.md has the table.

Every limit here is a design choice. Those for a notable change are set under what can turn a hundred times a risk's
limit into ok: about 0.4 m of water, or a third of the wave height. Those for a gross change catch a slipped decimal
point, feet given for metres and most swapped digits.
"""

from dataclasses import dataclass

from keelwatch.drivers.nmea0183.fields import FOOT_M
from keelwatch.onboard.config.loadings import LoadingFigures
from keelwatch.onboard.fusion.entries.figures import SeaFigures

NOTABLE_WATER_M = 0.35
GROSS_WATER_M = 0.85
"""More water under her keel, from the tide or from her draught. Swapped digits differ by at least 0.9 m."""

GROSS_RISE_M = 1.5
"""The tide does rise by more than `GROSS_WATER_M` between two readings. Up to this, that is gross only as a slip."""

NEAR_SLIP_M = 0.12
"""A level looks like a slip if it is this near to the one in force, typed with that slip."""

GROSS_DRAUGHT_FRACTION = 0.25
"""For a boat that draws little."""

GROSS_SHORTFALL_M = 3.0
"""Under a predicted tide. That raises the risk, but is more likely a wrong sign or datum than a surge."""

NOTABLE_HEIGHT_RATIO = 1.3
GROSS_HEIGHT_RATIO = 2.0
LEAST_GROSS_HEIGHT_M = 0.35
"""A slight sea may well fall to less than half."""

NOTABLE_PERIOD_RATIO = 1.15
GROSS_PERIOD_RATIO = 2.0
NOTABLE_VEER_DEG = 25.0

NOTABLE_GM_RATIO = 1.3
GROSS_GM_RATIO = 2.0


@dataclass(frozen=True)
class Surprise:
    """A notable one is held only if it lowers a risk that is near or over its limit. A gross one is held anyway."""

    what: str
    is_gross: bool


def tide_surprise(old_m: float, new_m: float) -> Surprise | None:
    """Return the surprise of a higher level."""
    rise_m = new_m - old_m
    if not rise_m > NOTABLE_WATER_M:
        return None
    what = f"a level of {new_m:.2f} m is {rise_m:.2f} m above the {old_m:.2f} m in force"
    is_gross = rise_m > GROSS_RISE_M or (rise_m > GROSS_WATER_M and _looks_like_slip(old_m, new_m))
    return Surprise(what, is_gross)


def _looks_like_slip(old_m: float, new_m: float) -> bool:
    """Tell whether a level could be the old one with a slipped point, in feet, swapped or without its sign."""
    metres, decimetres = divmod(round(10 * old_m), 10)
    slips_m = (10 * old_m, old_m / FOOT_M, decimetres + metres / 10, -old_m)
    return any(abs(slip_m - new_m) <= NEAR_SLIP_M for slip_m in slips_m)


def shortfall_surprise(predicted_m: float, new_m: float) -> Surprise | None:
    """Return the surprise of a level far under the prediction."""
    shortfall_m = predicted_m - new_m
    if not shortfall_m > GROSS_SHORTFALL_M:
        return None
    return Surprise(f"a level of {new_m:.2f} m is {shortfall_m:.2f} m under the prediction", is_gross=True)


def height_surprise(old: SeaFigures, new: SeaFigures) -> Surprise | None:
    """Return the surprise of a lower sea."""
    if old.hs_m <= NOTABLE_HEIGHT_RATIO * new.hs_m:
        return None
    is_gross = old.hs_m > GROSS_HEIGHT_RATIO * new.hs_m and old.hs_m - new.hs_m > LEAST_GROSS_HEIGHT_M
    return Surprise(f"a sea of {new.hs_m:g} m is much lower than the {old.hs_m:g} m before it", is_gross)


def period_surprise(old: SeaFigures, new: SeaFigures, has_channel: bool) -> Surprise | None:
    """Return the surprise of another period. A far shorter one is gross, since it hides a swell from her keel."""
    ratio = max(old.tp_s, new.tp_s) / min(old.tp_s, new.tp_s)
    if ratio <= NOTABLE_PERIOD_RATIO:
        return None
    is_gross = has_channel and old.tp_s > GROSS_PERIOD_RATIO * new.tp_s and not has_risen(old, new)
    return Surprise(f"a period of {new.tp_s:g} s is far from the {old.tp_s:g} s before it", is_gross)


def direction_surprise(old: SeaFigures, new: SeaFigures) -> Surprise | None:
    """Return the surprise of a sea from another direction."""
    veer_deg = abs((new.from_deg - old.from_deg + 180) % 360 - 180)
    if veer_deg <= NOTABLE_VEER_DEG:
        return None
    what = f"a sea from {new.from_deg:03.0f}° is far from the {old.from_deg:03.0f}° before it"
    return Surprise(what, is_gross=False)


def merging_surprise(old_systems: int, new_systems: int) -> Surprise | None:
    """Return the surprise of fewer wave systems in place of several, which can drop a swell."""
    if old_systems <= max(new_systems, 1):
        return None
    return Surprise(f"it takes the place of {old_systems} wave systems", is_gross=False)


def has_risen(old: SeaFigures, new: SeaFigures) -> bool:
    """Tell whether a sea is notably higher than another."""
    return new.hs_m > NOTABLE_HEIGHT_RATIO * old.hs_m


def draught_surprises(old: LoadingFigures, new: LoadingFigures) -> list[Surprise]:
    """Return the surprise of a smaller draught at each end."""
    ends = (("fore", old.draught_fore_m, new.draught_fore_m), ("aft", old.draught_aft_m, new.draught_aft_m))
    surprises = []
    for end, old_m, new_m in ends:
        less_m = old_m - new_m
        is_gross = less_m > min(GROSS_WATER_M, GROSS_DRAUGHT_FRACTION * old_m)
        if is_gross or less_m > NOTABLE_WATER_M:
            what = f"a draught of {new_m:g} m {end} is {less_m:.2f} m less than the {old_m:g} m before it"
            surprises.append(Surprise(what, is_gross))
    return surprises


def stiffness_surprise(old: LoadingFigures, new: LoadingFigures) -> Surprise | None:
    """Return the surprise of a greater GM."""
    if new.gm_m <= NOTABLE_GM_RATIO * old.gm_m:
        return None
    what = f"a GM of {new.gm_m:g} m is much more than the {old.gm_m:g} m before it"
    return Surprise(what, new.gm_m > GROSS_GM_RATIO * old.gm_m)


def tenderness_surprise(old: LoadingFigures, new: LoadingFigures) -> Surprise | None:
    """Return the surprise of a far smaller GM, which can take her roll out of resonance and lift her bilges."""
    if old.gm_m <= GROSS_GM_RATIO * new.gm_m:
        return None
    return Surprise(f"a GM of {new.gm_m:g} m is much less than the {old.gm_m:g} m before it", is_gross=False)
