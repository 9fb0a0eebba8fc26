import math
from string import Formatter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from keelwatch.onboard.alerts.board import RULES, AlertBoard, Condition, Presence, Priority
from keelwatch.onboard.alerts.conditions import CLEARING_FRACTION, over
from tests.support.common import ROOT

PRESENT, MARGINAL, ABSENT, UNKNOWN = Presence
WORDS = {"segment": "Bar", "when": "now", "cause": "1 in 9", "action": "Take 5 kn", "distance_m": 5, "deeper": ""}


def changes(presences, name="grounding_risk", **commands):
    """`commands` gives the seconds at which to acknowledge or silence it."""
    board, found = AlertBoard(), []
    for second, presence in enumerate(presences):
        if second in commands.get("acknowledge", ()):
            board.acknowledge(name)
        if second in commands.get("silence", ()):
            board.silence(None, second)
        changed = board.update({name: Condition(presence, WORDS)}, second, second)
        found += [(second, alert.state + "!" * (alert.priority is not RULES[name].priority)) for alert in changed]
    return found


def test_the_table_is_in_order_of_gravity_and_every_alert_is_documented_and_says_what_to_do():
    manual, priorities = (ROOT / "docs/alerts.md").read_text(), [rule.priority for rule in RULES.values()]
    assert priorities == sorted(priorities, key=list(Priority).index)
    assert len({rule.number for rule in RULES.values()}) == len(RULES)
    for name, rule in RULES.items():
        assert "| `{}` | {} | {} | {:g} / {:g} |".format(name, rule.number, rule.priority, *rule.delays_s) in manual
        assert all(field is None or field.isidentifier() for _, field, _, _ in Formatter().parse(rule.text))
        assert all(list(RULES).index(graver) < list(RULES).index(name) for graver in rule.hidden_by)
        assert len(rule.title) <= 16
        assert ". " in rule.text


def test_an_alert_waits_for_its_delay_both_ways():
    assert changes([PRESENT] * 3 + [ABSENT] * 20) == []
    assert changes([PRESENT] * 5 + [ABSENT] * 20) == [(3, "unacknowledged"), (15, "rectified")]


def test_acknowledging_ends_it_once_its_cause_has_gone_in_either_order():
    story = [PRESENT] * 5 + [ABSENT] * 20
    assert changes(story, acknowledge=[4])[1:] == [(4, "acknowledged"), (15, "normal")]
    assert changes(story, acknowledge=[20])[1:] == [(15, "rectified"), (20, "normal")]


def test_a_silence_lasts_30_seconds():
    assert changes([PRESENT] * 60, silence=[10])[1:] == [(10, "silenced"), (40, "unacknowledged")]


def test_a_warning_that_is_left_sounds_again_and_some_become_alarms():
    assert changes([PRESENT] * 250, "grounding_near") == [(second, "unacknowledged") for second in (5, 125, 245)]
    assert changes([PRESENT] * 250, "off_channel") == [(3, "unacknowledged"), (123, "unacknowledged!")]


def test_a_caution_takes_no_acknowledgement():
    assert changes([PRESENT, ABSENT], "preparing") == [(0, "active"), (1, "normal")]
    with pytest.raises(ValueError, match="no such alarm or warning"):
        changes([PRESENT] * 2, "preparing", acknowledge=[1])


def test_an_alarm_replaces_its_warning_which_does_not_come_back_as_it_eases():
    board, present, changed = AlertBoard(), Condition(PRESENT, WORDS), []
    for second in range(60):
        conditions = {"grounding_near": present} | ({"grounding_risk": present} if 10 <= second < 20 else {})
        changed += [f"{alert.id[10:]} {alert.state}" for alert in board.update(conditions, second, second)]
    assert changed == ["near unacknowledged", "risk unacknowledged", "near normal", "risk rectified"]


def test_losing_its_inputs_never_clears_an_alert():
    assert changes([PRESENT] * 5 + [UNKNOWN] * 100) == [(3, "unacknowledged")]


def test_a_risk_that_hovers_at_its_limit_for_an_hour_gives_one_alert():
    board, random, raised = AlertBoard(), np.random.default_rng(0), []
    for second in range(3600):
        load = math.exp(0.4 * math.sin(second / 40) + random.normal(0.1, 0.2))
        levels = {"grounding_risk": 1, "grounding_near": 1 / 3}
        conditions = {name: over(load, level, CLEARING_FRACTION, **WORDS) for name, level in levels.items()}
        raised += [alert.id for alert in board.update(conditions, second, second) if alert.state != "acknowledged"]
        if second == 30:
            board.acknowledge("grounding_risk")
    assert raised == ["grounding_risk"]


NAMES = st.sampled_from(["grounding_risk", "grounding_near", "low_clearance", "less_water", "off_channel"])
STEPS = st.tuples(st.just("wait"), st.dictionaries(NAMES, st.sampled_from(Presence)), st.sampled_from([1, 11, 31, 121]))
COMMANDS = st.tuples(st.sampled_from(["acknowledge", "silence", "restart"]), NAMES, st.just(0))


@settings(max_examples=400)
@given(st.lists(STEPS | STEPS | COMMANDS, min_size=10, max_size=40))
def test_no_unacknowledged_alarm_vanishes_whatever_the_order_of_conditions_commands_and_restarts(story):
    board, now_s, owed = AlertBoard(), 0, set()
    for action, subject, seconds in story:
        now_s += seconds
        if action == "wait":
            board.update({name: Condition(presence) for name, presence in subject.items()}, now_s, now_s)
        elif action == "silence":
            board.silence(subject, now_s)
        elif action == "restart":
            saved, board = board.saved(), AlertBoard()
            board.restore(saved)
        elif subject in {alert.id for alert in board.shown}:
            board.acknowledge(subject)
            owed.discard(subject)
        waiting = {a.id for a in board.shown if a.priority == "alarm" and a.state != "acknowledged"}
        assert owed <= waiting
        owed = waiting
