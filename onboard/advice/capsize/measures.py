"""The other measures of capsize. Each means something of its own, so none is added to the probability."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from keelwatch.models.capsize.basin import Basins
from keelwatch.models.capsize.breaking import breaking_probability, outside_tested_hulls
from keelwatch.models.capsize.cell_probability import EXPOSURE_S
from keelwatch.models.capsize.cells import Situation, nearest_corner
from keelwatch.models.capsize.criteria import Criterion, HeelingArm
from keelwatch.models.capsize.ensemble import Cell
from keelwatch.models.capsize.green_water import GreenWater, green_water
from keelwatch.models.capsize.reliability import Problem, Variable
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.models.ship.ship import Ship
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.setup.settings import CapsizeSettings

_REMEMBERED = 256
_ROLL = 1
"""The index of roll among the motion sensor's three points."""

BEAM_SECTOR_SINE = math.sqrt(0.5)
"""The sea is on the beam when it is within 45° of it, as in Al-Salem's rule for breaking waves."""


@dataclass(frozen=True)
class MeasuresCase:
    """What the simulated measures depend on, rounded so that they can be reused."""

    cell: Cell
    sea: Sea
    wind_kn: int

    @classmethod
    def of(cls, ship: Ship, now: Situation) -> "MeasuresCase":
        """Return the case for a situation: its nearest cell, but at its own wave height to three figures."""
        nearest = nearest_corner(ship, now).higher
        sea = now.sea.with_height(float(f"{now.sea.hs_m:.3g}"))
        beam_wind_m_s = nearest.beam_wind_m_s
        if now.wind is None:  # the matching wind goes as this power of the height
            beam_wind_m_s *= (sea.hs_m / nearest.sea.hs_m) ** (2 / 3)
        cell = replace(nearest, sea=nearest.sea.with_height(sea.hs_m), beam_wind_m_s=beam_wind_m_s)
        return cls(cell, sea, math.ceil(now.wind_m_s / KNOT_M_S))


@dataclass(frozen=True)
class SimulatedMeasures:
    green_water: GreenWater
    basin_survival: float
    criterion_probability: float
    """Of failing the intact criterion in the present wind."""


@dataclass(frozen=True)
class Measures:
    simulated: SimulatedMeasures
    is_on_beam: bool
    breaking_probability: float
    breaking_outside: tuple[str, ...]
    """The ways in which she is unlike the hulls that the rule for breaking waves was tested on."""


def criteria(settings: CapsizeSettings, wind_m_s: float) -> list[tuple[Criterion, Problem]]:
    """Return the criterion for beam wind and then for each given arm: intact, and damaged if there is such a curve."""
    ship = settings.ship
    stated = settings.uncertainty
    gusts = Variable("wind", 1, stated.scale * stated.wind_share, "gumbel")
    moment = Variable("heeling_moment", 1, stated.scale * stated.heeling_arm_share, "lognormal")
    arms = [HeelingArm("beam wind", ship.wind_lever_m(wind_m_s), 2, gusts, 2)]
    arms += [HeelingArm(arm.name, arm.lever_m, arm.cosine_power, moment) for arm in settings.stability.arm]
    curves = [(ship.gz, False)]
    if ship.damaged_gz:
        curves.append((ship.damaged_gz, True))

    roll_back_rad = math.radians(settings.stability.roll_back_deg)
    displacement_relative_std = stated.scale * stated.displacement_share
    found = []
    for gz, is_damaged in curves:
        gz_error_m = 0 if is_damaged else settings.errors.gz_m
        for arm in arms:
            criterion = Criterion(gz, ship.downflooding_rad, arm, roll_back_rad, is_damaged)
            found.append((criterion, criterion.problem(settings.errors.gm_m, gz_error_m, displacement_relative_std)))
    return found


class Measurer:
    """Works out the measures for one ship, and remembers the recent ones."""

    def __init__(self, settings: CapsizeSettings) -> None:
        self._settings = settings
        self.basins = Basins(settings.ship, cubic=settings.stability.basin_damping == "cubic")
        self._breaking_outside = tuple(outside_tested_hulls(settings.ship))
        self._green_water = lru_cache(_REMEMBERED)(self._simulate_green_water)
        self._basin_survival = lru_cache(_REMEMBERED)(self._simulate_basin_survival)
        self._criterion_probability = lru_cache(_REMEMBERED)(self._solve_criterion)

    def measure(self, now: Situation) -> Measures:
        """Return all the measures for a situation."""
        return self.completed(self.simulate(MeasuresCase.of(self._settings.ship, now)), now)

    def simulate(self, case: MeasuresCase) -> SimulatedMeasures:
        """Return the slow measures. This can take some tenths of a second."""
        return SimulatedMeasures(
            green_water=self._green_water(case.cell),
            basin_survival=self._basin_survival(case.sea),
            criterion_probability=self._criterion_probability(case.wind_kn),
        )

    def completed(self, simulated: SimulatedMeasures, now: Situation) -> Measures:
        """Return the slow measures together with those that have a closed form."""
        length_m = self._settings.ship.particulars.length_m
        return Measures(
            simulated=simulated,
            is_on_beam=abs(math.sin(now.heading_rad - now.sea.from_rad)) > BEAM_SECTOR_SINE,
            breaking_probability=breaking_probability(length_m, now.sea, now.heading_rad, EXPOSURE_S),
            breaking_outside=self._breaking_outside,
        )

    def _simulate_green_water(self, cell: Cell) -> GreenWater:
        return green_water(self._settings.ship, cell)

    def _simulate_basin_survival(self, sea: Sea) -> float:
        """Return the chance of surviving regular beam waves, starting from her linear roll when stopped beam on."""
        beam_on_rad = np.array(sea.from_rad + math.pi / 2)
        motion = self._settings.motions.sensor.in_sea(sea, np.array(math.inf), beam_on_rad, np.zeros(()))
        std_rad = float(motion.std_m[_ROLL])
        rate_std_rad_s = std_rad * math.tau * motion.crossing_rate_1_s[_ROLL]
        return float(self.basins.survival_probability(sea.hs_m, sea.tp_s, std_rad, rate_std_rad_s))

    def _solve_criterion(self, wind_kn: int) -> float:
        _, intact_in_wind = criteria(self._settings, wind_kn * KNOT_M_S)[0]
        return float(intact_in_wind.advanced().probability)


@lru_cache(2)
def measurer_for(settings: CapsizeSettings) -> Measurer:
    """Return the one measurer for some settings, so that what it remembers is used again."""
    return Measurer(settings)
