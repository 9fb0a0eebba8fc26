"""Everything that the risk models need to know about one ship in one loading."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from keelwatch.models.numerics.interpolation import resample
from keelwatch.models.numerics.units import AIR_DENSITY_KG_M3, GRAVITY_M_S2, WATER_DENSITY_KG_M3, Floats
from keelwatch.models.ship.hull import Particulars
from keelwatch.models.ship.response import EQUIVALENT_QUADRATIC, HEADINGS_RAD, Raos, Response, depth_coordinate

BEAM_WIND_COEFFICIENT = 1.14
"""Cy, the coefficient of the wind's side force on the beam. It is known at second hand."""

_RAO_ROLL_AMPLITUDE_RAD = math.radians(5)
"""The roll at which the damping of exported RAOs is linearised. No risk uses it."""

_RESONANCE_BAND = (0.5, 1.6)
"""The frequencies, over the natural one of roll, between which exported RAOs get a finer grid."""

# Where the flat of bottom ends, as (block coefficients, fractions), between which it is interpolated. The fractions of
# the half beam span the usual bilge factor Fk for heel, 0.76 to 0.90, which is unverified. The rest is a design
# choice: a fuller ship has a longer and wider flat.
_FLAT_FRACTION_OF_LENGTH = ([0.55, 0.9], [0.15, 0.4])
_FLAT_FRACTION_OF_HALF_BEAM = ([0.55, 0.85], [0.76, 0.9])


@dataclass(frozen=True, eq=False)
class GzCurve:
    """The righting lever at rising angles of heel, starting upright."""

    heel_rad: Floats
    gz_m: Floats

    @property
    def gm_m(self) -> float:
        """Return the slope when upright: GZ / sin φ at the first two angles of heel, extrapolated in φ²."""
        heel_rad = self.heel_rad[1:3]
        squares = heel_rad**2
        ratios_m = self.gz_m[1:3] / np.sin(heel_rad)
        return float(ratios_m[0] - squares[0] * (ratios_m[1] - ratios_m[0]) / (squares[1] - squares[0]))

    def shifted(self, gm_change_m: float) -> "GzCurve":
        """Return the curve at each degree for another GM at the same draught: GZ + ΔGM sin φ."""
        last_rad = self.heel_rad[-1]
        heel_rad = np.linspace(0, last_rad, round(math.degrees(last_rad)) + 1)
        spline = CubicSpline(self.heel_rad, self.gz_m, bc_type="natural")
        return GzCurve(heel_rad, spline(heel_rad) + gm_change_m * np.sin(heel_rad))

    def lever_for_list_m(self, list_rad: float) -> float:
        """Return the steady heeling lever that holds her at a list, with the sign of the list."""
        greatest_so_far_m = np.maximum.accumulate(self.gz_m)
        return math.copysign(np.interp(abs(list_rad), self.heel_rad, greatest_so_far_m), list_rad)

    @property
    def vanishing_rad(self) -> float:
        """Return the angle at which GZ first falls through zero, or the curve's end if it never does."""
        negative = 1 + np.flatnonzero(self.gz_m[1:] < 0)
        if len(negative) == 0:
            return float(self.heel_rad[-1])
        either_side = [negative[0], negative[0] - 1]  # in the order of rising GZ
        return float(np.interp(0, self.gz_m[either_side], self.heel_rad[either_side]))


@dataclass(frozen=True)
class Well:
    """An open deck midships, between bulwarks. The area of the freeing ports is that of one side."""

    length_m: float
    bulwark_height_m: float
    freeing_port_area_m2: float


@dataclass(frozen=True)
class KeelPoint:
    """A point of her bottom that may be the first to touch, measured from midships on the centreline."""

    name: str
    forward_m: float
    port_m: float
    below_keel_m: float = 0.0


@dataclass(frozen=True, eq=False)
class Ship:
    """One ship in one loading."""

    particulars: Particulars
    gm_m: float
    kg_m: float
    freeboard_m: float
    waterplane_m2: float
    gz: GzCurve
    downflooding_rad: float
    windage_area_m2: float
    windage_height_m: float
    """The height of the windage's centre above the waterline."""
    keel_points: tuple[KeelPoint, ...]
    well: Well | None
    responses: tuple[Response, ...]
    """Her response surfaces at rising depths, on one grid of speeds."""
    afloat_in_kg_m3: float = WATER_DENSITY_KG_M3
    """The density of the water in which her draughts were read."""
    damaged_gz: GzCurve | None = None

    @cached_property
    def failure_rad(self) -> float:
        """Return the roll that counts as capsize: the lesser of the vanishing and downflooding angles."""
        return min(self.gz.vanishing_rad, self.downflooding_rad)

    @cached_property
    def keel_draughts_m(self) -> Floats:
        """Return the static draught of each keel point."""
        forward_m = np.array([point.forward_m for point in self.keel_points])
        below_keel_m = np.array([point.below_keel_m for point in self.keel_points])
        draughts_m: Floats = self.particulars.draught_at(forward_m) + below_keel_m
        return draughts_m

    @cached_property
    def keel_levers(self) -> Floats:
        """Return how far each keel point rises for a unit of heave, roll and pitch, as [point, mode]."""
        return np.array([(1.0, point.port_m, -point.forward_m) for point in self.keel_points])

    @cached_property
    def keel_from_ends(self) -> Floats:
        """Return the weights that carry a figure at the perpendiculars to the keel points, as [bow or stern, point]."""
        forward_m = np.array([point.forward_m for point in self.keel_points])
        return self.particulars.from_ends(forward_m)

    def sinkage_in_m(self, density_kg_m3: Floats) -> Floats:
        """Return how much deeper than her stated draughts she floats in water of these densities."""
        return (self.afloat_in_kg_m3 / density_kg_m3 - 1) * self.particulars.volume_m3 / self.waterplane_m2

    @cached_property
    def depths_m(self) -> Floats:
        """Return the water depth of each response."""
        return np.array([response.depth_m for response in self.responses])

    @cached_property
    def depth_coordinates(self) -> Floats:
        """Return the `depth_coordinate` of each response."""
        return depth_coordinate(self.depths_m)

    def nearest_depth(self, depth_m: float) -> int:
        """Return the index of the response that is nearest to a water depth."""
        return bisect_left(self._depths_between_m, depth_m)

    @cached_property
    def _depths_between_m(self) -> list[float]:
        """Return the depths at which one response stops being the nearest, and the next begins."""
        midway = (self.depth_coordinates[:-1] + self.depth_coordinates[1:]) / 2
        depths_m: list[float] = (midway**-2).tolist()
        return depths_m

    @property
    def speeds_m_s(self) -> Floats:
        """Return the speeds through the water at which her responses are tabulated."""
        return self.responses[0].speeds_m_s

    @cached_property
    def roll_period_s(self) -> float:
        """Return her natural period of roll in the deepest water that she has a response for."""
        return math.tau / self.responses[-1].roll_frequency_rad_s

    def raos(self, roll_step: float = 0.02) -> Raos:
        """Return her RAOs as a plain table, with the roll damping of a 5° amplitude.

        Around the roll resonance, frequencies are added `roll_step` apart in their logarithm.
        """
        omega_rad_s = self._rao_frequencies_rad_s(roll_step)
        heave = []
        roll = []
        pitch = []
        for response in self.responses:
            # The Gaussian roll that has the equivalent damping of a steady swing, which is 8/3π of its peak rate.
            peak_rate_rad_s = _RAO_ROLL_AMPLITUDE_RAD * response.roll_frequency_rad_s
            rate_std_rad_s = peak_rate_rad_s * 8 / (3 * math.pi) / EQUIVALENT_QUADRATIC
            heave.append(resample(response.heave, response.omega_rad_s, omega_rad_s, -1))
            roll.append(response.roll(rate_std_rad_s, omega_rad_s))
            pitch.append(resample(response.pitch, response.omega_rad_s, omega_rad_s, -1))
        return Raos(
            depths_m=self.depths_m,
            speeds_m_s=self.speeds_m_s,
            headings_rad=HEADINGS_RAD,
            omega_rad_s=omega_rad_s,
            heave=np.array(heave),
            roll=np.array(roll),
            pitch=np.array(pitch),
        )

    def _rao_frequencies_rad_s(self, roll_step: float) -> Floats:
        response = self.responses[0]
        if response.given_roll is not None:
            return response.omega_rad_s
        lowest, highest = _RESONANCE_BAND
        ratios = np.exp(np.arange(math.log(lowest), math.log(highest), roll_step))
        near_resonance_rad_s = ratios * math.tau / self.roll_period_s
        return np.union1d(response.omega_rad_s.round(4), near_resonance_rad_s.round(4))

    def wind_lever_m(self, beam_wind_m_s: float) -> float:
        """Return the wind's heeling lever, ½ ρa Cy A V² l / (ρ g ∇), with the sign of the wind."""
        drag_kg_m = 0.5 * AIR_DENSITY_KG_M3 * BEAM_WIND_COEFFICIENT * self.windage_area_m2
        force_n = drag_kg_m * beam_wind_m_s * abs(beam_wind_m_s)
        arm_m = self.windage_height_m + self.particulars.draught_m / 2
        weight_n = WATER_DENSITY_KG_M3 * GRAVITY_M_S2 * self.particulars.volume_m3
        return force_n * arm_m / weight_n


def usual_keel_points(ship: Particulars) -> tuple[KeelPoint, ...]:
    """Return the bow, the stern and the four corners of the flat of bottom, which grows with the block coefficient."""
    forward_m = ship.length_m * float(np.interp(ship.block_coefficient, *_FLAT_FRACTION_OF_LENGTH))
    port_m = ship.beam_m / 2 * float(np.interp(ship.block_coefficient, *_FLAT_FRACTION_OF_HALF_BEAM))
    return (
        KeelPoint("bow", ship.length_m / 2, 0.0),
        KeelPoint("stern", -ship.length_m / 2, 0.0),
        KeelPoint("port bilge forward", forward_m, port_m),
        KeelPoint("starboard bilge forward", forward_m, -port_m),
        KeelPoint("port bilge aft", -forward_m, port_m),
        KeelPoint("starboard bilge aft", -forward_m, -port_m),
    )
