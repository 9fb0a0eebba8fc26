"""How measured motion is sampled and judged, for the checks of both risks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from keelwatch.models.numerics.units import Floats

SAMPLE_EVERY_CYCLES = 10
MOST_SAMPLES = 60
LEAST_SAMPLES = 6
"""Design choices: each sample is a minute's variance. They are averaged over ten minutes, and count after one."""

MINUTE_SAMPLES = 7
"""So many samples span the minute that the last of them was measured over."""

SAMPLING_ERROR = 0.5
ROLL_SAMPLING_ERROR = 0.8
"""Of the standard deviation of one minute's record, as a fraction. Roll comes in long groups, so its error is greater.
These are design choices. docs/grounding.md has how soon they find a wrong sea, and how often they are wrong."""

SURE_OF_ONE_MINUTE = 1 / 2
SURE_OF_ONE_MINUTES_ROLL = 1 / 2.4
"""The fraction of a standard deviation that a single minute makes sure of. Design choices: with the margins at which a
finding is told, chance passes them about once in 10,000 minutes. That takes a minute's variance as chi-squared, with
3.5 degrees of freedom for heave and pitch, and 2 for the narrower band of roll."""

FROZEN_VARIANCE = 1e-14
"""No sensor that is alive varies so little, in metres or in radians. It is more than rounding leaves of a constant."""

ABRUPT_FALL_FRACTION = 1 / 2
HOPEFUL_FRACTION = 1 / 3
"""Design choices. While a finding stands, motion under the first fraction of what was found is doubted for ten minutes,
since no sea falls so fast. Motion under the second fraction of even the prediction is never believed."""


@dataclass(frozen=True)
class Encounter:
    """How she met the sea at the time of a sample. With this, her motion can be predicted again for another sea."""

    heading_rad: float
    speed_m_s: float
    depth_m: float
    wave_factor: float = 1.0


class Encounters(NamedTuple):
    """The same for several samples."""

    headings_rad: Floats
    speeds_m_s: Floats
    depths_m: Floats
    wave_factors: Floats

    @classmethod
    def of(cls, encounters: Sequence[Encounter]) -> "Encounters":
        rows = [(each.heading_rad, each.speed_m_s, each.depth_m, each.wave_factor) for each in encounters]
        return cls(*np.array(rows).T)


@dataclass
class Standing:
    """Whether a record has lately shown more motion than predicted, and how long it has doubted calmer samples."""

    samples_since_found: int = MOST_SAMPLES
    doubted_samples: int = 0
    sampled_s: float = 0.0
    """When the last sample was taken into the record."""

    @property
    def is_found(self) -> bool:
        """Whether any part of the record has shown it. An entry does not end this, since that may be corrected too."""
        return self.samples_since_found < MOST_SAMPLES

    def note_sample(self, steady_s: float) -> None:
        """Note that a sample has entered the record."""
        self.samples_since_found = min(self.samples_since_found + 1, MOST_SAMPLES)
        self.sampled_s = steady_s

    def note_finding(self) -> None:
        """Note that the record shows more motion than predicted."""
        self.samples_since_found = 0

    def admits(self, measured: Floats, predicted: Floats, found: Floats) -> bool:
        """Tell whether a sample may enter a record with a finding. A frozen or hopeful sensor would wash that out.

        The variances are of the modes that the finding is about: the sample's, and the mean of the record.
        """
        if not np.all(measured >= HOPEFUL_FRACTION**2 * predicted):  # also if it is NaN
            return False
        if np.all(measured >= ABRUPT_FALL_FRACTION**2 * found):
            if np.all(measured >= found):
                self.doubted_samples = 0
            return True
        self.doubted_samples += 1
        return self.doubted_samples > MOST_SAMPLES

    def expected(self, as_taken: Floats, by_present_sea: Floats) -> Floats:
        """Return the variances to set a record against, from two predictions for it as [sample, ...].

        A finding is judged by the sea now in force. But a sea that has gone down makes no finding out of the motion
        from before.
        """
        counted = by_present_sea if self.is_found else np.maximum(as_taken, by_present_sea)
        return np.asarray(counted.mean(axis=0))


def unless_frozen(variances: Sequence[float]) -> Floats:
    """Return measured variances, with NaN for each that comes from a value that stands still."""
    return np.array([variance if variance > FROZEN_VARIANCE else math.nan for variance in variances])


def sure_fraction(samples: int, error: float) -> float:
    """Return the fraction of a measured standard deviation that so short a record makes sure of.

    `error` is the sampling error to allow for in a record of one minute. It falls with the root of the length.
    """
    minutes = 1 + samples * SAMPLE_EVERY_CYCLES / 60
    return 1 / (1 + error / math.sqrt(minutes))
