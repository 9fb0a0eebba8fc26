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
"""Of ω² T / g. No irregular frequency lies below 1."""


@functools.cache
def green_function() -> Any:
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
    """The whole hull, and its port half."""
    corners_m = np.concatenate([panels.corners_m, panels.lid_corners_m]) if with_lid else panels.corners_m
    faces = np.arange(4 * len(corners_m)).reshape(-1, 4)
    half = capytaine.Mesh(corners_m.reshape(-1, 3), faces, auto_clean=False, auto_check=False)
    return capytaine.ReflectionSymmetricMesh(half, plane="xOz").merged(), half


def solve_potentials(
    panels: Panels, depth_m: float, wave_numbers_rad_m: Floats, advance: Callable[[], None] = lambda: None
) -> Complexes:
    """ψ as [frequency, mode, port panel]: the potential on the hull for a unit normal velocity n_j."""
    on_hull = len(panels.corners_m)
    velocity = np.zeros((on_hull + len(panels.lid_corners_m), 6))
    velocity[:on_hull] = (panels.mode_areas / np.linalg.norm(panels.mode_areas[:3], axis=0)).T

    potentials = np.empty((len(wave_numbers_rad_m), 6, on_hull), dtype=complex)
    for index, k in enumerate(wave_numbers_rad_m):
        whole, half = _meshes(panels, bool(k * np.tanh(k * depth_m) * panels.depth_m > _LID_FROM))
        count = half.nb_faces
        single, double = green_function().evaluate(whole, half, water_depth=depth_m, wavenumber=k)
        for sign in (1, -1):
            modes = sign == PARITY
            sources = np.linalg.solve(double[:count] + sign * double[count:], velocity[:count, modes])
            potentials[index, modes] = ((single[:count] + sign * single[count:]) @ sources)[:on_hull].T
        advance()
    if not np.isfinite(potentials).all():
        raise ValueError("the panel solver gave no finite result for this hull")
    return potentials
