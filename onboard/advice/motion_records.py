"""How measured motion is sampled, for the checks of both risks."""

import math

SAMPLE_EVERY_CYCLES = 10
MOST_SAMPLES = 60
LEAST_SAMPLES = 6
"""Design choices: each sample is a minute's variance. They are averaged over ten minutes, and count after one."""


def sure_fraction(samples: int) -> float:
    """Return the fraction of a measured standard deviation that so short a record makes sure of.

    It allows for a sampling error of half the value in a record of one minute, falling with the root of its length.
    """
    minutes = 1 + samples * SAMPLE_EVERY_CYCLES / 60
    return 1 / (1 + 0.5 / math.sqrt(minutes))
