"""Short names for seas and cells, which are the same in every process. Jobs and the saved state go by them."""

from dataclasses import astuple
from functools import lru_cache
from hashlib import blake2b

import numpy as np
from numpy.typing import ArrayLike

from keelwatch.models.capsize.ensemble import Cell
from keelwatch.models.waves.spectrum import Sea, WaveSystem


@lru_cache(64)
def sea_fingerprint(sea: Sea) -> str:
    """Return a name that only equal seas share."""
    figures: list[ArrayLike | None] = [sea.hs_m, sea.tp_s, sea.from_rad]
    for part in sea.parts:
        if isinstance(part, WaveSystem):
            figures += astuple(part)
        else:
            figures += [part.hz, part.bands_m2, part.from_rad, part.spread_rad, part.moments, part.grid_m2]
    return _digest(figures)


@lru_cache(512)
def cell_fingerprint(cell: Cell) -> str:
    """Return a name that only equal cells share."""
    figures = [cell.depth, cell.heading, cell.speed, cell.beam_wind_m_s, cell.list_rad, *vars(cell.errors).values()]
    return sea_fingerprint(cell.sea) + _digest([figures])


def _digest(figures: list[ArrayLike | None]) -> str:
    digest = blake2b(digest_size=8)
    for figure in figures:
        if figure is not None:
            # Adding zero makes floats of whole numbers, and zero of minus zero, which are equal but have other bytes.
            digest.update((np.asarray(figure) + 0.0).tobytes())
        digest.update(b"|")
    return digest.hexdigest()
