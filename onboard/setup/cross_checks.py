"""The names of the checks that keep a faulty input from lowering a risk. docs/faults.md describes them."""

from enum import StrEnum, auto


class CrossCheck(StrEnum):
    """No configuration can switch one off. The campaign does, to show that it would notice if one stopped working."""

    LOG = auto()
    """The log against GNSS and the known current."""
    COMPASS = auto()
    """The heading against the course."""
    POSITION = auto()
    """The fix against dead reckoning."""
    GAUGE = auto()
    """The tide gauge against the prediction."""
    SOURCES = auto()
    """One source of a quantity against another, such as two sounders."""
    SEA = auto()
    """A new sea against the last."""
    MOTION = auto()
    """The sea against her measured motion."""
    SOUNDER = auto()
    """The sounder against the predicted clearance."""
    STAMPS = auto()
    """A reading's own time stamp against the clock."""
    SILENCE = auto()
    """A source's silence against its usual interval."""
    ENTRIES = auto()
    """An entry on the bridge against what is in force."""


ALL_CHECKS = frozenset(CrossCheck)
