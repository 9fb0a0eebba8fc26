"""What a decoder remembers from one line to the next.

A recording stores it, so every value here must pass through JSON unchanged: no arrays, no NaN and only text as keys.
"""

from dataclasses import dataclass, field


@dataclass
class SeatexValidity:
    """Which values of a Seatex motion sensor are valid, by its last PSXN,20 sentence."""

    heave: bool = True
    heading: bool = True
    attitude: bool = True


@dataclass
class Bands:
    """One value for each of some evenly spaced frequencies. None stands for a value that is no usable number."""

    lowest_hz: float
    step_hz: float
    values: list[float | None]


@dataclass
class WaveBurst:
    """The parts of a wave spectrum that have come so far, all from one burst of measurement."""

    stamp_s: float
    density_m2_hz: Bands | None = None
    moments: dict[str, Bands] = field(default_factory=dict)
    """The Fourier coefficients of the direction, by their names A1, B1, A2 and B2."""


@dataclass
class SentenceState:
    """All that earlier sentences of one input say about later ones."""

    seatex_validity: SeatexValidity = field(default_factory=SeatexValidity)
    wave_burst: WaveBurst | None = None
    ais_fragments: dict[str, list[str]] = field(default_factory=dict)
    """The payloads so far of each unfinished AIS message, by its sequence number and channel, such as "3,A"."""
    shallow_soundings_m: dict[str, list[float]] = field(default_factory=dict)
    """The last one or two depths of each sounder that is near the bed, by its `Fields.origin`."""
