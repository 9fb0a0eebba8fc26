"""How long a finding lasts. A finding is a way in which her instruments show more risk than was predicted.

Each check keeps what was measured, and works its finding out from that and the entries now in force. So a corrected
entry ends a false finding and leaves a true one, even if the instrument has since been lost.
"""

FINDING_LASTS_S = 12 * 3600
"""A design choice: without a new measurement, a finding lapses after about one tide."""

AWAY_S = 900
"""A design choice: the findings about a channel lapse when she has been past it or far from it for this long. A fault
of her position is usually over well within that."""
