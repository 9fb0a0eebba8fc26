"""What the configuration says where a wave file does not, and the checked way from figures to a sea."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo

from keelwatch.drivers.readings import SeaReport
from keelwatch.models.numerics.units import Complexes, Floats
from keelwatch.models.waves.spectrum import PEAK_ENHANCEMENT, Sea, Spectrum, WaveSystem

Seas = dict[float, Sea]
"""By time. A direction that is not known is NaN."""


@dataclass(frozen=True)
class SeaDefaults:
    zone: tzinfo | None = None
    from_deg: float | None = None
    spread_deg: float | None = None
    peak_enhancement: float = PEAK_ENHANCEMENT
    station: str | None = None

    @property
    def from_rad(self) -> float:
        return math.nan if self.from_deg is None else math.radians(self.from_deg)

    @property
    def spread_rad(self) -> float | None:
        return None if self.spread_deg is None else math.radians(self.spread_deg)

    def time_s(self, text: str, layout: str) -> float:
        """For the formats that are in UTC by custom, but do not say so."""
        moment = datetime.strptime(text, layout).replace(tzinfo=self.zone or UTC)
        if not 1900 <= moment.year < 2200:
            raise ValueError("the year is out of range")
        return moment.timestamp()

    def system(self, hs_m: float, tp_s: float, from_deg: float, spread_deg: float | None = None) -> WaveSystem:
        """Raises ValueError."""
        if not (0 <= hs_m <= 30 and 1 <= tp_s <= 35) or from_deg < 0 or from_deg > 360:
            raise ValueError("a figure is out of range")
        from_rad = self.from_rad if math.isnan(from_deg) else math.radians(from_deg % 360)
        spread_rad = self.spread_rad if spread_deg is None else math.radians(spread_deg)
        return WaveSystem(hs_m, tp_s, from_rad, spread_rad, self.peak_enhancement)

    def spectrum(
        self, hz: Floats, density_m2_hz: Floats, first: Complexes | None = None, second: Complexes | None = None
    ) -> Sea:
        """Raises ValueError."""
        return Sea.of([Spectrum.of(hz, density_m2_hz, first, second).directed(self.from_rad, self.spread_rad)])


def reported_sea(report: SeaReport, spectrum: Spectrum | None, defaults: SeaDefaults) -> Sea | None:
    """A sensor's summary, with the shape of its spectrum if it sent one. None if it has no period."""
    from_rad = defaults.from_rad if report.from_rad is None else report.from_rad
    if spectrum and 0.5 < spectrum.hs_m / report.hs_m < 2:
        part = spectrum.directed(from_rad, defaults.spread_rad)
        return Sea(max(report.hs_m, part.hs_m), part.tp_s, part.from_rad, (part,))
    if report.tp_s is None:
        return None
    systems = [(report.hs_m, report.tp_s, from_rad)]
    if swell := report.swell:
        systems.append((*swell[:2], from_rad if math.isnan(swell[2]) else swell[2]))
    return Sea.of([defaults.system(hs_m, tp_s, math.degrees(angle_rad)) for hs_m, tp_s, angle_rad in systems])
