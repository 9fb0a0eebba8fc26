"""A monohull as a table of offsets. x is forward of midships, y to port, z up from the waterline."""

from dataclasses import dataclass

import numpy as np

from keelwatch.models.numerics.units import Floats


@dataclass(frozen=True)
class Particulars:
    """What a pilot card says about the hull."""

    length_m: float
    beam_m: float
    block_coefficient: float
    draught_fore_m: float
    draught_aft_m: float

    @property
    def draught_m(self) -> float:
        return (self.draught_fore_m + self.draught_aft_m) / 2

    @property
    def deepest_draught_m(self) -> float:
        return max(self.draught_fore_m, self.draught_aft_m)

    @property
    def volume_m3(self) -> float:
        return self.block_coefficient * self.length_m * self.beam_m * self.draught_m

    def from_ends(self, x_m: Floats) -> Floats:
        """[bow or stern, place]: the share of each in a figure that is linear between the perpendiculars."""
        towards_bow = np.minimum(np.maximum(x_m / self.length_m + 0.5, 0), 1)
        return np.array([towards_bow, 1 - towards_bow])

    def draught_at(self, x_m: Floats) -> Floats:
        return self.draught_m + (self.draught_fore_m - self.draught_aft_m) * x_m / self.length_m


@dataclass(frozen=True, eq=False)
class Hull:
    """Stations from stern to bow. Each is a [station, level] row from the keel up to the deck edge.

    The bottom runs flat from the centreline to a row's first point, and the deck from its last.
    """

    x_m: Floats
    half_breadth_m: Floats
    z_m: Floats

    @property
    def station_length_m(self) -> Floats:
        """Trapezoidal weights for an integral along the ship."""
        half_gaps = np.diff(self.x_m) / 2
        return np.asarray(np.append(half_gaps, 0) + np.append(0, half_gaps))

    def half_breadth_at(self, z_m: float) -> Floats:
        rows = zip(self.z_m, self.half_breadth_m, strict=True)
        return np.array([np.interp(z_m, z, y, left=0, right=0) for z, y in rows])

    def wetted_outline(self, station: int) -> Floats:
        """Points (y, z) of a half section from the centreline at the keel up to the waterline."""
        y, z = self.half_breadth_m[station], self.z_m[station]
        wet = z < 0
        if not wet.any():
            return np.zeros((2, 2))
        return np.column_stack([[0, *y[wet], np.interp(0, z, y)], [z[0], *z[wet], 0]])
