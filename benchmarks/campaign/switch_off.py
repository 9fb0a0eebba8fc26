"""Showing that the campaign can fail: with any one cross-check switched off, it must find a missed danger."""

from collections.abc import Callable, Iterator

from benchmarks.campaign.faults import TYPO, Fault
from benchmarks.campaign.feed import Instrument
from benchmarks.campaign.voyages import Plan, Trial, Verdict, judge
from benchmarks.campaign.worker import Worker
from benchmarks.campaign.world.scenario import Scenario
from keelwatch.onboard.setup.cross_checks import CrossCheck

MOST_SEEDS = 4000

Suits = Callable[[Scenario, Fault], bool]


def _wrong_figures_from(instrument: Instrument) -> Suits:
    return lambda _, fault: fault.instrument is instrument and fault.kind.name in ("bias", "drift", "freeze", "jumps")


def _is_for_motion(scenario: Scenario, fault: Fault) -> bool:
    is_hidden_sea = _wrong_figures_from(Instrument.WAVE_SENSOR)(scenario, fault) and scenario.fit.has_motion_sensor
    return is_hidden_sea or scenario.only_witness is Instrument.MOTION_SENSOR


def _is_for_sounder(scenario: Scenario, fault: Fault) -> bool:
    is_hidden_surge = _wrong_figures_from(Instrument.GAUGE)(scenario, fault) and scenario.fit.sounders > 0
    return is_hidden_surge or scenario.only_witness is Instrument.SOUNDER


def _is_for_silence(_: Scenario, fault: Fault) -> bool:
    is_slow_instrument = fault.instrument in (Instrument.WAVE_SENSOR, Instrument.GAUGE)
    return is_slow_instrument and fault.kind.name in ("dropout", "slow rate", "hang")


SUITS: dict[CrossCheck, Suits] = {
    CrossCheck.LOG: _wrong_figures_from(Instrument.LOG),
    CrossCheck.COMPASS: _wrong_figures_from(Instrument.COMPASS),
    CrossCheck.POSITION: _wrong_figures_from(Instrument.RECEIVER),
    CrossCheck.GAUGE: _wrong_figures_from(Instrument.GAUGE),
    CrossCheck.SOURCES: lambda _, fault: fault.kind.is_another_unit,
    CrossCheck.SEA: _wrong_figures_from(Instrument.WAVE_SENSOR),
    CrossCheck.MOTION: _is_for_motion,
    CrossCheck.SOUNDER: _is_for_sounder,
    CrossCheck.STAMPS: lambda _, fault: fault.kind.name in ("old reports", "hang", "backlog"),
    CrossCheck.SILENCE: _is_for_silence,
    CrossCheck.ENTRIES: lambda _, fault: fault.kind is TYPO,
}
"""The voyages that each check is meant for. Only those are sailed, which saves time."""


def first_miss_without(check: CrossCheck, worker: Worker) -> tuple[Verdict | None, int]:
    """Return the first miss that the check would have prevented, and how many voyages were sailed to find it."""
    count = 0
    for seed in _suitable_seeds(check):
        count += 1
        verdict = judge(Trial(seed, switched_off=check), worker)
        if verdict.miss and judge(Trial(seed), worker).miss is None:
            return verdict, count
    return None, count


def _suitable_seeds(check: CrossCheck) -> Iterator[int]:
    for seed in range(MOST_SEEDS):
        plan = Plan.of(Trial(seed))
        if not plan.story.is_safe and SUITS[check](plan.scenario, plan.faults[0]):
            yield seed
