"""One cycle: from all that has been heard to the picture, the advice and the alerts."""

from dataclasses import dataclass
from functools import cached_property

from keelwatch.drivers.readings import AlertCommand
from keelwatch.onboard.advice.jobs import JobOrders, JobRequests
from keelwatch.onboard.alerts.rules.system import SystemFaults
from keelwatch.onboard.engine.events import Tick
from keelwatch.onboard.engine.state import EngineState
from keelwatch.onboard.messages.cycle_result import CycleResult
from keelwatch.onboard.messages.schema import AlertMessage, StateMessage
from keelwatch.onboard.messages.state import alert_messages, state_message
from keelwatch.onboard.setup.setup import Setup


@dataclass(frozen=True)
class Cycle:
    result: CycleResult
    setup: Setup
    """The one that was in force."""
    jobs: JobOrders
    alert_commands: list[tuple[AlertCommand, bool]]
    """Those that other bridge systems gave since the last cycle, and whether each was obeyed."""

    @cached_property
    def state(self) -> StateMessage:
        """The `state` message."""
        return state_message(self.result)

    @property
    def alert_changes(self) -> list[AlertMessage]:
        """The `alert` messages."""
        return alert_messages(self.result)


def run_cycle(state: EngineState, setup: Setup, tick: Tick) -> Cycle:
    """Run each stage once."""
    state.sequence += 1
    requests = JobRequests(state.jobs, state.sequence)

    picture = state.fusion.picture(setup.fusion_settings, tick.steady_s, tick.utc_s, tick.typed_age_s)
    advice = state.advisor.advise(setup.grounding_settings, setup.capsize_settings, picture, requests)
    entries = state.fusion.manual_inputs
    entries.note_sea(picture.sea.value)
    jobs = state.jobs.close_cycle(requests, tick.steady_s)
    alerts = state.alerter.update(setup.alert_settings, picture, advice, _faults(state, tick), state.fusion.sensors)

    environment = setup.environment
    result = CycleResult(
        state.sequence,
        state.revision,
        environment.route_name,
        environment.channel,
        picture,
        advice,
        alerts,
        entries.standing,
        dict(entries.held),
    )
    return Cycle(result, setup, jobs, _take_alert_commands(state))


def _faults(state: EngineState, tick: Tick) -> SystemFaults:
    return SystemFaults(
        closed_links=tick.closed_inputs,
        flooded_links=tick.flooded_inputs,
        unwritten=tick.unwritten,
        refused_files=list(state.refused_files.values()),
        refused_configuration=state.refused_configuration,
        has_lost_entries=state.has_lost_entries,
        held_entries=state.fusion.manual_inputs.held,
        lapsed_entries=state.fusion.manual_inputs.lapsed,
        has_job_fault=state.jobs.has_fault(tick.steady_s),
    )


def _take_alert_commands(state: EngineState) -> list[tuple[AlertCommand, bool]]:
    commands = state.alert_commands
    state.alert_commands = []
    return commands
