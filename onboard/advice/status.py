"""How a probability becomes a status."""

from enum import StrEnum

WARNING_FRACTION = 1 / 3
COMFORTABLE_FRACTION = 1 / 10
"""Advice aims at this part of a limit, so that following it ends the warning too."""


class Verdict(StrEnum):
    OK = "ok"
    WARNING = "warning"
    ALARM = "alarm"
    UNKNOWN = "unknown"
    INACTIVE = "inactive"


def verdict(probability: float, limit: float) -> Verdict:
    if probability > limit:
        return Verdict.ALARM
    if probability > WARNING_FRACTION * limit:
        return Verdict.WARNING
    return Verdict.OK if probability >= 0 else Verdict.UNKNOWN  # NaN passes neither test
