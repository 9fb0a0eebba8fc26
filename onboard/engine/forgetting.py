"""Forgetting an instrument that has been taken away: by a command, or by a configuration that no longer reads it.

Nothing else does so. To a reload or a restart, a silent instrument is still a lost one.
"""

from collections.abc import Collection

from keelwatch.drivers.readings import Quantity
from keelwatch.onboard.advice.capsize.roll_check import RollCheck
from keelwatch.onboard.advice.grounding.low_clearance import SoundingWatch
from keelwatch.onboard.advice.grounding.motion_check import MotionCheck
from keelwatch.onboard.advice.grounding.sounder_check import SounderCheck
from keelwatch.onboard.alerts.catalogue import Input
from keelwatch.onboard.config.tables import Config
from keelwatch.onboard.engine.seen_sources import SeenSource, seen_sources
from keelwatch.onboard.engine.state import EngineState
from keelwatch.onboard.fusion.entries.commands import Forget
from keelwatch.onboard.fusion.quantities import DEPTHS, HEADINGS, MOTIONS, RULES

_WINDS = (Quantity.TRUE_WIND, Quantity.TRUE_WIND_FROM_BOW, Quantity.APPARENT_WIND)

_READ_FROM: dict[Input, Collection[Quantity]] = {
    Input.SPEED_OVER_GROUND: (Quantity.SPEED_OVER_GROUND,),
    Input.LOG: (Quantity.SPEED_THROUGH_WATER,),
    Input.COMPASS: (*HEADINGS, Quantity.VARIATION),
    Input.TURN_RATE: (Quantity.TURN_RATE,),
    Input.SOUNDER: DEPTHS,
    Input.ROLL: (Quantity.ROLL,),
    Input.ANEMOMETER: _WINDS,
}


def forget_instrument(state: EngineState, command: Forget, steady_s: float) -> None:
    """Forget the silent sources of an instrument, or all of them if that is confirmed. Raises ValueError."""
    sensors = state.fusion.sensors
    quantities = {quantity for quantity, rules in RULES.items() if rules.instrument == command.instrument}
    own = [source for source in seen_sources(sensors, state.seen_sources) if source.quantity in quantities]
    silent = [source for source in own if not sensors.is_reporting(source.identity, steady_s)]
    if own and not silent and not command.confirm:
        raise ValueError("that instrument is still reporting. To drop what it has found all the same, confirm this")
    gone = own if command.confirm else silent
    # The state of an earlier version names no sources, and yet may hold an alert about the instrument.
    _forget_sources(state, gone, {source.quantity for source in gone} if own else quantities)


def forget_unconfigured(state: EngineState, config: Config) -> None:
    """Forget the sources whose sentence a configuration ignores, or whose input it no longer has."""
    names = list(config.input_names)
    removed = set(state.input_names) - set(names)
    has_new_input = not set(names) <= set(state.input_names)
    state.input_names = names

    seen = seen_sources(state.fusion.sensors, state.seen_sources)
    gone = [source for source in seen if source.is_ignored(config.sensors.ignore)]
    unplugged = [source for source in seen if source.is_on(removed)]
    if has_new_input:
        # The same instruments may now come by the new input, so they are still expected and their findings stand.
        _stop_waiting_for(state, {source.identity for source in unplugged})
    else:
        gone += unplugged
    if gone:
        _forget_sources(state, gone, {source.quantity for source in gone})


def _stop_waiting_for(state: EngineState, identities: set[str]) -> None:
    """Let other sources end the alerts that these gave cause for."""
    state.alerter.board.forget_sources(identities)
    if state.advisor.soundings.low_sounder in identities:
        state.advisor.soundings.low_sounder = None


def _forget_sources(state: EngineState, gone: list[SeenSource], quantities: set[Quantity]) -> None:
    """Forget some sources, and all that is known of any of these quantities that then has none."""
    identities = {source.identity for source in gone}
    state.seen_sources = [source for source in state.seen_sources if source.identity not in identities]
    state.fusion.sensors.remove(identities)
    _stop_waiting_for(state, identities)

    left = {source.quantity for source in seen_sources(state.fusion.sensors, state.seen_sources)}
    lost = quantities - left
    if not left.isdisjoint(DEPTHS):  # a sounder gives several kinds of depth, and any one will do
        lost -= set(DEPTHS)
    inputs = [name for name, read_from in _READ_FROM.items() if not lost.isdisjoint(read_from)]
    state.alerter.forget(inputs)
    state.fusion.forget(lost)

    advisor = state.advisor
    if Input.SOUNDER in inputs:
        advisor.soundings = SoundingWatch()
        advisor.grounding.sounder = SounderCheck()
    if Input.ROLL in inputs:
        advisor.capsize.roll = RollCheck()
    if not lost.isdisjoint(MOTIONS):
        advisor.grounding.motion = MotionCheck()
