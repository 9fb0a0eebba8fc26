"""The other measures of capsize. Each means something of its own, so none is added to the probability."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from keelwatch.models.capsize.basin import Basins
from keelwatch.models.capsize.breaking import breaking_probability, outside_tested_hulls
from keelwatch.models.capsize.criteria import Criterion, HeelingArm
from keelwatch.models.capsize.green_water import GreenWater, green_water
from keelwatch.models.capsize.reliability import Problem, Variable
from keelwatch.models.capsize.risk import EXPOSURE_S, Situation, nearest_corner
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.setup.setup import Setup

_REMEMBERED = 256


@dataclass(frozen=True)
class Measures:
    green_water: GreenWater
    basin_survival: float
    is_on_beam: bool
    criterion_probability: float
    """Of failing the intact criterion in the present wind."""
    breaking_probability: float
    breaking_outside: tuple[str, ...]


def criteria(setup: Setup, wind_m_s: float) -> list[tuple[Criterion, Problem]]:
    """Beam wind and then each given arm: on the intact curve, and on the damaged one if there is one."""
    ship, table, given = setup.ship, setup.config.stability, setup.config.uncertainty
    gusts = Variable("wind", 1, given.scale * given.wind_share, "gumbel")
    arms = [HeelingArm("beam wind", ship.wind_lever_m(wind_m_s), 2, gusts, 2)]
    moment = Variable("heeling_moment", 1, given.scale * given.heeling_arm_share, "lognormal")
    arms += [HeelingArm(arm.name, arm.lever_m, arm.cosine_power, moment) for arm in table.arm]
    curves = [(ship.gz, False)] + ([(ship.damaged_gz, True)] if ship.damaged_gz else [])
    found = [
        Criterion(gz, ship.downflooding_rad, arm, math.radians(table.roll_back_deg), is_damaged)
        for gz, is_damaged in curves
        for arm in arms
    ]
    errors, displacement = setup.errors, given.scale * given.displacement_share
    return [(each, each.problem(errors.gm_m, 0 if each.is_damaged else errors.gz_m, displacement)) for each in found]


def wind_m_s(now: Situation) -> float:
    return now.wind[0] if now.wind else now.sea.matching_wind_m_s


class Measurer:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self.basins = Basins(setup.ship, cubic=setup.config.stability.basin_damping == "cubic")
        self._breaking_outside = tuple(outside_tested_hulls(setup.ship))
        self._green_water = lru_cache(_REMEMBERED)(lambda cell: green_water(setup.ship, cell))
        self._survival = lru_cache(_REMEMBERED)(self._basin_survival)
        self._criterion = lru_cache(_REMEMBERED)(lambda kn: criteria(setup, kn * KNOT_M_S)[0][1].advanced().probability)

    def _basin_survival(self, sea: Sea) -> float:
        roll = self._setup.sensor_motion.in_sea(
            sea, np.array(math.inf), np.array(sea.from_rad + math.pi / 2), np.zeros(())
        )
        std_rad = float(roll.std_m[1])
        return self.basins.survival_probability(
            sea.hs_m, sea.tp_s, std_rad, std_rad * math.tau * roll.crossing_rate_1_s[1]
        )

    def measure(self, now: Situation) -> Measures:
        ship, nearest = self._setup.ship, nearest_corner(self._setup.ship, now)[0][0]
        sea = now.sea.with_height(float(f"{now.sea.hs_m:.3g}"))
        beam_m_s = nearest.beam_wind_m_s * (1 if now.wind else (sea.hs_m / nearest.sea.hs_m) ** (2 / 3))
        own = replace(nearest, sea=nearest.sea.with_height(sea.hs_m), beam_wind_m_s=beam_m_s)
        return Measures(
            green_water=self._green_water(own),
            basin_survival=self._survival(sea),
            is_on_beam=abs(math.sin(now.heading_rad - sea.from_rad)) > math.sqrt(0.5),
            criterion_probability=self._criterion(math.ceil(wind_m_s(now) / KNOT_M_S)),
            breaking_probability=breaking_probability(ship.particulars.length_m, now.sea, now.heading_rad, EXPOSURE_S),
            breaking_outside=self._breaking_outside,
        )
