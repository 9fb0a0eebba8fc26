"""A plausible hull from the main particulars.

The `usual_` figures are textbook regressions that have not been checked against their sources. The shapes of the
curves are design choices. docs/validation.md compares the motions and GZ of such hulls with those of real ones.

A change to any figure here changes the panels, so that every stored panel solution has to be solved again.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from keelwatch.models.numerics.units import Floats
from keelwatch.models.ship.hull import Hull, Particulars, station_positions

STATIONS = 65
WETTED_LEVELS = 33
TOPSIDE_LEVELS = 8

LEAST_SECTION_FULLNESS = 0.3
_MOST_SECTION_FULLNESS = 0.9999
"""A section's fullness is its area over that of the rectangle around it."""

_TRIED_SKEWS = np.linspace(-0.8, 0.8, 65)
_STEEPEST_FLARE = 1.0
"""The tangent of 45°."""


@dataclass(frozen=True)
class Form:
    """The shape of a hull beyond the main particulars."""

    moulded_depth_m: float
    waterplane_coefficient: float
    midship_coefficient: float
    buoyancy_forward_m: float
    """The centre of buoyancy's distance forward of midships."""


def usual_midship_coefficient(block_coefficient: float) -> float:
    """Return Cm by the regression 1 / (1 + (1 − Cb)^3.5)."""
    return float(1 / (1 + (1 - block_coefficient) ** 3.5))


def _usual_prismatic_coefficient(block_coefficient: float) -> float:
    return block_coefficient / usual_midship_coefficient(block_coefficient)


def usual_waterplane_coefficient(block_coefficient: float) -> float:
    """Return Cw by the regression 0.262 + 0.81 Cp for ships with a transom, held lower for the fullest."""
    prismatic = _usual_prismatic_coefficient(block_coefficient)
    return min(0.262 + 0.81 * prismatic, 0.38 + 0.62 * block_coefficient)


def usual_buoyancy_forward_m(ship: Particulars) -> float:
    """Return the centre of buoyancy by the regression (−0.135 + 0.194 Cp) L.

    It is held within 3 % of the length from midships, and within what a full hull can reach.
    """
    prismatic = _usual_prismatic_coefficient(ship.block_coefficient)
    fraction = -0.135 + 0.194 * prismatic
    greatest_fraction = min(0.03, 0.15 * (1 - prismatic))
    return ship.length_m * min(max(fraction, -greatest_fraction), greatest_fraction)


def _taper(along: Floats, fullness: float, skew: float) -> Floats:
    """Return a curve over [−1, 1] that is 1 midships and 0 at the ends, with a mean near `fullness`.

    A positive skew fills the bow and fines the stern.
    """
    half_mean = np.clip(fullness * (1 + (1 - fullness) * skew * np.sign(along)), 0.2, 0.999)
    full_ends = 1 - np.abs(along) ** (half_mean / (1 - half_mean))
    hollow_ends = (1 - along**2) ** (np.pi / (4 * half_mean**2) - 0.767)  # meets `full_ends` at a mean of 2/3
    return np.where(half_mean >= 2 / 3, full_ends, hollow_ends)


def _mean_over_length(values: Floats, along: Floats) -> float:
    return float(np.trapezoid(values, along)) / 2


def _waterline(ship: Particulars, form: Form, along: Floats) -> Floats:
    """Return each station's waterline breadth over the beam, such that the waterplane has its coefficient."""
    skew = 12 * form.buoyancy_forward_m / ship.length_m - 0.15  # the centre of flotation lies aft of that of buoyancy

    def coefficient_error(fullness: float) -> float:
        return _mean_over_length(_taper(along, fullness, skew), along) - form.waterplane_coefficient

    return _taper(along, brentq(coefficient_error, 0.2, 1.0), skew)


def _section_fullness(ship: Particulars, form: Form, along: Floats, waterline: Floats) -> Floats:
    """Return each section's fullness, such that she has her volume and, as nearly as can be, her centre of buoyancy."""
    x_m = along * ship.length_m / 2
    draught_m = ship.draught_at(x_m)
    most_fullness = min(form.midship_coefficient, _MOST_SECTION_FULLNESS)

    def fullness(prismatic: float, skew: float) -> Floats:
        # The end stations have no breadth, so they take the fullness of their neighbours.
        area_over_breadth = _taper(along, prismatic, skew)[1:-1] / waterline[1:-1]
        inner = np.clip(form.midship_coefficient * area_over_breadth, LEAST_SECTION_FULLNESS, most_fullness)
        return np.pad(inner, 1, mode="edge")

    def areas(prismatic: float, skew: float) -> Floats:
        """Return each section's area over beam times mean draught."""
        return fullness(prismatic, skew) * waterline * draught_m / ship.draught_m

    def prismatic_for(skew: float) -> float:
        def block_error(prismatic: float) -> float:
            return _mean_over_length(areas(prismatic, skew), along) - ship.block_coefficient

        return float(brentq(block_error, 0.1, 1.0, xtol=1e-6))

    def buoyancy_miss_m(skew: float) -> float:
        moment_m = _mean_over_length(areas(prismatic_for(skew), skew) * x_m, along)
        return abs(moment_m / ship.block_coefficient - form.buoyancy_forward_m)

    best_skew = min(_TRIED_SKEWS, key=buoyancy_miss_m)
    return fullness(prismatic_for(best_skew), best_skew)


def _section_shapes(depth_fraction: Floats, fullness: Floats, squareness: Floats) -> Floats:
    """Return breadth over waterline breadth as [station, level], at falling fractions d of the draught.

    The shape is (1 − d^n)^m, where n is the squareness, and m is bisected until each section has its fullness.
    """
    base = np.maximum(1 - depth_fraction ** squareness[:, None], 1e-12)
    low = np.zeros_like(fullness)
    high = np.full_like(fullness, 20.0)
    for _ in range(30):
        exponent = (low + high) / 2
        shapes: Floats = base ** exponent[:, None]
        is_too_full = -np.trapezoid(shapes, depth_fraction) > fullness
        low = np.where(is_too_full, exponent, low)
        high = np.where(is_too_full, high, exponent)
    return shapes


def _topsides_m(waterline_m: Floats, flare: Floats, heights_m: Floats, beam_m: float) -> Floats:
    """Return half-breadths above the water, which carry on each section's flare and round off at the full beam."""
    room_m = np.maximum(beam_m / 2 - waterline_m, 1e-9)[:, None]
    half_breadth_m: Floats = waterline_m[:, None] + room_m * np.tanh(flare[:, None] * heights_m / room_m)
    return half_breadth_m


def hull_from_particulars(ship: Particulars, form: Form) -> Hull:
    """Make a hull that meets the length, beam, both draughts, block coefficient and form.

    Raise ValueError if no hull can.
    """
    along = station_positions(STATIONS)
    try:
        waterline = _waterline(ship, form, along)
        fullness = _section_fullness(ship, form, along, waterline)
    except ValueError:
        raise ValueError("no hull has these block, waterplane and midship coefficients together") from None

    x_m = along * ship.length_m / 2
    draught_m = ship.draught_at(x_m)
    waterline_m = waterline * ship.beam_m / 2
    depth_fraction = np.cos(np.linspace(0, np.pi / 2, WETTED_LEVELS))
    squareness = 1 + 2 * waterline**6  # wall-sided where she has her full beam, and flared towards the ends
    wetted_m = waterline_m[:, None] * _section_shapes(depth_fraction, fullness, squareness)
    wetted_z_m = -np.outer(draught_m, depth_fraction)

    just_below = -4  # the level from which the flare at the waterline is measured
    flare = (wetted_m[:, -1] - wetted_m[:, just_below]) / (depth_fraction[just_below] * draught_m)
    topside_z_m = np.outer(form.moulded_depth_m - draught_m, np.linspace(0, 1, TOPSIDE_LEVELS + 1)[1:])
    topside_m = _topsides_m(waterline_m, np.minimum(flare, _STEEPEST_FLARE), topside_z_m, ship.beam_m)
    return Hull(x_m, np.hstack([wetted_m, topside_m]), np.hstack([wetted_z_m, topside_z_m]))
