"""The slow step: the six zero-speed radiation problems, solved on Capytaine's Green function."""

import functools
import logging
from collections.abc import Callable
from typing import Any

import capytaine
import numpy as np

from keelwatch.models.numerics.units import Complexes, Floats
from keelwatch.models.ship.hydrodynamics import PARITY
from keelwatch.models.ship.panels import Panels

logging.getLogger("capytaine").setLevel(logging.ERROR)  # it writes its warnings to standard output

_LID_FROM = 0.7
"""The lid is used above this value of ω² T / g. It leaves a margin, since no irregular frequency lies below 1."""


@functools.cache
def green_function() -> Any:
    """Return Capytaine's Green function, which is tabulated at the first call."""
    # The Fortran Prony fit reaches below kh = 0.13 and, unlike the default, gives the same result every time.
    return capytaine.Delhommeau(
        finite_depth_prony_decomposition_method="fortran",
        tabulation_nb_integration_points=251,
        tabulation_nr=338,  # half the default each way: the potentials move by under 0.4 %
        tabulation_nz=186,
        tabulation_cache_dir=None,
        floating_point_precision="float32",
    )


@functools.lru_cache(maxsize=2)
def _meshes(panels: Panels, with_lid: bool) -> tuple[Any, Any]:
    """Return Capytaine's meshes of the whole hull and of its port half."""
    corners_m = panels.corners_m
    if with_lid:
        corners_m = np.concatenate([corners_m, panels.lid_corners_m])
    faces = np.arange(4 * len(corners_m)).reshape(-1, 4)
    half = capytaine.Mesh(corners_m.reshape(-1, 3), faces, auto_clean=False, auto_check=False)
    whole = capytaine.ReflectionSymmetricMesh(half, plane="xOz").merged()
    return whole, half


def _solve_at(panels: Panels, depth_m: float, k_rad_m: float) -> Complexes:
    """Return ψ at one wave number, as [mode, port panel]."""
    frequency_parameter = k_rad_m * np.tanh(k_rad_m * depth_m) * panels.depth_m  # ω² T / g
    whole, half = _meshes(panels, bool(frequency_parameter > _LID_FROM))
    single_layer, double_layer = green_function().evaluate(whole, half, water_depth=depth_m, wavenumber=k_rad_m)

    on_hull = len(panels.corners_m)
    to_port = half.nb_faces
    normal_velocity = np.zeros((to_port, 6))  # nothing flows through the lid
    normal_velocity[:on_hull] = (panels.mode_areas / np.linalg.norm(panels.mode_areas[:3], axis=0)).T

    # The sources to starboard mirror those to port, so the even and the odd modes are each a problem of half the size.
    potentials = np.empty((6, on_hull), dtype=complex)
    for parity in (1, -1):
        modes = parity == PARITY
        velocity_per_source = double_layer[:to_port] + parity * double_layer[to_port:]
        potential_per_source = single_layer[:to_port] + parity * single_layer[to_port:]
        sources = np.linalg.solve(velocity_per_source, normal_velocity[:, modes])
        potentials[modes] = (potential_per_source @ sources)[:on_hull].T
    return potentials


def solve_potentials(
    panels: Panels, depth_m: float, wave_numbers_rad_m: Floats, advance: Callable[[], None] = lambda: None
) -> Complexes:
    """Return ψ, the potential on the hull for a unit normal velocity n_j, as [frequency, mode, port panel].

    `advance` is called after each frequency. Raise ValueError if the result is not finite.
    """
    potentials = np.empty((len(wave_numbers_rad_m), 6, len(panels.corners_m)), dtype=complex)
    for index, k_rad_m in enumerate(wave_numbers_rad_m):
        potentials[index] = _solve_at(panels, depth_m, k_rad_m)
        advance()
    if not np.isfinite(potentials).all():
        raise ValueError("the panel solver gave no finite result for this hull")
    return potentials
