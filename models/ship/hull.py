"""A monohull as a table of offsets. x is forward of midships, y to port, z up from the waterline."""

from dataclasses import dataclass

import numpy as np

from keelwatch.models.numerics.units import Floats

_STATION_ARC_RAD = 1.2


@dataclass(frozen=True)
class Particulars:
    """The main particulars, as a pilot card gives them. The length is between perpendiculars."""

    length_m: float
    beam_m: float
    block_coefficient: float
    draught_fore_m: float
    draught_aft_m: float

    @property
    def draught_m(self) -> float:
        """Return the mean draught."""
        return (self.draught_fore_m + self.draught_aft_m) / 2

    @property
    def deepest_draught_m(self) -> float:
        """Return the greater of the draughts at the perpendiculars."""
        return max(self.draught_fore_m, self.draught_aft_m)

    @property
    def volume_m3(self) -> float:
        """Return the displaced volume."""
        return self.block_coefficient * self.length_m * self.beam_m * self.draught_m

    def from_ends(self, x_m: Floats) -> Floats:
        """Return the weights that interpolate a figure linearly between the perpendiculars, as [bow or stern, x]."""
        bow_weight = np.minimum(np.maximum(x_m / self.length_m + 0.5, 0), 1)
        return np.array([bow_weight, 1 - bow_weight])

    def draught_at(self, x_m: Floats) -> Floats:
        """Return the draught at distances forward of midships, for a straight keel."""
        return self.draught_m + (self.draught_fore_m - self.draught_aft_m) * x_m / self.length_m


@dataclass(frozen=True, eq=False)
class Hull:
    """A table of offsets, with stations from stern to bow.

    `half_breadth_m` and `z_m` are [station, level], and each row runs from the keel up to the deck edge. The bottom
    runs flat from the centreline to a row's first point, and the deck from its last.
    """

    x_m: Floats
    half_breadth_m: Floats
    z_m: Floats

    @property
    def station_length_m(self) -> Floats:
        """Return the length that each station stands for: the trapezoidal weights of an integral along the ship."""
        half_gaps_m = np.diff(self.x_m) / 2
        return np.asarray(np.append(half_gaps_m, 0) + np.append(0, half_gaps_m))

    def half_breadth_at(self, z_m: float) -> Floats:
        """Return each station's half-breadth at one height. It is 0 below the keel and above the deck."""
        sections = zip(self.z_m, self.half_breadth_m, strict=True)
        return np.array([np.interp(z_m, heights_m, breadths_m, left=0, right=0) for heights_m, breadths_m in sections])

    def wetted_outline(self, station: int) -> Floats:
        """Return a half section as [point, (y, z)], from the centreline at the keel up to the waterline."""
        y_m = self.half_breadth_m[station]
        z_m = self.z_m[station]
        is_wet = z_m < 0
        if not is_wet.any():
            return np.zeros((2, 2))
        waterline_y_m = np.interp(0, z_m, y_m)
        return np.column_stack([[0, *y_m[is_wet], waterline_y_m], [z_m[0], *z_m[is_wet], 0]])


def station_positions(count: int) -> Floats:
    """Return positions from −1 at the stern to 1 at the bow, closer together at the ends, where the shape changes."""
    positions: Floats = np.sin(np.linspace(-_STATION_ARC_RAD, _STATION_ARC_RAD, count)) / np.sin(_STATION_ARC_RAD)
    return positions
