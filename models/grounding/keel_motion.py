"""The vertical wave motion of points on the ship, in any sea, at any depth, true heading and speed."""

import copy
import math
import mmap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.grounding.motion_cells import COHERENCE, ENCOUNTER, M0, M2, PERIOD_PROBE, MotionTable, Surfaces
from keelwatch.models.grounding.motion_table import (
    EARLIER,
    LATER,
    LATER_WEIGHT,
    WAVE_FACTOR,
    add_figures,
    place_queries,
    seas_needed,
)
from keelwatch.models.numerics.interpolation import resample
from keelwatch.models.numerics.units import Floats, Singles
from keelwatch.models.ship.response import HEADINGS_RAD, Response, depth_coordinate
from keelwatch.models.ship.ship import Ship
from keelwatch.models.waves.dispersion import encounter_frequency, group_speed_m_s
from keelwatch.models.waves.outlook import Blend
from keelwatch.models.waves.spectrum import OMEGA_RAD_S, Sea
from keelwatch.models.waves.spreading import DIRECTIONS

_REMEMBERED_SEAS = 64
_REMEMBERED_FOR_OTHER_POINTS = 16

_NEGLIGIBLE_FRACTION = 1e-12
"""Frequencies with less of a sea's variance are left out of the sums."""

_ONLY_SEA = Blend(np.zeros((), dtype=np.intp), np.zeros((), dtype=np.intp), np.zeros(()), np.zeros(()))


@dataclass(frozen=True, eq=False)
class Motion:
    """The wave motion at some places. The last axis of every array is the point."""

    figures: Floats
    """[..., figure, point], with the figures of `motion_cells`."""

    @cached_property
    def std_m(self) -> Floats:
        """Return the standard deviation, √m0."""
        return np.sqrt(self.figures[..., M0, :], dtype=float)

    @property
    def crossing_rate_1_s(self) -> Floats:
        """Return the rate of zero crossings, √(m2/m0) / 2π."""
        m0 = self.figures[..., M0, :]
        m2 = self.figures[..., M2, :]
        return np.asarray(np.sqrt(m2 / (m0 + 1e-24)) / math.tau)


def _modes(response: Response, sea_depth_m: float | None) -> Singles:
    """Return one depth's part of `Surfaces.modes`."""
    roll = response.roll_forcing_rad_s2 if response.given_roll is None else response.given_roll
    modes = resample(np.stack([response.heave, roll, response.pitch]), response.omega_rad_s, OMEGA_RAD_S, -1)
    if sea_depth_m is not None:  # linear shoaling
        modes *= np.sqrt(group_speed_m_s(OMEGA_RAD_S, sea_depth_m) / group_speed_m_s(OMEGA_RAD_S, response.depth_m))
    encounter_rad_s = encounter_frequency(OMEGA_RAD_S, response.depth_m, response.speeds_m_s, HEADINGS_RAD)
    parts = [part for mode in modes for part in (mode.real, mode.imag)]
    return np.stack([*parts, encounter_rad_s], axis=2, dtype=np.float32)


def _rolling(response: Response) -> Floats:
    """Return one depth's part of `Surfaces.rolling`."""
    natural_rad_s = response.roll_frequency_rad_s if response.given_roll is None else 0.0
    columns = np.broadcast_arrays(natural_rad_s, response.linear_damping_1_s, response.quadratic_damping_1_rad)
    return np.column_stack(columns)


def _sparse_zeros(*shape: int) -> Singles:
    """Return zeros straight from the system, so that only the few pages that are written take memory or time."""
    pages = mmap.mmap(-1, 4 * math.prod(shape), access=mmap.ACCESS_COPY)
    return np.frombuffer(pages, dtype=np.float32).reshape(shape)


def _with_sea(queries: Floats, sea: int, wave_factor: float) -> NDArray[np.bool_]:
    """Return the queries in which a sea counts at this wave factor, as a mask."""
    as_earlier = (queries[EARLIER] == sea) & (queries[LATER_WEIGHT] < 1)
    as_later = (queries[LATER] == sea) & (queries[LATER_WEIGHT] > 0)
    return np.asarray((as_earlier | as_later) & (queries[WAVE_FACTOR] == wave_factor))


class KeelMotion:
    """The motion of a ship's keel points. It keeps a table for each recent sea, filled as its cells are asked for.

    A cell comes out the same whenever it is filled, so no answer depends on what was asked before.
    """

    def __init__(self, ship: Ship, sea_depth_m: float | None = None) -> None:
        """Put her response on the frequency grid of the seas. `sea_depth_m` is where the seas were measured."""
        self.ship = ship
        modes = np.array([_modes(response, sea_depth_m) for response in ship.responses])
        rolling = np.array([_rolling(response) for response in ship.responses])
        self._surfaces = Surfaces(modes, rolling, ship.keel_levers)
        self._depth_axis = np.array(ship.depth_coordinates, dtype=float)
        self._speed_axis = np.array(ship.speeds_m_s, dtype=float)
        self._is_finite = all(np.isfinite(part).all() for part in self._surfaces)
        is_felt = np.abs(modes[..., :ENCOUNTER, :]).max(axis=(0, 1, 2, 3)) > 0
        self._highest_felt = int(np.flatnonzero(is_felt).max(initial=0))
        self._table = lru_cache(_REMEMBERED_SEAS)(self._new_table)

    def of_points(self, levers: Floats) -> "KeelMotion":
        """Return the same for other points than her keel's, given by their levers as [point, mode]."""
        other = copy.copy(self)
        other._surfaces = self._surfaces._replace(levers=levers)
        other._table = lru_cache(_REMEMBERED_FOR_OTHER_POINTS)(other._new_table)
        return other

    def forget(self) -> None:
        """Drop the tables, to give back their memory."""
        self._table.cache_clear()

    def _new_table(self, sea: Sea) -> MotionTable | None:
        """Return an empty table for the frequencies that have waves and move her. None if anything is not finite."""
        fractions = sea.shares()
        if not (self._is_finite and np.isfinite(fractions.sum() + sea.hs_m)):
            return None
        with_waves = np.flatnonzero(fractions.sum(axis=0) > _NEGLIGIBLE_FRACTION)
        lowest = max(with_waves[0] - PERIOD_PROBE, 0)
        highest = max(min(with_waves[-1] + PERIOD_PROBE, self._highest_felt), lowest)
        padded_m2 = np.zeros((DIRECTIONS, fractions.shape[1] + 2 * PERIOD_PROBE))
        padded_m2[:, PERIOD_PROBE:-PERIOD_PROBE] = fractions * (sea.hs_m / 4) ** 2
        grid = len(self._depth_axis), DIRECTIONS, len(self._speed_axis)
        points = len(self._surfaces.levers)
        return MotionTable(
            variance_m2=padded_m2[:, lowest : highest + 1 + 2 * PERIOD_PROBE].astype(np.float32),
            first=int(lowest - PERIOD_PROBE),
            has_waves=np.asarray(padded_m2.any(axis=1)),
            cells=_sparse_zeros(*grid, (COHERENCE + points) * points),
            filled=np.zeros(grid, dtype=bool),
        )

    def in_sea(self, sea: Sea, depth_m: Floats, heading_rad: Floats, speed_m_s: Floats) -> Motion:
        """Return the motion in one sea. The arrays broadcast together."""
        return self.at((sea,), _ONLY_SEA, np.ones(()), depth_m, heading_rad, speed_m_s)

    def at(
        self,
        seas: Sequence[Sea],
        blend: Blend,
        wave_factor: Floats,
        depth_m: Floats,
        heading_rad: Floats,
        speed_m_s: Floats,
        size_only: bool = False,
    ) -> Motion:
        """Return the motion in a blend of seas. The arrays broadcast together, and NaN in any of them gives NaN.

        `size_only` gives no more than the standard deviation and its slopes.
        """
        rows = depth_coordinate(depth_m), heading_rad, speed_m_s, wave_factor, *blend
        shape = np.broadcast(*rows).shape
        stacked = np.empty((len(rows), *shape))
        for index, row in enumerate(rows):
            stacked[index] = row
        queries = stacked.reshape(len(rows), -1)

        points = len(self._surfaces.levers)
        figures_per_point = M2 if size_only else COHERENCE + points
        figures = np.zeros((queries.shape[1], figures_per_point * points), dtype=np.float32)
        place_queries(queries, self._depth_axis, self._speed_axis, figures)
        # In order, so that the rounding of one query's sum does not depend on the other queries.
        for sea, factor in sorted(seas_needed(queries)):
            table = self._table(seas[sea].scaled(factor))  # one for each height, since roll damping falls with the sea
            if table is None:
                figures[_with_sea(queries, sea, factor)] = np.nan
            else:
                add_figures(self._surfaces, table, queries, sea, factor, figures)
        return Motion(figures.reshape(*shape, figures_per_point, points))
