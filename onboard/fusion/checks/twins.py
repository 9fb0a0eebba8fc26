"""Two instruments that send under one name, as when a multiplexer joins two receivers."""

import math
from dataclasses import dataclass

from keelwatch.drivers.readings import Quantity
from keelwatch.onboard.fusion.plausibility import disagree
from keelwatch.onboard.fusion.quantities import RULES
from keelwatch.onboard.fusion.stored_values import ReadingValue

SAME_MOMENT_S = 0.6
"""If two instruments each send once a second, one of the two gaps between them is shorter than this."""

LEAST_SWINGS = 3
LONGEST_PAUSE_S = 6.0
"""Design choices: one wild reading makes two swings, out and back. A twin goes on making them."""

SOUNDINGS_APART_M = 0.2
"""A design choice: two soundings of one moment that are this far apart are both kept, and the lesser counts."""


@dataclass(slots=True)
class TwinWatch:
    """Finds that a source's readings swing between two values."""

    last: ReadingValue = None
    last_s: float = -math.inf
    swing_count: int = 0
    swung_s: float = -math.inf
    swung_from: ReadingValue = None
    swung_to: ReadingValue = None

    def note(self, quantity: Quantity, value: ReadingValue, now_s: float) -> None:
        """Note a reading, whether or not it is believed."""
        is_same_moment = now_s - self.last_s <= SAME_MOMENT_S
        if is_same_moment and value != self.last and _are_apart(quantity, self.last, value):
            has_paused = now_s - self.swung_s > LONGEST_PAUSE_S
            self.swing_count = 1 if has_paused else min(self.swing_count + 1, LEAST_SWINGS)
            self.swung_s = now_s
            self.swung_from = self.last
            self.swung_to = value
        self.last = value
        self.last_s = now_s

    def other_value(self, quantity: Quantity, value: ReadingValue, now_s: float) -> ReadingValue:
        """Return what the twin reads beside a value, or None if there is no twin."""
        if self.swing_count < LEAST_SWINGS or now_s - self.swung_s > LONGEST_PAUSE_S:
            return None
        difference = RULES[quantity].difference
        return max(self.swung_from, self.swung_to, key=lambda side: difference(side, value))


def _are_apart(quantity: Quantity, one: ReadingValue, other: ReadingValue) -> bool:
    if RULES[quantity].is_depth:
        return bool(abs(one - other) > SOUNDINGS_APART_M)
    return disagree(quantity, one, other, leeway_m=0.0)
