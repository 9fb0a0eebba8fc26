"""What the configuration says where a wave file does not, and the checked way from figures to a sea."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo

from keelwatch.drivers.files.written_times import BELIEVED_YEARS
from keelwatch.drivers.readings import SeaReport
from keelwatch.models.numerics.units import Complexes, Floats
from keelwatch.models.waves.spectrum import PEAK_ENHANCEMENT, Sea, Spectrum, WaveSystem

Seas = dict[float, Sea]
"""Seas by their time in seconds since 1970. A direction that is not known is NaN."""

# Design choices: no sea is higher, and wind waves and swell have their peak between these periods.
HIGHEST_HS_M = 30
SHORTEST_PERIOD_S = 1
LONGEST_PERIOD_S = 30
_LONGEST_ACCEPTED_PERIOD_S = 35  # a buoy's or a model's lowest band can lie a little beyond that

# A design choice: a spectrum whose height differs from its summary's by this factor does not describe the same sea.
_LARGEST_HEIGHT_RATIO = 2


def parse_fixed_time_s(text: str, layout: str, zone: tzinfo | None = None) -> float:
    """Return a time in a `strptime` layout as seconds since 1970, or raise ValueError.

    It is in UTC unless `zone` is given, as is the custom of the formats that do not say.
    """
    moment = datetime.strptime(text, layout).replace(tzinfo=zone or UTC)
    if moment.year not in BELIEVED_YEARS:
        raise ValueError("the year is out of range")
    return moment.timestamp()


@dataclass(frozen=True)
class SeaDefaults:
    """What the configuration's `[sea]` table says, for a file or a sensor that does not state it."""

    zone: tzinfo | None = None
    from_deg: float | None = None
    spread_deg: float | None = None
    peak_enhancement: float = PEAK_ENHANCEMENT
    station: str | None = None
    """The place to read, in a model's file of several."""

    @property
    def from_rad(self) -> float:
        """Return the direction that the waves come from, or NaN if none is set."""
        return math.nan if self.from_deg is None else math.radians(self.from_deg)

    @property
    def spread_rad(self) -> float | None:
        """Return the directional spread, or None if none is set."""
        return None if self.spread_deg is None else math.radians(self.spread_deg)

    def system(self, hs_m: float, tp_s: float, from_deg: float, spread_deg: float | None = None) -> WaveSystem:
        """Return a wave system, with the defaults for a direction of NaN and a spread of None.

        Raise ValueError for a figure that is out of range.
        """
        is_size_in_range = 0 <= hs_m <= HIGHEST_HS_M and SHORTEST_PERIOD_S <= tp_s <= _LONGEST_ACCEPTED_PERIOD_S
        if not is_size_in_range or from_deg < 0 or from_deg > 360:
            raise ValueError("a figure is out of range")
        from_rad = self.from_rad if math.isnan(from_deg) else math.radians(from_deg % 360)
        spread_rad = self.spread_rad if spread_deg is None else math.radians(spread_deg)
        return WaveSystem(hs_m, tp_s, from_rad, spread_rad, self.peak_enhancement)

    def spectrum(
        self, hz: Floats, density_m2_hz: Floats, first: Complexes | None = None, second: Complexes | None = None
    ) -> Sea:
        """Return the sea of a spectrum, with the defaults where it has no direction.

        `first` and `second` are the circular moments, in each band, of the direction that the waves come from.
        Raise ValueError for figures that no sea has.
        """
        spectrum = Spectrum.of(hz, density_m2_hz, first, second)
        return Sea.of([spectrum.directed(self.from_rad, self.spread_rad)])


def reported_sea(report: SeaReport, spectrum: Spectrum | None, defaults: SeaDefaults) -> Sea | None:
    """Return the sea of a sensor's summary, or None if it has no period.

    If the sensor also sent a spectrum that agrees, the sea has that shape and the greater of the two heights.
    """
    from_rad = defaults.from_rad if report.from_rad is None else report.from_rad
    if spectrum is not None and 1 / _LARGEST_HEIGHT_RATIO < spectrum.hs_m / report.hs_m < _LARGEST_HEIGHT_RATIO:
        directed = spectrum.directed(from_rad, defaults.spread_rad)
        return Sea(max(report.hs_m, directed.hs_m), directed.tp_s, directed.from_rad, (directed,))
    if report.tp_s is None:
        return None
    systems = [defaults.system(report.hs_m, report.tp_s, math.degrees(from_rad))]
    if report.swell is not None:
        swell_hs_m, swell_tp_s, swell_from_rad = report.swell
        if math.isnan(swell_from_rad):
            swell_from_rad = from_rad
        systems.append(defaults.system(swell_hs_m, swell_tp_s, math.degrees(swell_from_rad)))
    return Sea.of(systems)
