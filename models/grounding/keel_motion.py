"""The vertical wave motion of points on the ship, in any sea, at any depth, true heading and speed."""

import copy
import math
import mmap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.grounding import motion_table
from keelwatch.models.grounding.motion_table import PERIOD_PROBE, MotionTable, Surfaces, add_figures
from keelwatch.models.numerics.interpolation import clip, resample
from keelwatch.models.numerics.units import Complexes, Floats, Singles
from keelwatch.models.ship.response import HEADINGS_RAD, Response, depth_coordinate
from keelwatch.models.ship.ship import Ship
from keelwatch.models.waves.dispersion import encounter_frequency, group_speed_m_s
from keelwatch.models.waves.outlook import Blend
from keelwatch.models.waves.spectrum import OMEGA_RAD_S, Sea
from keelwatch.models.waves.spreading import DIRECTION_STEP_RAD, DIRECTIONS

_REMEMBERED_SEAS, _REMEMBERED_FOR_OTHER_POINTS = 64, 16
_NEGLIGIBLE_FRACTION = 1e-12


@dataclass(frozen=True, eq=False)
class Motion:
    """The last axis is the point."""

    figures: Floats

    def _figure(self, index: int) -> Floats:
        return self.figures[..., index, :]

    @cached_property
    def std_m(self) -> Floats:
        return np.sqrt(self._figure(motion_table.M0), dtype=float)

    @property
    def crossing_rate_1_s(self) -> Floats:
        m0, m2 = self._figure(motion_table.M0), self._figure(motion_table.M2)
        return np.asarray(np.sqrt(m2 / (m0 + 1e-24)) / math.tau)

    @property
    def spectral_width(self) -> Floats:
        """ε = √(1 − m2² / (m0 m4))."""
        m0, m2, m4 = (
            self._figure(index).astype(float) for index in (motion_table.M0, motion_table.M2, motion_table.M4)
        )
        return np.asarray(np.sqrt(clip(1 - m2**2 / np.maximum(m0 * m4, 1e-60), 0, 1)))


def _modes(response: Response, sea_depth_m: float | None) -> Singles:
    rolling = response.roll_forcing_rad_s2 if response.given_roll is None else response.given_roll
    modes = resample(np.stack([response.heave, rolling, response.pitch]), response.omega_rad_s, OMEGA_RAD_S, -1)
    if sea_depth_m is not None:  # linear shoaling
        modes *= np.sqrt(group_speed_m_s(OMEGA_RAD_S, sea_depth_m) / group_speed_m_s(OMEGA_RAD_S, response.depth_m))
    encounter_rad_s = encounter_frequency(OMEGA_RAD_S, response.depth_m, response.speeds_m_s, HEADINGS_RAD)
    parts = [part for mode in modes for part in (mode.real, mode.imag)]
    return np.stack([*parts, encounter_rad_s], axis=2, dtype=np.float32)


def _rolling(response: Response) -> Floats:
    natural_rad_s = response.roll_frequency_rad_s * (response.given_roll is None)
    return np.column_stack(
        np.broadcast_arrays(natural_rad_s, response.linear_damping_1_s, response.quadratic_damping_1_rad)
    )


def _sparse_zeros(*shape: int) -> Singles:
    """Straight from the system, so that only the few pages that are written take memory or time."""
    pages = mmap.mmap(-1, 4 * math.prod(shape), access=mmap.ACCESS_COPY)
    return np.frombuffer(pages, dtype=np.float32).reshape(shape)


def _alike(rows: NDArray[np.intp], keys: Complexes) -> list[NDArray[np.intp]]:
    """The rows, in groups of one key."""
    keys = keys[rows]
    if not len(rows) or (keys == keys[0]).all():
        return [rows] * bool(len(rows))
    order = np.argsort(keys, kind="stable")
    return np.split(rows[order], np.flatnonzero(np.diff(keys[order])) + 1)


class KeelMotion:
    """Keeps a table for each recent sea, filled as its cells are asked for.

    `sea_depth_m` is where the seas were measured.
    """

    def __init__(self, ship: Ship, sea_depth_m: float | None = None) -> None:
        self.ship = ship
        modes = np.array([_modes(response, sea_depth_m) for response in ship.responses])
        rolling = np.array([_rolling(response) for response in ship.responses])
        self._surfaces = Surfaces(modes, rolling, ship.keel_levers)
        self._is_finite = all(np.isfinite(part).all() for part in self._surfaces)
        self._felt = np.abs(modes[..., :6, :]).max(axis=(0, 1, 2, 3)) > 0
        self._table = lru_cache(_REMEMBERED_SEAS)(self._new_table)

    def of_points(self, levers: Floats) -> "KeelMotion":
        """The same for other points than her keel's, given as [point, mode]."""
        other = copy.copy(self)
        other._surfaces, other._table = (
            self._surfaces._replace(levers=levers),
            lru_cache(_REMEMBERED_FOR_OTHER_POINTS)(other._new_table),
        )
        return other

    def _new_table(self, sea: Sea) -> MotionTable | None:
        shares = sea.shares()
        if not (self._is_finite and np.isfinite(shares.sum() + sea.hs_m)):
            return None
        with_waves = np.flatnonzero(shares.sum(axis=0) > _NEGLIGIBLE_FRACTION)
        low = max(with_waves[0] - PERIOD_PROBE, 0)
        high = max(min(with_waves[-1] + PERIOD_PROBE, np.flatnonzero(self._felt).max(initial=0)), low) + 1
        variance_m2 = np.zeros((DIRECTIONS, shares.shape[1] + 2 * PERIOD_PROBE))
        variance_m2[:, PERIOD_PROBE:-PERIOD_PROBE] = shares * (sea.hs_m / 4) ** 2
        depths, speeds, points = *self._surfaces.modes.shape[:2], len(self._surfaces.levers)
        return MotionTable(
            variance_m2[:, low : high + 2 * PERIOD_PROBE].astype(np.float32),
            int(low - PERIOD_PROBE),
            np.asarray(variance_m2.any(axis=1)),
            _sparse_zeros(depths, DIRECTIONS, speeds, (motion_table.COHERENCE + points) * points),
            np.zeros((depths, DIRECTIONS, speeds), dtype=bool),
        )

    def forget(self) -> None:
        self._table.cache_clear()

    def in_sea(self, sea: Sea, depth_m: Floats, heading_rad: Floats, speed_m_s: Floats) -> Motion:
        only = np.zeros((), dtype=np.intp)
        return self.at(
            (sea,), Blend(only, only, np.zeros(()), np.zeros(())), np.ones(()), depth_m, heading_rad, speed_m_s
        )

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
        """The arrays broadcast together. `size_only` gives no more than the standard deviation and its slopes."""
        ship, points = self.ship, len(self._surfaces.levers)
        shape = np.broadcast(wave_factor, depth_m, heading_rad, speed_m_s, *blend).shape
        columns = np.empty((8, *shape))
        for index, column in enumerate(
            (
                np.interp(depth_coordinate(depth_m), ship.depth_coordinates, np.arange(len(ship.responses))),
                heading_rad % math.tau / DIRECTION_STEP_RAD % DIRECTIONS,
                np.interp(speed_m_s, ship.speeds_m_s, np.arange(len(ship.speeds_m_s))),
                wave_factor,
                *blend,
            )
        ):
            columns[index] = column
        columns = columns.reshape(8, -1)
        places, (factor, earlier, later, weight, _) = columns[:3], columns[3:]
        known = np.isfinite(columns.sum(axis=0))
        count = motion_table.M2 if size_only else motion_table.COHERENCE + points
        out = np.zeros((len(known), count * points), dtype=np.float32)
        for sea, shares in ((earlier, 1 - weight), (later, weight))[: len(seas)]:
            for group in _alike((known & (shares > 0)).nonzero()[0], sea + 1j * factor):
                # A table for each height, since roll damping falls with the sea.
                whole = seas[int(sea[group[0]])]
                if table := self._table(whole.scaled(float(factor[group[0]]))):
                    add_figures(self._surfaces, table, places, group, shares[group], out)
                else:
                    known[group] = False
        out[~known] = np.nan
        return Motion(out.reshape(*shape, count, points))
