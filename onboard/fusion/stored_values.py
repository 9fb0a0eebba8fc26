"""How the value of a reading is written in the engine's state: a number, or an object named for its type."""

from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer, PlainValidator, TypeAdapter

from keelwatch.drivers.readings import CurrentReport, GaugeReport, Position, SeaReport, SpectrumReport, Stamp, Wind
from keelwatch.models.waves.spectrum import Spectrum


@dataclass(frozen=True)
class _StoredSpectrum:
    """A sensor's spectrum without numpy's types. A sensor never gives a grid of directions."""

    stamp_s: float
    hz: list[float]
    bands_m2: list[float]
    from_rad: float
    spread_rad: float | None
    moments: tuple[list[list[float]], list[list[float]]] | None
    """The real parts, and the imaginary parts."""

    @classmethod
    def of(cls, report: SpectrumReport) -> "_StoredSpectrum":
        spectrum = report.spectrum
        moments = None
        if spectrum.moments is not None:
            moments = spectrum.moments.real.tolist(), spectrum.moments.imag.tolist()
        bands_m2 = spectrum.bands_m2.tolist()
        return cls(report.stamp_s, spectrum.hz.tolist(), bands_m2, spectrum.from_rad, spectrum.spread_rad, moments)

    def report(self) -> SpectrumReport:
        moments = None
        if self.moments is not None:
            moments = np.array(self.moments[0], dtype=complex)
            moments.imag = self.moments[1]
        spectrum = Spectrum(np.array(self.hz), np.array(self.bands_m2), self.from_rad, self.spread_rad, moments)
        return SpectrumReport(self.stamp_s, spectrum)


_TYPES: dict[str, type] = {
    "stamp": Stamp,
    "position": Position,
    "wind": Wind,
    "current": CurrentReport,
    "sea": SeaReport,
    "gauge": GaugeReport,
    "spectrum": _StoredSpectrum,
}
_NAMES = {kind: name for name, kind in _TYPES.items()}


@cache
def _adapter(name: str) -> TypeAdapter[Any]:
    return TypeAdapter(_TYPES[name])


def _write(value: Any) -> Any:
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, SpectrumReport):
        value = _StoredSpectrum.of(value)
    name = _NAMES[type(value)]
    return {name: _adapter(name).dump_python(value)}


def _read(stored: Any) -> Any:
    if stored is None or isinstance(stored, int | float):
        return stored
    if not isinstance(stored, dict) or len(stored) != 1 or not stored.keys() <= _TYPES.keys():
        raise ValueError("not the value of a reading")
    ((name, fields),) = stored.items()
    value = _adapter(name).validate_python(fields)
    return value.report() if isinstance(value, _StoredSpectrum) else value


ReadingValue = Annotated[Any, PlainSerializer(_write), PlainValidator(_read)]
