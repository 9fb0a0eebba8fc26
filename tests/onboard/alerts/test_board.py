import math
from string import Formatter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from keelwatch.drivers.bridge_alerts import Priority
from keelwatch.onboard.alerts.board import AlertBoard, Available
from keelwatch.onboard.alerts.catalogue import CATALOGUE, AlertId, Input
from keelwatch.onboard.alerts.conditions import CLEARING_FRACTION, Condition, Presence, over
from tests.support.common import ROOT

PRESENT, MARGINAL, DEFERRED, ABSENT, NOT_APPLICABLE, UNKNOWN = Presence
EVERYTHING = Available(set(Input), lambda source: True)
WORDS = {"segment": "Bar", "when": "now", "why": "1 in 9", "distance_m": 5, "deeper": ""}


def update(board, conditions, second, available=EVERYTHING):
    return board.update({AlertId(name): condition for name, condition in conditions.items()}, available, second, second)


def changes(presences, name="grounding_risk", **commands):
    """`commands` gives the seconds at which to acknowledge or silence it."""
    board, found = AlertBoard(), []
    for second, presence in enumerate(presences):
        if second in commands.get("acknowledge", ()):
            board.acknowledge(name)
        if second in commands.get("silence", ()):
            board.silence(None, second)
        changed = update(board, {name: Condition(presence, WORDS)}, second)
        found += [(second, alert.state + "!" * (alert.priority is not CATALOGUE[name].priority)) for alert in changed]
    return found


def test_the_table_is_in_order_of_gravity_and_every_alert_is_documented():
    manual, priorities = (ROOT / "docs/alerts.md").read_text(), [rule.priority for rule in CATALOGUE.values()]
    assert list(CATALOGUE) == list(AlertId)
    assert priorities == sorted(priorities, key=list(Priority).index)
    assert len({rule.number for rule in CATALOGUE.values()}) == len(CATALOGUE)
    for name, rule in CATALOGUE.items():
        assert "| `{}` | {} | {} | {:g} / {:g} |".format(name, rule.number, rule.priority, *rule.delays_s) in manual
        assert all(field is None or field.isidentifier() for _, field, _, _ in Formatter().parse(rule.cause))
        assert all(list(CATALOGUE).index(graver) < list(CATALOGUE).index(name) for graver in rule.hidden_by)
        assert len(rule.title) <= 16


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
        conditions = {"grounding_near": present} | {
            "grounding_risk": present if 10 <= second < 20 else Condition(ABSENT)
        }
        changed += [f"{alert.id[10:]} {alert.state}" for alert in update(board, conditions, second)]
    assert changed == ["near unacknowledged", "risk unacknowledged", "near normal", "risk rectified"]


def test_losing_its_inputs_never_clears_an_alert():
    assert changes([PRESENT] * 5 + [UNKNOWN] * 100) == [(3, "unacknowledged")]


def test_a_condition_that_is_left_out_is_unknown():
    board = AlertBoard()
    update(board, {"preparing": Condition(PRESENT, WORDS)}, 0)
    update(board, {}, 100)
    (alert,) = board.shown()
    assert alert.text.startswith("Last known: Preparing")


@pytest.mark.parametrize(("presence", "state"), [(ABSENT, "unacknowledged"), (NOT_APPLICABLE, "rectified")])
def test_without_an_input_that_raised_it_an_alert_ends_only_if_it_no_longer_applies(presence, state):
    board = AlertBoard()
    without_log = Available(set(Input) - {Input.LOG}, lambda source: True)
    for second in range(5):
        update(board, {"grounding_risk": Condition(PRESENT, WORDS)}, second)
    for second in range(5, 60):
        update(board, {"grounding_risk": Condition(presence)}, second, without_log)
    assert [alert.state for alert in board.shown()] == [state]


def test_a_deferred_cause_begins_the_delay_again_and_a_marginal_one_does_not():
    assert changes([PRESENT, *[DEFERRED] * 9, PRESENT, DEFERRED]) == []
    assert changes([PRESENT, *[MARGINAL] * 9, PRESENT, MARGINAL]) == [(10, "unacknowledged")]


def test_a_risk_that_hovers_at_its_limit_for_an_hour_gives_one_alert():
    board, random, raised = AlertBoard(), np.random.default_rng(0), []
    for second in range(3600):
        load = math.exp(0.4 * math.sin(second / 40) + random.normal(0.1, 0.2))
        levels = {"grounding_risk": 1, "grounding_near": 1 / 3}
        conditions = {name: over(load, level, CLEARING_FRACTION, **WORDS) for name, level in levels.items()}
        raised += [alert.id for alert in update(board, conditions, second) if alert.state != "acknowledged"]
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
            update(board, {name: Condition(presence) for name, presence in subject.items()}, now_s)
        elif action == "silence":
            board.silence(subject, now_s)
        elif action == "restart":
            board = board.after_restart()
        elif subject in {alert.id for alert in board.shown()}:
            board.acknowledge(subject)
            owed.discard(subject)
        waiting = {a.id for a in board.shown() if a.priority == "alarm" and a.state != "acknowledged"}
        assert owed <= waiting
        owed = waiting
