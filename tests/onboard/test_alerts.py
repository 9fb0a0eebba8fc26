from string import Formatter

import numpy as np

from keelwatch.onboard.alerts import RULES, AlertBoard, Condition, Presence, Priority
from keelwatch.onboard.conditions import when
from tests.support import ROOT

WORDS = {"segment": "Bar", "when": "now", "cause": "1 in 10", "action": "Take 6 kn"}


def changes(presences, name="grounding_risk"):
    board = AlertBoard()
    updates = (board.update({name: Condition(presence, WORDS)}, second) for second, presence in enumerate(presences))
    return [(second, alert.state) for second, changed in enumerate(updates) for alert in changed]


def test_the_table_is_in_order_of_gravity_and_every_alert_is_documented():
    order, manual = list(Priority), (ROOT / "docs/alerts.md").read_text()
    assert [rule.priority for rule in RULES.values()] == sorted(
        (rule.priority for rule in RULES.values()), key=order.index
    )
    for name, rule in RULES.items():
        assert f"| `{name}` | {rule.priority} | {rule.raise_after_s:g} / {rule.clear_after_s:g} |" in manual
        assert all(field is None or field.isidentifier() for _, field, _, _ in Formatter().parse(rule.text))
        assert rule.hidden_by is None or list(RULES).index(rule.hidden_by) < list(RULES).index(name)


def test_an_alert_waits_for_its_delay_both_ways():
    assert changes([Presence.PRESENT] * 3 + [Presence.ABSENT] * 20) == []
    assert changes([Presence.PRESENT] * 5 + [Presence.ABSENT] * 20) == [(3, "unacknowledged"), (15, "normal")]


def test_a_risk_that_hovers_at_its_limit_for_an_hour_gives_one_alert():
    risks = np.random.default_rng(0).lognormal(0, 0.3, 3600)
    assert len(changes([when(risk > 1, risk > 0.5).presence for risk in risks])) == 1


def test_losing_the_inputs_neither_raises_nor_clears():
    assert changes([Presence.UNKNOWN] * 100) == []
    assert changes([Presence.PRESENT] * 5 + [Presence.UNKNOWN] * 100) == [(3, "unacknowledged")]


def test_an_alarm_replaces_its_warning():
    board, present = AlertBoard(), Condition(Presence.PRESENT, WORDS)
    for second in range(10):
        board.update({"grounding_near": present}, second)
    changed = [
        a for s in range(10, 20) for a in board.update({"grounding_near": present, "grounding_risk": present}, s)
    ]
    assert [(alert.id, alert.state) for alert in changed] == [
        ("grounding_risk", "unacknowledged"),
        ("grounding_near", "normal"),
    ]
    assert [alert.text for alert in board.shown] == ["Grounding risk at Bar now: 1 in 10. Take 6 kn"]
