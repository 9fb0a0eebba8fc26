"""Runs of the roll model for one ship in one sea, each with its own waves and its own errors."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from keelwatch.models.capsize.roll import GZ_TERMS, NO_HISTORY, Deck, RollModel, Runs, simulate
from keelwatch.models.capsize.seaway import seaway
from keelwatch.models.numerics.uncertainty import Uncertainty
from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats, Single, Singles
from keelwatch.models.ship.ship import Ship, Well
from keelwatch.models.waves.spectrum import Sea

DISCHARGE_COEFFICIENT = 0.6
PORT_HEIGHT_FRACTION = 0.3
RAMP_ROLLS = 2
SETTLING_ROLLS = 6
"""A run starts from rest, so this much of it does not count as exposure."""

ERRORS = 4  # of wave height and response, GM, GZ and damping
GZ_ERROR_HEEL_RAD = math.radians(40)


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
    """Least-squares terms in φ over the last heel, keeping the slope at upright (Long et al., equation 4)."""
    powers = (heel_rad[:, None] / heel_rad[-1]) ** np.arange(3, 2 * count, 2)
    return np.append(slope_m * heel_rad[-1], np.linalg.lstsq(powers, lever_m - slope_m * heel_rad)[0])


@lru_cache(1)
def _righting(ship: Ship) -> tuple[float, float, Floats, Floats]:
    """Her failure angle, the steepest slope of GZ, its terms, and those of a unit error of GM and of GZ."""
    heel_rad = np.linspace(0, max(ship.failure_rad, 1e-3), 60)
    gz_m = np.interp(heel_rad, ship.gz.heel_rad, ship.gz.gz_m)
    shapes = odd_polynomial(heel_rad, np.sin(heel_rad), 1.0), odd_polynomial(heel_rad, np.sin(heel_rad) ** 3, 0.0)
    steepest_m = max(ship.gm_m, np.gradient(gz_m, heel_rad).max())
    return heel_rad[-1], steepest_m, odd_polynomial(heel_rad, gz_m, ship.gm_m)[:, None], np.column_stack(shapes)


def deck_of(ship: Ship) -> Deck:
    well = ship.well or Well(1.0, 1.0, 0.0)
    port_height_m = max(PORT_HEIGHT_FRACTION * well.bulwark_height_m, well.freeing_port_area_m2 / well.length_m)
    return Deck(
        breadth_m=Single(ship.particulars.beam_m),
        freeboard_m=Single(ship.freeboard_m),
        bulwark_m=Single(well.bulwark_height_m),
        port_height_m=Single(port_height_m),
        port_share=Single(well.freeing_port_area_m2 / (port_height_m * well.length_m)),
        discharge=Single(DISCHARGE_COEFFICIENT * math.sqrt(2 * GRAVITY_M_S2)),
        length_over_volume_1_m2=Single(well.length_m / ship.particulars.volume_m3),
        length_over_waterplane_1_m=Single(well.length_m / ship.waterplane_m2),
    )


class Ensemble:
    def __init__(self, ship: Ship, cell: Cell, with_deck_edges: bool = False) -> None:
        response = ship.responses[cell.depth]
        stiffness = response.roll_frequency_rad_s**2 / ship.gm_m
        failure_rad, steepest_m, self._gz_terms_m, shapes = _righting(ship)
        quickest_roll_s = math.tau / math.sqrt(stiffness * steepest_m)
        waves = cell.sea, cell.heading, cell.speed, cell.beam_wind_m_s
        self.seaway = seaway(ship, response, *waves, quickest_roll_s, with_deck_edges or ship.well is not None)
        listing_m = ship.gz.lever_for_list_m(cell.list_rad)
        record_s = self.seaway.steps * self.seaway.step_s
        roll_s = min(math.tau / response.roll_frequency_rad_s, record_s / (2 * SETTLING_ROLLS))
        self.exposure_s = record_s - SETTLING_ROLLS * roll_s
        self.dimensions = ERRORS + self.seaway.dimensions
        self.deck = deck_of(ship)
        self.model = RollModel(
            step_s=Single(self.seaway.step_s),
            failure_rad=Single(failure_rad),
            stiffness_1_m_s2=Single(stiffness),
            linear_damping_1_s=Single(response.linear_damping_1_s[cell.speed]),
            quadratic_damping_1_rad=Single(response.quadratic_damping_1_rad[cell.speed]),
            steady_rad_s2=Single(stiffness * (ship.wind_lever_m(cell.beam_wind_m_s) + listing_m)),
            ramp_steps=Single(RAMP_ROLLS * roll_s / self.seaway.step_s),
        )
        self.errors = cell.errors
        self._error_terms_m = shapes * (cell.errors.gm_m, cell.errors.gz_m / math.sin(GZ_ERROR_HEEL_RAD) ** 3)
        parts = self.model, self.deck, self.seaway.factors, self._gz_terms_m, self._error_terms_m
        if not all(
            np.isfinite(part).all()
            for part in (*parts, cell.errors.motion_relative_std, cell.errors.damping_relative_std)
        ):
            raise ValueError("the roll model was given a figure that is not finite")

    def at_rest(self, normals: Singles) -> Runs:
        terms_m = (self._gz_terms_m + self._error_terms_m @ normals[1:3]).astype(np.float32)
        zeros = (np.zeros(normals.shape[1], dtype=np.float32) for _ in range(4))
        return Runs(terms_m, np.exp(self.errors.damping_relative_std * normals[3]), *zeros)

    def start(self, normals: Singles) -> tuple[Runs, Singles]:
        """Runs at rest, and the signals that drive them."""
        return self.at_rest(normals), self.seaway.signals(
            normals[ERRORS:], np.exp(self.errors.motion_relative_std * normals[0])
        )

    def score(self, normals: Singles) -> Singles:
        """The greatest roll of each run over the failure angle."""
        return self.score_in(*self.start(normals))

    def score_in(self, runs: Runs, signals: Singles) -> Singles:
        simulate(self.model, self.deck, signals, runs, NO_HISTORY)
        return runs.greatest_rad / self.model.failure_rad
