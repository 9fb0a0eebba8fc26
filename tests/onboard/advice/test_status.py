"""The status policy, against the table in docs/messages.md."""

import math
from itertools import combinations

import pytest

from keelwatch.onboard.advice.status import Caveat, CaveatKind, status_of

RATIOS = (None, math.nan, 0.0, 0.3, 0.5, 1.0, 2.0, math.inf)
DOUBTS = [kind for kind in CaveatKind if kind not in (CaveatKind.NOTE, CaveatKind.NO_TRANSIT)]


def status(risk_ratio, *kinds):
    return status_of(risk_ratio, [Caveat(kind) for kind in kinds])


@pytest.mark.parametrize(
    ("risk_ratio", "expected"),
    [
        (0, "ok"),
        (0.33, "ok"),
        (0.34, "warning"),
        (1, "warning"),
        (1.01, "alarm"),
        (None, "unknown"),
        (math.nan, "unknown"),
    ],
)
def test_a_warning_begins_at_a_third_of_the_limit_and_an_alarm_over_it(risk_ratio, expected):
    assert status(risk_ratio) == expected
    assert status(risk_ratio, CaveatKind.NOTE) == expected


@pytest.mark.parametrize("kind", DOUBTS)
def test_no_doubt_leaves_the_status_ok(kind):
    for risk_ratio in RATIOS:
        assert status(risk_ratio, kind) != "ok"
        for other in CaveatKind:
            assert status(risk_ratio, kind, other) != "ok"


def test_a_doubt_about_a_figure_never_ends_its_alarm():
    without_figure = {CaveatKind.INPUT_MISSING, CaveatKind.MODEL_FAILED, CaveatKind.NOT_WORKED_OUT_YET}
    for kinds in combinations(set(DOUBTS) - without_figure, 2):
        assert status(1.01, *kinds) == "alarm"


@pytest.mark.parametrize("kind", [CaveatKind.RULE_BROKEN, CaveatKind.LOW_MEASURED_CLEARANCE])
def test_a_broken_rule_or_a_low_sounding_alarms_at_any_probability(kind):
    assert status(0.0, kind) == "alarm"
    assert status(0.0, kind, CaveatKind.PARTLY_UNKNOWN) == "alarm"


def test_a_transit_that_is_partly_unknown_is_unknown_until_the_known_part_alarms():
    assert status(0.9, CaveatKind.PARTLY_UNKNOWN) == "unknown"
    assert status(1.1, CaveatKind.PARTLY_UNKNOWN) == "alarm"
