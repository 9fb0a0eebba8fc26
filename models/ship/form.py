"""A plausible hull from the main particulars."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from keelwatch.models.numerics.units import Floats
from keelwatch.models.ship.hull import Hull, Particulars

STATIONS = 65
WETTED_LEVELS = 33
TOPSIDE_LEVELS = 8
LEAST_SECTION_FULLNESS = 0.3


@dataclass(frozen=True)
class Form:
    """The shape beyond the main particulars."""

    moulded_depth_m: float
    waterplane_coefficient: float
    midship_coefficient: float
    buoyancy_forward_m: float


def usual_waterplane_coefficient(block_coefficient: float) -> float:
    """The regression 0.262 + 0.81 Cp for ships with a transom, held lower for the fullest."""
    prismatic = block_coefficient / usual_midship_coefficient(block_coefficient)
    return min(0.262 + 0.81 * prismatic, 0.38 + 0.62 * block_coefficient)


def usual_midship_coefficient(block_coefficient: float) -> float:
    """The regression 1 / (1 + (1 − Cb)^3.5)."""
    return float(1 / (1 + (1 - block_coefficient) ** 3.5))


def usual_buoyancy_forward_m(ship: Particulars) -> float:
    """The regression (−0.135 + 0.194 Cp) L, held within 3 % of the length and within what a full hull can reach."""
    prismatic = ship.block_coefficient / usual_midship_coefficient(ship.block_coefficient)
    reach = min(0.03, 0.15 * (1 - prismatic))
    return ship.length_m * min(max(-0.135 + 0.194 * prismatic, -reach), reach)


def _taper(along: Floats, fullness: float, skew: float) -> Floats:
    """A curve over [−1, 1] that is 1 midships and 0 at the ends, with mean near `fullness`; skew fills the bow."""
    half_mean = np.clip(fullness * (1 + (1 - fullness) * skew * np.sign(along)), 0.2, 0.999)
    full = 1 - np.abs(along) ** (half_mean / (1 - half_mean))
    fine = (1 - along**2) ** (np.pi / (4 * half_mean**2) - 0.767)  # hollow ends; meets `full` at a mean of 2/3
    return np.where(half_mean >= 2 / 3, full, fine)


def _section_shapes(depth_share: Floats, fullness: Floats, squareness: Floats) -> Floats:
    """Breadth over waterline breadth, (1 − d^n)^m, with m bisected so that each section has its area."""
    base = np.maximum(1 - depth_share ** squareness[:, None], 1e-12)
    low, high = np.zeros_like(fullness), np.full_like(fullness, 20.0)
    for _ in range(30):
        exponent = (low + high) / 2
        shapes: Floats = base ** exponent[:, None]
        too_full = -np.trapezoid(shapes, depth_share) > fullness
        low, high = np.where(too_full, exponent, low), np.where(too_full, high, exponent)
    return shapes


def hull_from_particulars(ship: Particulars, form: Form) -> Hull:
    """Meets length, beam, both draughts, the block coefficient and the form. Raises ValueError if no hull can."""
    along = np.sin(np.linspace(-1.2, 1.2, STATIONS)) / np.sin(1.2)  # closer together at the ends
    x_m = along * ship.length_m / 2
    draught_m = ship.draught_at(x_m)

    fullest = min(form.midship_coefficient, 0.9999)

    def mean(values: Floats) -> float:
        return float(np.trapezoid(values, along)) / 2

    def waterline(fullness: float) -> Floats:
        # The centre of flotation lies aft of the centre of buoyancy.
        return _taper(along, fullness, 12 * form.buoyancy_forward_m / ship.length_m - 0.15)

    def section_fullness(prismatic: float, skew: float) -> Floats:
        ratio = _taper(along, prismatic, skew)[1:-1] / breadth[1:-1]
        return np.pad(np.clip(form.midship_coefficient * ratio, LEAST_SECTION_FULLNESS, fullest), 1, mode="edge")

    def area(prismatic: float, skew: float) -> Floats:
        return section_fullness(prismatic, skew) * breadth * draught_m / ship.draught_m

    def prismatic_for(skew: float) -> float:
        return float(brentq(lambda p: mean(area(p, skew)) - ship.block_coefficient, 0.1, 1.0, xtol=1e-6))

    def buoyancy_error_m(skew: float) -> float:
        return mean(area(prismatic_for(skew), skew) * x_m) / ship.block_coefficient - form.buoyancy_forward_m

    try:
        breadth = waterline(brentq(lambda c: mean(waterline(c)) - form.waterplane_coefficient, 0.2, 1.0))
        skew = min(np.linspace(-0.8, 0.8, 65), key=lambda s: abs(buoyancy_error_m(s)))
        fullness = section_fullness(prismatic_for(skew), skew)
    except ValueError:
        raise ValueError("no hull has these block, waterplane and midship coefficients together") from None

    depth_share = np.cos(np.linspace(0, np.pi / 2, WETTED_LEVELS))
    waterline_m = breadth * ship.beam_m / 2
    # Wall-sided where the ship has her full beam, flared towards the ends.
    wetted_m = waterline_m[:, None] * _section_shapes(depth_share, fullness, 1 + 2 * breadth**6)
    flare = np.minimum((wetted_m[:, -1] - wetted_m[:, -4]) / (depth_share[-4] * draught_m), 1.0)
    height_m = np.outer(form.moulded_depth_m - draught_m, np.linspace(0, 1, TOPSIDE_LEVELS + 1)[1:])
    room_m = np.maximum(ship.beam_m / 2 - waterline_m, 1e-9)[:, None]
    topside_m = waterline_m[:, None] + room_m * np.tanh(flare[:, None] * height_m / room_m)
    return Hull(x_m, np.hstack([wetted_m, topside_m]), np.hstack([-np.outer(draught_m, depth_share), height_m]))
