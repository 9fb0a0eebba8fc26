"""Everything that the risk models need to know about one ship in one loading."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from keelwatch.models.numerics.interpolation import resample
from keelwatch.models.numerics.units import AIR_DENSITY_KG_M3, GRAVITY_M_S2, WATER_DENSITY_KG_M3, Floats
from keelwatch.models.ship.hull import Particulars
from keelwatch.models.ship.response import EQUIVALENT_QUADRATIC, HEADINGS_RAD, Raos, Response, depth_coordinate

BEAM_WIND_COEFFICIENT = 1.14


@dataclass(frozen=True, eq=False)
class GzCurve:
    heel_rad: Floats
    gz_m: Floats

    @property
    def gm_m(self) -> float:
        """The slope when upright: GZ / sin φ at the first two angles, extrapolated in φ²."""
        squares, ratios_m = self.heel_rad[1:3] ** 2, self.gz_m[1:3] / np.sin(self.heel_rad[1:3])
        return float(ratios_m[0] - squares[0] * (ratios_m[1] - ratios_m[0]) / (squares[1] - squares[0]))

    def shifted(self, gm_change_m: float) -> "GzCurve":
        """At each degree, for another GM at the same draught: GZ + ΔGM sin φ."""
        heel_rad = np.linspace(0, self.heel_rad[-1], round(math.degrees(self.heel_rad[-1])) + 1)
        spline = CubicSpline(self.heel_rad, self.gz_m, bc_type="natural")
        return GzCurve(heel_rad, spline(heel_rad) + gm_change_m * np.sin(heel_rad))

    def lever_for_list_m(self, list_rad: float) -> float:
        """The steady heeling lever that holds her there."""
        return math.copysign(np.interp(abs(list_rad), self.heel_rad, np.maximum.accumulate(self.gz_m)), list_rad)

    @property
    def vanishing_rad(self) -> float:
        """Where GZ first falls through zero; the curve's end if it never does."""
        lost = 1 + np.flatnonzero(self.gz_m[1:] < 0)
        if len(lost) == 0:
            return float(self.heel_rad[-1])
        either_side = [lost[0], lost[0] - 1]
        return float(np.interp(0, self.gz_m[either_side], self.heel_rad[either_side]))


@dataclass(frozen=True)
class Well:
    """An open deck midships, between bulwarks. Port area is for each side."""

    length_m: float
    bulwark_height_m: float
    freeing_port_area_m2: float


@dataclass(frozen=True)
class KeelPoint:
    name: str
    forward_m: float
    port_m: float
    below_keel_m: float = 0.0


@dataclass(frozen=True, eq=False)
class Ship:
    particulars: Particulars
    gm_m: float
    kg_m: float
    freeboard_m: float
    waterplane_m2: float
    gz: GzCurve
    downflooding_rad: float
    windage_area_m2: float
    windage_height_m: float
    keel_points: tuple[KeelPoint, ...]
    well: Well | None
    responses: tuple[Response, ...]
    """At rising depths, on one grid of speeds."""
    afloat_in_kg_m3: float = WATER_DENSITY_KG_M3
    """The density of the water in which her draughts were read."""
    damaged_gz: GzCurve | None = None

    @property
    def failure_rad(self) -> float:
        return min(self.gz.vanishing_rad, self.downflooding_rad)

    @cached_property
    def keel_draughts_m(self) -> Floats:
        forward_m, below_m = np.array([(point.forward_m, point.below_keel_m) for point in self.keel_points]).T
        draughts_m: Floats = self.particulars.draught_at(forward_m) + below_m
        return draughts_m

    @cached_property
    def keel_levers(self) -> Floats:
        """[point, mode]: how far each keel point rises for a unit of heave, roll and pitch."""
        return np.array([(1.0, point.port_m, -point.forward_m) for point in self.keel_points])

    @cached_property
    def keel_from_ends(self) -> Floats:
        return self.particulars.from_ends(-self.keel_levers[:, 2])

    def sinkage_in_m(self, density_kg_m3: Floats) -> Floats:
        return (self.afloat_in_kg_m3 / density_kg_m3 - 1) * self.particulars.volume_m3 / self.waterplane_m2

    @cached_property
    def depths_m(self) -> Floats:
        return np.array([response.depth_m for response in self.responses])

    @cached_property
    def depth_coordinates(self) -> Floats:
        return depth_coordinate(self.depths_m)

    def nearest_depth(self, depth_m: float) -> int:
        """The index of the response."""
        return int(np.abs(self.depth_coordinates - depth_coordinate(np.array(depth_m))).argmin())

    @property
    def speeds_m_s(self) -> Floats:
        return self.responses[0].speeds_m_s

    @property
    def roll_period_s(self) -> float:
        return math.tau / self.responses[-1].roll_frequency_rad_s

    def raos(self, roll_step: float = 0.02) -> Raos:
        """With the roll damping of a 5° amplitude, and frequencies this share apart around the roll resonance."""
        own_rad_s = omega_rad_s = self.responses[0].omega_rad_s
        if self.responses[0].given_roll is None:
            near_roll = np.exp(np.arange(math.log(0.5), math.log(1.6), roll_step)) * math.tau / self.roll_period_s
            omega_rad_s = np.union1d(own_rad_s.round(4), near_roll.round(4))
        tables = []
        for response in self.responses:
            rate_std_rad_s = math.radians(5) * response.roll_frequency_rad_s * 8 / (3 * math.pi) / EQUIVALENT_QUADRATIC
            heave, pitch = resample(np.stack([response.heave, response.pitch]), own_rad_s, omega_rad_s, -1)
            tables.append((heave, response.roll(rate_std_rad_s, omega_rad_s), pitch))
        return Raos(self.depths_m, self.speeds_m_s, HEADINGS_RAD, omega_rad_s, *np.swapaxes(tables, 0, 1))

    def wind_lever_m(self, beam_wind_m_s: float) -> float:
        """The heeling lever ½ ρa Cy A V² l / (ρ g ∇), with the sign of the wind."""
        force = (
            0.5 * AIR_DENSITY_KG_M3 * BEAM_WIND_COEFFICIENT * self.windage_area_m2 * beam_wind_m_s * abs(beam_wind_m_s)
        )
        arm_m = self.windage_height_m + self.particulars.draught_m / 2
        return force * arm_m / (WATER_DENSITY_KG_M3 * GRAVITY_M_S2 * self.particulars.volume_m3)


def usual_keel_points(ship: Particulars) -> tuple[KeelPoint, ...]:
    """Bow, stern and the four corners of the flat of bottom, which grows with the block coefficient."""
    forward_m = ship.length_m * float(np.interp(ship.block_coefficient, [0.55, 0.9], [0.15, 0.4]))
    port_m = ship.beam_m / 2 * float(np.interp(ship.block_coefficient, [0.55, 0.85], [0.76, 0.9]))
    bilges = [
        KeelPoint(f"{side} bilge {end}", along * forward_m, across * port_m)
        for end, along in (("forward", 1), ("aft", -1))
        for side, across in (("port", 1), ("starboard", -1))
    ]
    return KeelPoint("bow", ship.length_m / 2, 0.0), KeelPoint("stern", -ship.length_m / 2, 0.0), *bilges
