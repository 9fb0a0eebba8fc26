"""Viscous roll damping by Ikeda's components, in the simplified form of Kawahara, Maekawa and Ikeda (2011).

The wave-making component is left out: the panel solution supplies it. The figures inside each component are the
method's own regression coefficients. docs/validation.md compares the sum with a decay test of KVLCC2.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from keelwatch.models.numerics.units import Floats
from keelwatch.models.ship.hull import Particulars

KINEMATIC_VISCOSITY_M2_S = 1.19e-6
"""That of sea water at 15 °C."""

_FIT_AMPLITUDES_RAD = np.radians([3.0, 20.0])
"""Where the linear and quadratic damping meet Ikeda's. A design choice: a slight roll and a heavy one."""

_RANGE_TOLERANCE = 0.03
"""How far outside its range a ratio may lie unreported. A design choice, so that a near miss raises no note."""


@dataclass(frozen=True)
class BilgeKeels:
    """The size of each of her two bilge keels."""

    length_m: float
    width_m: float


class _Ratio(NamedTuple):
    """One argument of the regression, with the range that it was fitted over."""

    name: str
    value: float
    least: float
    most: float

    @property
    def held(self) -> float:
        return float(np.clip(self.value, self.least, self.most))

    @property
    def is_clearly_outside(self) -> bool:
        return not self.least - _RANGE_TOLERANCE <= self.value <= self.most + _RANGE_TOLERANCE


@dataclass(frozen=True)
class Ikeda:
    """The damping of one hull in one loading.

    The formulas use the method's symbols: `cb` and `cm` are the block and midship coefficients, `bd` is the beam over
    the draught, and `og` is the depth of G below the waterline over the draught.
    """

    ship: Particulars
    midship_coefficient: float
    kg_m: float
    bilge_keels: BilgeKeels | None

    def out_of_range(self) -> list[str]:
        """Describe each ratio that lies clearly outside the regression, and so is taken at its edge."""
        ratios = self._hull_ratios()
        if self.bilge_keels:
            ratios += self._keel_ratios(self.bilge_keels)
        return [
            f"{ratio.name} {ratio.value:.2f} is outside {ratio.least:g} to {ratio.most:g}"
            for ratio in ratios
            if ratio.is_clearly_outside
        ]

    def equivalent(self, omega_rad_s: float, amplitude_rad: float, speeds_m_s: Floats) -> Floats:
        """Return the equivalent linear damping B44 per unit water density at each speed, for one amplitude of roll."""
        reduced_speed = speeds_m_s / (omega_rad_s * self.ship.length_m)
        friction = self._friction(omega_rad_s, amplitude_rad) * (1 + 4.1 * reduced_speed)
        eddy = self._eddy(amplitude_rad) / (1 + (25 * reduced_speed) ** 2)
        eddy_and_keels = (eddy + self._keels(amplitude_rad)) * self.ship.volume_m3 * self.ship.beam_m**2 * omega_rad_s
        lift = self._lift() * speeds_m_s
        return np.asarray(friction + eddy_and_keels + lift)

    def coefficients(self, omega_rad_s: float, speeds_m_s: Floats) -> tuple[Floats, Floats]:
        """Return B1 and B2 of the moment B1 φ' + B2 φ' |φ'| at each speed, per unit water density.

        They lose the same energy in a cycle as `equivalent`, at a small amplitude and at a large one.
        """
        small_rad, large_rad = _FIT_AMPLITUDES_RAD
        at_small = self.equivalent(omega_rad_s, small_rad, speeds_m_s)
        at_large = self.equivalent(omega_rad_s, large_rad, speeds_m_s)
        small_rate_rad_s, large_rate_rad_s = 8 / (3 * math.pi) * omega_rad_s * _FIT_AMPLITUDES_RAD
        quadratic = np.maximum(at_large - at_small, 0) / (large_rate_rad_s - small_rate_rad_s)
        linear = np.maximum(at_small - quadratic * small_rate_rad_s, 0)
        return linear, quadratic

    def _hull_ratios(self) -> list[_Ratio]:
        ship = self.ship
        return [
            _Ratio("block coefficient", ship.block_coefficient, 0.5, 0.85),
            _Ratio("beam/draught", ship.beam_m / ship.draught_m, 2.5, 4.5),
            _Ratio("midship coefficient", self.midship_coefficient, 0.9, 0.99),
            _Ratio("depth of G/draught", 1 - self.kg_m / ship.draught_m, -1.5, 0.2),
        ]

    def _keel_ratios(self, keels: BilgeKeels) -> list[_Ratio]:
        return [
            _Ratio("bilge keel length/length", keels.length_m / self.ship.length_m, 0.05, 0.4),
            _Ratio("bilge keel width/beam", keels.width_m / self.ship.beam_m, 0.01, 0.06),
        ]

    @cached_property
    def _held_ratios(self) -> list[float]:
        """Return cb, bd, cm and og, each held within its range."""
        return [ratio.held for ratio in self._hull_ratios()]

    def _friction(self, omega_rad_s: float, amplitude_rad: float) -> float:
        """Return the skin friction when stopped, by Kato's formula."""
        cb, bd, _, og = self._held_ratios
        ship = self.ship
        radius_m = ship.draught_m * ((0.887 + 0.145 * cb) * (1.7 + cb * bd) - 2 * og) / math.pi
        wetted_m2 = ship.length_m * (1.75 * ship.draught_m + cb * ship.beam_m)
        reynolds = 3.22 * (radius_m * amplitude_rad) ** 2 * omega_rad_s / math.tau / KINEMATIC_VISCOSITY_M2_S
        return 4 / (3 * math.pi) * wetted_m2 * radius_m**3 * amplitude_rad * omega_rad_s * 1.328 / math.sqrt(reynolds)

    def _eddy(self, amplitude_rad: float) -> float:
        """Return the damping by eddies shed from the bare hull when stopped, per unit ∇ B² ω."""
        cb, bd, cm, og = self._held_ratios
        size = (0.0155 - 0.0182 * cb) * (bd - 1.8) ** 3
        size += float(np.polyval([-79.414, 215.695, -215.883, 93.894, -14.848], cb))
        lever = (3.98 * cb - 5.1525) * (1.6 - 0.2 * bd) * og
        lever *= (0.9717 * cb**2 - 1.55 * cb + 0.723) * og + 0.04567 * cb + 0.9408
        bilge = (0.25 * og + 0.95) * og + float(np.polyval([-219.2, 443.7, -283.3, 59.6], cb))
        bilge_exponent = (46.5 - 15 * bd) * cb + 11.2 * bd - 28.6
        shedding = max(size, 0) * math.exp(lever + bilge * cm**bilge_exponent)
        return 4 * amplitude_rad * shedding / (3 * math.pi * cb * bd**3)

    def _keels(self, amplitude_rad: float) -> float:
        """Return the damping by the bilge keels, per unit ∇ B² ω."""
        if self.bilge_keels is None:
            return 0.0
        cb, bd, cm, og = self._held_ratios
        length_ratio, width_ratio = self._keel_ratios(self.bilge_keels)
        length = length_ratio.held
        width = width_ratio.held
        amplitude_deg = math.degrees(amplitude_rad)

        of_hull = (0.3907 - 0.3651 * cb) * (bd - 2.83) ** 2 - 2.21 * cb + 2.632
        of_keels = (5.2857 * width**2 - 0.01185 * width + 0.00189) * length
        of_keels -= (0.8913 * width**2 + 0.0733 * width) * length**2
        of_amplitude = 0.00255 * amplitude_deg**2 + 0.122 * amplitude_deg + 0.4794
        size = of_hull * of_keels * of_amplitude
        # Keels smaller than the regression's least get no credit for the difference.
        size *= min(length_ratio.value / length, 1)
        size *= min(width_ratio.value / width, 1)

        lever = (5 * width + 0.3 * bd - 0.2 * length + 0.00125 * amplitude_deg**2 - 0.0425 * amplitude_deg - 1.86) * og
        bilge = 1.2 * cb - 15 * width - 0.1 * bd - 0.0657 * og**2 + 0.0586 * og + 1.6164
        bilge_exponent = 2.5 * og + 15.75
        return max(size, 0) * math.exp(lever + bilge * cm**bilge_exponent)

    def _lift(self) -> float:
        """Return the damping by the hull's lift per unit speed, with levers of 0.3 and 0.5 draughts."""
        _, _, cm, og = self._held_ratios
        ship = self.ship
        if cm <= 0.92:
            kappa = 0.0
        elif cm <= 0.97:
            kappa = 0.1
        else:
            kappa = 0.3
        lift_slope = math.tau * ship.draught_m / ship.length_m + kappa * (4.1 * ship.beam_m / ship.length_m - 0.045)
        return 0.075 * ship.length_m * ship.draught_m**3 * lift_slope * (1 - 2.8 * og + 0.7 / 0.15 * og**2)
