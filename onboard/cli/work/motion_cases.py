"""The cases that `motions` is asked for: every loading in every sea on every heading."""

import itertools
import math
from dataclasses import replace
from typing import NamedTuple

from keelwatch.drivers.errors import InputError
from keelwatch.models.simulator.run import Case, Model
from keelwatch.models.simulator.statistics import steepness
from keelwatch.models.waves.spectrum import PEAK_OVER_MEAN_PERIOD, Sea
from keelwatch.onboard.cli.options import numbers_option, time_option
from keelwatch.onboard.config.loadings import LoadingFigures
from keelwatch.onboard.fusion.wind import WindChoice
from keelwatch.onboard.setup.environment import sea_defaults
from keelwatch.onboard.setup.prepare import build, six_dof_model
from keelwatch.onboard.setup.setup import Setup

STEEPEST = 0.125
"""The greatest steepness accepted. A design choice, which catches a height and a period given the wrong way round."""
LEAST_GM_M = 0.01
"""As for `loading.gm_m`."""


class LoadedCase(NamedTuple):
    """The ship in one loading, and the sea, heading and speed in which to simulate her."""

    model: Model
    case: Case


def _given_sea(setup: Setup, pair: str, zero_crossing: bool) -> Sea:
    """Read one HS/TP of `--sea`, as a sea from the north with the configured shape."""
    figures = numbers_option("--sea", pair, 0, 30, separator="/")
    if len(figures) != 2 or figures[1] < 2:
        raise InputError(f"--sea is {pair!r}. Give Hs in metres and a period of 2 s or more, such as 3/8")
    hs_m, period_s = figures
    tp_s = period_s * PEAK_OVER_MEAN_PERIOD if zero_crossing else period_s
    sea = Sea.of([sea_defaults(setup.config.sea).system(hs_m=hs_m, tp_s=tp_s, from_deg=0)])
    if steepness(sea) > STEEPEST:
        raise InputError(f"--sea {pair} is steeper than any real sea. Give Hs first, then the period")
    return sea


def chosen_seas(setup: Setup, sea_option: str | None, zero_crossing: bool, time: str) -> list[Sea]:
    """Return the seas given with `--sea`, or else the configured sea at `time`."""
    if sea_option is not None:
        return [_given_sea(setup, pair, zero_crossing) for pair in sea_option.split(",")]
    sea = setup.environment.sea_at(time_option("--time", time).timestamp())
    if sea is None:
        raise InputError(f"{setup.path}: gives no sea state for that time. Pass --sea, such as --sea 3/8")
    return [sea]


def _with_kg(setup: Setup, kg_m: float) -> Setup:
    gm_m = setup.ship.gm_m + setup.ship.kg_m - kg_m
    if gm_m < LEAST_GM_M:
        raise InputError(f"--kg {kg_m:g} leaves her no GM. Give less than {kg_m + gm_m - LEAST_GM_M:.2f}")
    return build(setup.path, loading=replace(LoadingFigures.of(setup.config.loading), gm_m=gm_m))


def chosen_models(setup: Setup, kgs_m: list[float] | None, feels_approach: bool) -> list[Model]:
    """Return the simulator's ship with each KG, or else as she is loaded."""
    setups = [setup] if kgs_m is None else [_with_kg(setup, kg_m) for kg_m in kgs_m]
    return [replace(six_dof_model(each), feels_approach=feels_approach) for each in setups]


def every_case(
    setup: Setup,
    models: list[Model],
    seas: list[Sea],
    wave_headings_deg: list[float],
    speed_m_s: float,
    wind_m_s: float | None,
) -> list[LoadedCase]:
    """Return each combination. A given wind blows with the waves; without one it is as the advice takes it."""
    list_rad = math.radians(setup.config.loading.list_deg)
    cases = []
    for model, sea, wave_heading_deg in itertools.product(models, seas, wave_headings_deg):
        wind = WindChoice(setup.typed_wind).at_sea(sea) if wind_m_s is None else (wind_m_s, sea.from_rad)
        heading_rad = sea.from_rad + math.radians(wave_heading_deg - 180)
        cases.append(LoadedCase(model, Case(sea, heading_rad, speed_m_s, wind, list_rad)))
    return cases
