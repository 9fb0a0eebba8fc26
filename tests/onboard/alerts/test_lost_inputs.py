"""Through the real engine: losing an input never ends an alert, and with its inputs none outlasts its cause."""

import random

import pytest

from keelwatch.onboard.advice.capsize.advisor import CapsizeAdvisor
from keelwatch.onboard.advice.grounding.advisor import GroundingAdvisor
from keelwatch.onboard.alerts import board
from keelwatch.onboard.alerts.catalogue import AlertId
from keelwatch.onboard.alerts.conditions import ABSENT
from tests.onboard.alerts import scenarios
from tests.onboard.alerts.instruments import Feed, Loss
from tests.onboard.alerts.scenarios import PAST_THE_CHANNEL, SCENARIOS
from tests.support.interruptions import reload, restart

pytestmark = pytest.mark.usefixtures("remembered_cells", "breakable_models")

BY_NAME = {scenario.name: scenario for scenario in SCENARIOS}
LAPSING = (AlertId.POSITION_SUSPECT, AlertId.SEA_SUSPECT, AlertId.SEA_SHIFTED, AlertId.SOURCE_SILENT)
"""These end with time alone: dead reckoning grows too rough, a sea dies away, and a spare may have been taken away."""
LASTING = [name for name in BY_NAME if name not in LAPSING]

COMPASSES = (Feed.COMPASS, Feed.SECOND_COMPASS)
DRAWN_STORIES = 3

LONGEST_WAIT_S = 1300
"""The roll check looks back over 20 minutes."""

PAST_EVERY_DELAY_S = (1, 10, 1, 31, 1, 61)
"""Gaps between cycles that pass the 10 s and 30 s for which readings last, and then the longest clearing delay."""

PAST_A_REPORT_S = (5401, 1, 1, 61)
"""The same for waves and gauges, whose reports last up to 90 minutes."""


@pytest.fixture
def breakable_models(monkeypatch):
    """Make each model raise an error in one particular sea."""

    def break_in(advisor, hs_m):
        assess = advisor._assess

        def breakable(self, settings, picture, *more):
            if picture.sea.value.hs_m == pytest.approx(hs_m, abs=0.001):
                raise ArithmeticError
            return assess(self, settings, picture, *more)

        monkeypatch.setattr(advisor, "_assess", breakable)

    break_in(GroundingAdvisor, scenarios.BREAKS_GROUNDING_HS_M)
    break_in(CapsizeAdvisor, scenarios.BREAKS_CAPSIZE_HS_M)


@pytest.fixture(scope="module")
def raised(tmp_path_factory):
    """A function that returns a new bridge on which the named scenario's alert stands."""
    by_tables = {}
    by_name = {}

    def fork(name):
        scenario = BY_NAME[name]
        tables = repr(scenario.tables)
        if tables not in by_tables:
            by_tables[tables] = scenarios.new_bridge(tmp_path_factory.mktemp("bridge"), scenario.tables)
        if name not in by_name:
            by_name[name] = scenario.raise_on(by_tables[tables].fork())
        return by_name[name].fork()

    return fork


def drawn_story(draw):
    """Return some losses, each as its feeds, its way, and the gaps between the cycles that follow it."""
    feeds = draw.sample(list(Feed), draw.randint(2, len(Feed)))
    story = []
    while feeds:
        count = draw.randint(1, 4)
        gaps_s = draw.choice([(1,), (1, 1, 1, 1), (1, 9, 1, 1), PAST_EVERY_DELAY_S])
        story.append((feeds[:count], draw.choice(list(Loss)), gaps_s))
        del feeds[:count]
    return story


def outlasts(bridge, alert_id, story):
    """Tell whether an alert is told in every cycle of a story of losses, and for long after."""
    for feeds, way, gaps_s in [*story, ((), Loss.SILENT, PAST_EVERY_DELAY_S)]:
        bridge.lose(*feeds, way=way)
        if not is_told_throughout(bridge, alert_id, gaps_s):
            return False
    awaits_a_report = not {Feed.WAVES, Feed.GAUGE}.isdisjoint(bridge.scene.lost)
    return is_told_throughout(bridge, alert_id, PAST_A_REPORT_S if awaits_a_report else ())


def is_told_throughout(bridge, alert_id, gaps_s):
    for gap_s in gaps_s:
        bridge.step(gap_s)
        if not bridge.is_told(alert_id):
            return False
    return True


def ends(bridge, alert_id):
    """Tell whether an alert ends, and is not merely hidden."""
    for _ in range(LONGEST_WAIT_S):
        bridge.wait(1)
        if not bridge.is_told(alert_id):
            return True
    return False


def test_every_alert_has_a_scenario():
    assert {scenario.alert_id for scenario in SCENARIOS} == set(AlertId)
    assert len(BY_NAME) == len(SCENARIOS)


@pytest.mark.parametrize("name", LASTING)
def test_losing_inputs_never_ends_an_alert(raised, name):
    draw = random.Random(name)
    stories = [drawn_story(draw) for _ in range(DRAWN_STORIES)]
    assert [story for story in stories if not outlasts(raised(name), BY_NAME[name].alert_id, story)] == []


@pytest.mark.long
@pytest.mark.safety
@pytest.mark.parametrize("name", LASTING)
def test_no_one_loss_by_itself_ends_an_alert(raised, name):
    draw = random.Random(name)
    losses = [COMPASSES, *([feed] for feed in Feed)]
    stories = [[(feeds, draw.choice(list(Loss)), ())] for feeds in losses]
    assert [story for story in stories if not outlasts(raised(name), BY_NAME[name].alert_id, story)] == []


@pytest.mark.parametrize("name", BY_NAME)
def test_an_alert_ends_once_its_inputs_are_back_and_its_cause_has_gone(raised, name):
    bridge = raised(name)
    bridge.lose(*Feed)
    bridge.step(*PAST_EVERY_DELAY_S)
    BY_NAME[name].remove_cause(bridge)
    assert ends(bridge, BY_NAME[name].alert_id)


@pytest.mark.parametrize(
    "name",
    [
        "grounding_risk in a swell",
        "grounding_near",
        "slow_ahead for a bar",
        "speed_rule",
        "less_water",
        "more_motion",
        "off_channel",
        "tide_lost ahead",
        "forecast_ends",
        "depth_unknown",
    ],
)
def test_an_alert_about_the_channel_ends_when_she_has_left_it_with_nothing_but_a_fix(raised, name):
    bridge = raised(name)
    bridge.lose(*set(Feed) - {Feed.GNSS})
    bridge.step(*PAST_EVERY_DELAY_S)
    bridge.show(**PAST_THE_CHANNEL)
    assert ends(bridge, BY_NAME[name].alert_id)


FALLBACKS = [
    ("capsize_risk in a tide race", [Feed.GNSS]),
    ("grounding_risk heeling in a turn", [Feed.TURN_RATE]),
    ("grounding_risk with a fouled log", [Feed.GROUND_TRACK]),
    ("tide_lost ahead", [Feed.GROUND_TRACK]),
    ("forecast_ends", [Feed.GROUND_TRACK]),
    ("beyond_model surf-riding", COMPASSES),
    ("log_lost fouled", [Feed.GNSS]),
    ("sources_disagree", [Feed.SECOND_COMPASS]),
    ("work_failed in a channel", [Feed.GNSS, Feed.LOG]),
    ("model_failed of grounding", [Feed.GNSS]),
]
"""Losses after which the rule itself finds no cause."""


@pytest.mark.parametrize("way", Loss)
@pytest.mark.parametrize(("name", "feeds"), FALLBACKS)
def test_an_alert_that_a_fallback_would_end_stands_as_last_known(raised, name, feeds, way):
    bridge = raised(name)
    alert_id = BY_NAME[name].alert_id
    assert outlasts(bridge, alert_id, [(feeds, way, ())])
    assert bridge.standing[alert_id].cause.startswith("Last known: ")


@pytest.mark.parametrize(
    ("name", "feeds"), [("capsize_risk while crabbing", COMPASSES), ("capsize_risk with a fair tide", [Feed.LOG])]
)
def test_the_last_current_keeps_a_danger_in_sight_when_the_log_or_the_compass_is_lost(raised, name, feeds):
    bridge = raised(name)
    bridge.lose(*feeds)
    bridge.wait(30)
    assert bridge.cycle.result.advice.capsize.status == "alarm"


@pytest.mark.parametrize(("name", "feeds"), FALLBACKS)
def test_the_check_fails_if_a_fallback_is_believed(raised, monkeypatch, name, feeds):
    bridge = raised(name)
    monkeypatch.setattr(board.AlertTrack, "has_lost_an_input", lambda track, available: False)
    assert not outlasts(bridge, BY_NAME[name].alert_id, [(feeds, Loss.SILENT, ())])


@pytest.mark.parametrize("name", ["depth_unknown", "grounding_risk in a swell", "off_channel"])
def test_the_check_fails_if_a_condition_that_is_left_out_counts_as_absent(raised, monkeypatch, name):
    bridge = raised(name)
    monkeypatch.setattr(board.AlertTrack, "has_lost_an_input", lambda track, available: False)
    story = [([Feed.GNSS], Loss.SILENT, ())]
    assert outlasts(bridge.fork(), BY_NAME[name].alert_id, story)
    monkeypatch.setattr(board, "UNKNOWN", ABSENT)
    assert not outlasts(bridge, BY_NAME[name].alert_id, story)


@pytest.mark.parametrize(
    ("name", "feeds"),
    [("sources_disagree", [Feed.SECOND_COMPASS]), ("grounding_risk heeling in a turn", [Feed.TURN_RATE])],
)
def test_only_forgetting_an_instrument_that_is_gone_for_good_lets_an_alert_end_without_it(raised, name, feeds):
    bridge = raised(name)
    alert_id = BY_NAME[name].alert_id
    assert outlasts(bridge, alert_id, [(feeds, Loss.SILENT, ())])
    for interrupt in (reload, restart):
        interrupt(bridge)
        assert is_told_throughout(bridge, alert_id, PAST_EVERY_DELAY_S)
    assert bridge.command("forget", instrument="heading") is None
    assert ends(bridge, alert_id)


@pytest.mark.parametrize("interrupt", [reload, restart])
@pytest.mark.parametrize("name", ["beyond_model surf-riding", "depth_unknown"])
def test_with_the_fix_lost_an_alert_stands_as_last_known_through_a_reload_or_a_restart(raised, name, interrupt):
    bridge = raised(name)
    alert_id = BY_NAME[name].alert_id
    assert outlasts(bridge, alert_id, [([Feed.GNSS, Feed.LOG], Loss.SILENT, ())])
    interrupt(bridge)
    assert is_told_throughout(bridge, alert_id, PAST_EVERY_DELAY_S)
    assert bridge.standing[alert_id].cause.startswith("Last known: ")


def test_a_capsize_alarm_stands_when_the_tide_file_ends_and_takes_the_sea_of_her_leg_with_it(raised):
    bridge = raised("capsize_risk in a tide race")
    bridge.step(3600, *PAST_EVERY_DELAY_S)
    assert bridge.cycle.result.advice.capsize.figure.is_ok
    assert bridge.standing["capsize_risk"].cause.startswith("Last known: ")


def test_more_roll_stands_while_the_prediction_slowly_follows_her_course_in_place_of_the_compass(tmp_path):
    across_the_sea = {"course_deg": 80, "roll_deg": 3.3, "roll_period_s": 6.1} | scenarios.silent(Feed.WORKER)
    scenario = scenarios.in_a_seaway(AlertId.MORE_ROLL, "", scenarios.TRAWLER, across_the_sea)
    bridge = scenario.raise_on(scenarios.new_bridge(tmp_path, scenario.tables))
    bridge.lose(*COMPASSES)
    bridge.wait(400)
    assert bridge.cycle.result.advice.capsize.roll.implied_hs_m == 0
    assert bridge.standing["more_roll"].cause.startswith("Last known: ")


def test_an_acknowledged_alarm_that_is_only_last_known_sounds_again_when_its_cause_is_found_anew(raised):
    bridge = raised("grounding_risk in a swell")
    assert bridge.command("acknowledge", id="grounding_risk") is None
    bridge.lose(Feed.LOG)
    bridge.step(*PAST_EVERY_DELAY_S)
    bridge.show(ground_kn=5)
    bridge.wait(20)
    assert bridge.standing["grounding_risk"].state == "acknowledged"
    bridge.show(ground_kn=11)
    bridge.wait(5)
    assert bridge.standing["grounding_risk"].state == "unacknowledged"
