"""Runs of the roll model for one ship in one sea, each with its own waves and its own errors.

A run is set by a column of standard normal numbers. The first `ERRORS` of them are its errors, and the rest its waves.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from keelwatch.models.capsize.roll import GZ_TERMS, NO_HISTORY, Deck, RollModel, Runs, simulate
from keelwatch.models.capsize.seaway import seaway
from keelwatch.models.numerics.uncertainty import Uncertainty
from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats, Single, Singles
from keelwatch.models.ship.ship import Ship, Well
from keelwatch.models.waves.spectrum import Sea

DISCHARGE_COEFFICIENT = 0.6
"""The c of Jankowski and Laskowski's equation 1. They give no value; this is the usual one for a sharp edge."""

PORT_HEIGHT_FRACTION = 0.3
"""The height of a freeing port over that of the bulwark. A design choice: only the ports' area is configured."""

RAMP_ROLLS = 2
"""Wind and waves grow over this many rolls. A design choice: a sudden start would itself throw her over."""

SETTLING_ROLLS = 6
"""A run starts from rest, so this much of it is not exposure. A design choice: the ramp and four rolls to build up."""

GZ_ERROR_HEEL_RAD = math.radians(40)
"""The heel at which `Uncertainty.gz_m` is defined. The error goes as sin³ of the heel, so it leaves GM alone."""

# The rows of the normals that hold a run's errors.
_MOTION_ERROR = 0  # of the wave height and her response together
_GM_ERROR = 1
_GZ_ERROR = 2
_DAMPING_ERROR = 3
ERRORS = 4

_FITTED_HEELS = 60


@dataclass(frozen=True)
class Cell:
    """One point of the polar: nodes of depth, true heading and speed. Wind is positive on the port beam."""

    sea: Sea
    depth: int
    heading: int
    speed: int
    beam_wind_m_s: float
    errors: Uncertainty
    list_rad: float = 0.0


def odd_polynomial(heel_rad: Floats, lever_m: Floats, slope_m: float, count: int = GZ_TERMS) -> Floats:
    """Fit a lever with `count` odd powers of the heel over the last heel (Long et al., equation 4).

    The first term keeps `slope_m`, the slope at upright, and the others are found by least squares.
    """
    powers = (heel_rad[:, None] / heel_rad[-1]) ** np.arange(3, 2 * count, 2)
    higher_terms_m = np.linalg.lstsq(powers, lever_m - slope_m * heel_rad)[0]
    return np.append(slope_m * heel_rad[-1], higher_terms_m)


def gz_to_failure(ship: Ship) -> tuple[Floats, Floats]:
    """Return even heels from upright to her failure angle, and GZ at each."""
    heel_rad = np.linspace(0, max(ship.failure_rad, 1e-3), _FITTED_HEELS)
    return heel_rad, np.interp(heel_rad, ship.gz.heel_rad, ship.gz.gz_m)


class _Righting(NamedTuple):
    """Her GZ curve as the roll model takes it."""

    failure_rad: float
    steepest_slope_m: float
    terms_m: Floats
    """As [term, 1]."""
    error_shapes: Floats
    """The terms of sin φ and of sin³ φ, the shapes of the errors of GM and of GZ, as [term, 2]."""


@lru_cache(1)
def _righting(ship: Ship) -> _Righting:
    heel_rad, gz_m = gz_to_failure(ship)
    gm_shape = odd_polynomial(heel_rad, np.sin(heel_rad), 1.0)
    gz_shape = odd_polynomial(heel_rad, np.sin(heel_rad) ** 3, 0.0)
    return _Righting(
        failure_rad=heel_rad[-1],
        steepest_slope_m=max(ship.gm_m, np.gradient(gz_m, heel_rad).max()),
        terms_m=odd_polynomial(heel_rad, gz_m, ship.gm_m)[:, None],
        error_shapes=np.column_stack([gm_shape, gz_shape]),
    )


def deck_of(ship: Ship) -> Deck:
    """Return her well as the roll model takes it. A flush deck gets a stand-in, into which no water is let."""
    well = ship.well or Well(1.0, 1.0, 0.0)
    # Ports too large for the usual height run the whole length of the well, and are higher.
    port_height_m = max(PORT_HEIGHT_FRACTION * well.bulwark_height_m, well.freeing_port_area_m2 / well.length_m)
    return Deck(
        breadth_m=Single(ship.particulars.beam_m),
        freeboard_m=Single(ship.freeboard_m),
        bulwark_m=Single(well.bulwark_height_m),
        port_height_m=Single(port_height_m),
        port_open_fraction=Single(well.freeing_port_area_m2 / (port_height_m * well.length_m)),
        discharge=Single(DISCHARGE_COEFFICIENT * math.sqrt(2 * GRAVITY_M_S2)),
        length_over_volume_1_m2=Single(well.length_m / ship.particulars.volume_m3),
        length_over_waterplane_1_m=Single(well.length_m / ship.waterplane_m2),
    )


class Ensemble:
    """The roll model set up for one cell. Its methods take standard normals as [`dimensions`, run].

    One run stands for `exposure_s` at sea. `with_deck_edges` gives the waves at the deck edges even without a well.
    """

    def __init__(self, ship: Ship, cell: Cell, with_deck_edges: bool = False) -> None:
        response = ship.responses[cell.depth]
        righting = _righting(ship)
        stiffness_1_m_s2 = response.roll_frequency_rad_s**2 / ship.gm_m
        self.seaway = seaway(
            ship,
            response,
            cell.sea,
            cell.heading,
            cell.speed,
            cell.beam_wind_m_s,
            quickest_roll_s=math.tau / math.sqrt(stiffness_1_m_s2 * righting.steepest_slope_m),
            at_edges=with_deck_edges or ship.well is not None,
        )
        self.dimensions = ERRORS + self.seaway.dimensions

        record_s = self.seaway.steps * self.seaway.step_s
        # However slowly she rolls, settling takes at most half of the record.
        roll_s = min(math.tau / response.roll_frequency_rad_s, record_s / (2 * SETTLING_ROLLS))
        self.exposure_s = record_s - SETTLING_ROLLS * roll_s

        steady_lever_m = ship.wind_lever_m(cell.beam_wind_m_s) + ship.gz.lever_for_list_m(cell.list_rad)
        self.deck = deck_of(ship)
        self.model = RollModel(
            step_s=Single(self.seaway.step_s),
            failure_rad=Single(righting.failure_rad),
            stiffness_1_m_s2=Single(stiffness_1_m_s2),
            linear_damping_1_s=Single(response.linear_damping_1_s[cell.speed]),
            quadratic_damping_1_rad=Single(response.quadratic_damping_1_rad[cell.speed]),
            steady_rad_s2=Single(stiffness_1_m_s2 * steady_lever_m),
            ramp_steps=Single(RAMP_ROLLS * roll_s / self.seaway.step_s),
        )

        self.errors = cell.errors
        self._gz_terms_m = righting.terms_m
        error_sizes_m = cell.errors.gm_m, cell.errors.gz_m / math.sin(GZ_ERROR_HEEL_RAD) ** 3
        self._error_terms_m = righting.error_shapes * error_sizes_m
        self._require_finite()

    def _require_finite(self) -> None:
        """Refuse NaN and infinity, which the kernel is compiled not to notice."""
        inputs = (
            self.model,
            self.deck,
            self.seaway.factors,
            self._gz_terms_m,
            self._error_terms_m,
            self.errors.motion_relative_std,
            self.errors.damping_relative_std,
        )
        if not all(np.isfinite(each).all() for each in inputs):
            raise ValueError("the roll model was given a figure that is not finite")

    def at_rest(self, normals: Singles) -> Runs:
        """Return runs that are upright, still and dry, with the errors of GM, GZ and damping in these normals."""
        count = normals.shape[1]
        gz_terms_m = self._gz_terms_m + self._error_terms_m @ normals[_GM_ERROR : _GZ_ERROR + 1]
        return Runs(
            gz_terms_m=gz_terms_m.astype(np.float32),
            damping_scale=np.exp(self.errors.damping_relative_std * normals[_DAMPING_ERROR]),
            roll_rad=np.zeros(count, dtype=np.float32),
            rate_rad_s=np.zeros(count, dtype=np.float32),
            water_m2=np.zeros(count, dtype=np.float32),
            greatest_rad=np.zeros(count, dtype=np.float32),
        )

    def start(self, normals: Singles) -> tuple[Runs, Singles]:
        """Return runs at rest, and the signals that drive them as [signal, step, run]."""
        motion_scale = np.exp(self.errors.motion_relative_std * normals[_MOTION_ERROR])
        return self.at_rest(normals), self.seaway.signals(normals[ERRORS:], motion_scale)

    def score(self, normals: Singles) -> Singles:
        """Return the greatest roll of each run over the failure angle. A run that fails scores 1."""
        runs, signals = self.start(normals)
        return self.score_in(runs, signals)

    def score_in(self, runs: Runs, signals: Singles) -> Singles:
        """Advance these runs through these signals, and return their scores."""
        simulate(self.model, self.deck, signals, runs, NO_HISTORY)
        return runs.greatest_rad / self.model.failure_rad
