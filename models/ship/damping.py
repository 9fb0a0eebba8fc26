"""Viscous roll damping by Ikeda's components, in the simplified form of Kawahara, Maekawa and Ikeda (2011).

The wave-making component is left out: the panel solution supplies it.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from keelwatch.models.numerics.units import Floats
from keelwatch.models.ship.hull import Particulars

KINEMATIC_VISCOSITY_M2_S = 1.19e-6
_FIT_AMPLITUDES_RAD = np.radians([3.0, 20.0])
_FITTED_RANGES = {
    "block coefficient": (0.5, 0.85),
    "beam/draught": (2.5, 4.5),
    "midship coefficient": (0.9, 0.99),
    "depth of G/draught": (-1.5, 0.2),
    "bilge keel length/length": (0.05, 0.4),
    "bilge keel width/beam": (0.01, 0.06),
}


@dataclass(frozen=True)
class BilgeKeels:
    length_m: float
    width_m: float


@dataclass(frozen=True)
class Ikeda:
    ship: Particulars
    midship_coefficient: float
    kg_m: float
    bilge_keels: BilgeKeels | None

    def _ratios(self) -> dict[str, float]:
        ship = self.ship
        ratios = [ship.block_coefficient, ship.beam_m / ship.draught_m, self.midship_coefficient]
        ratios.append(1 - self.kg_m / ship.draught_m)
        if self.bilge_keels:
            ratios += [self.bilge_keels.length_m / ship.length_m, self.bilge_keels.width_m / ship.beam_m]
        return dict(zip(_FITTED_RANGES, ratios, strict=False))

    def out_of_range(self) -> list[str]:
        """The ratios that lie clearly outside the regression, and are taken at its edge."""
        return [
            f"{name} {value:.2f} is outside {_FITTED_RANGES[name][0]:g} to {_FITTED_RANGES[name][1]:g}"
            for name, value in self._ratios().items()
            if not _FITTED_RANGES[name][0] - 0.03 <= value <= _FITTED_RANGES[name][1] + 0.03
        ]

    @cached_property
    def _held(self) -> list[float]:
        return [float(np.clip(value, *_FITTED_RANGES[name])) for name, value in self._ratios().items()]

    def _friction(self, omega_rad_s: float, amplitude_rad: float) -> float:
        """Kato's formula."""
        (cb, bd, _, og), ship = self._held[:4], self.ship
        radius_m = ship.draught_m * ((0.887 + 0.145 * cb) * (1.7 + cb * bd) - 2 * og) / math.pi
        wetted_m2 = ship.length_m * (1.75 * ship.draught_m + cb * ship.beam_m)
        reynolds = 3.22 * (radius_m * amplitude_rad) ** 2 * omega_rad_s / math.tau / KINEMATIC_VISCOSITY_M2_S
        return 4 / (3 * math.pi) * wetted_m2 * radius_m**3 * amplitude_rad * omega_rad_s * 1.328 / math.sqrt(reynolds)

    def _eddy(self, amplitude_rad: float) -> float:
        """Per unit ∇ B² ω."""
        cb, bd, cm, og = self._held[:4]
        size = (0.0155 - 0.0182 * cb) * (bd - 1.8) ** 3
        size += float(np.polyval([-79.414, 215.695, -215.883, 93.894, -14.848], cb))
        lever = (3.98 * cb - 5.1525) * (1.6 - 0.2 * bd) * og
        lever *= (0.9717 * cb**2 - 1.55 * cb + 0.723) * og + 0.04567 * cb + 0.9408
        bilge = (0.25 * og + 0.95) * og + float(np.polyval([-219.2, 443.7, -283.3, 59.6], cb))
        shedding = max(size, 0) * math.exp(lever + bilge * cm ** ((46.5 - 15 * bd) * cb + 11.2 * bd - 28.6))
        return 4 * amplitude_rad * shedding / (3 * math.pi * cb * bd**3)

    def _keels(self, amplitude_rad: float) -> float:
        """Per unit ∇ B² ω."""
        if self.bilge_keels is None:
            return 0.0
        (cb, bd, cm, og, long, wide), degrees = self._held, math.degrees(amplitude_rad)
        size = (0.3907 - 0.3651 * cb) * (bd - 2.83) ** 2 - 2.21 * cb + 2.632
        size *= (5.2857 * wide**2 - 0.01185 * wide + 0.00189) * long - (0.8913 * wide**2 + 0.0733 * wide) * long**2
        size *= 0.00255 * degrees**2 + 0.122 * degrees + 0.4794
        lever = (5 * wide + 0.3 * bd - 0.2 * long + 0.00125 * degrees**2 - 0.0425 * degrees - 1.86) * og
        bilge = 1.2 * cb - 15 * wide - 0.1 * bd - 0.0657 * og**2 + 0.0586 * og + 1.6164
        # Keels smaller than the regression's least get no credit for the difference.
        size *= min(self.bilge_keels.length_m / self.ship.length_m / long, 1)
        size *= min(self.bilge_keels.width_m / self.ship.beam_m / wide, 1)
        return max(size, 0) * math.exp(lever + bilge * cm ** (2.5 * og + 15.75))

    def _lift(self) -> float:
        """Per unit speed, with levers of 0.3 and 0.5 draughts."""
        (_, _, cm, og), ship = self._held[:4], self.ship
        fullness = 0.0 if cm <= 0.92 else 0.1 if cm <= 0.97 else 0.3
        slope = math.tau * ship.draught_m / ship.length_m + fullness * (4.1 * ship.beam_m / ship.length_m - 0.045)
        return 0.075 * ship.length_m * ship.draught_m**3 * slope * (1 - 2.8 * og + 0.7 / 0.15 * og**2)

    def equivalent(self, omega_rad_s: float, amplitude_rad: float, speeds_m_s: Floats) -> Floats:
        """B44 per unit water density at one amplitude of roll."""
        reduced_speed = speeds_m_s / (omega_rad_s * self.ship.length_m)
        separation = self._eddy(amplitude_rad) / (1 + (25 * reduced_speed) ** 2) + self._keels(amplitude_rad)
        friction = self._friction(omega_rad_s, amplitude_rad) * (1 + 4.1 * reduced_speed)
        return np.asarray(
            friction + separation * self.ship.volume_m3 * self.ship.beam_m**2 * omega_rad_s + self._lift() * speeds_m_s
        )

    def coefficients(self, omega_rad_s: float, speeds_m_s: Floats) -> tuple[Floats, Floats]:
        """B1 and B2 per unit water density in the moment B1 φ' + B2 φ' |φ'|, by equal energy loss per cycle."""
        small, large = (self.equivalent(omega_rad_s, amplitude, speeds_m_s) for amplitude in _FIT_AMPLITUDES_RAD)
        rates = 8 / (3 * math.pi) * omega_rad_s * _FIT_AMPLITUDES_RAD
        quadratic = np.maximum(large - small, 0) / (rates[1] - rates[0])
        return np.maximum(small - quadratic * rates[0], 0), quadratic
