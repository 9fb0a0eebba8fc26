"""What is in force after a command, and why if that is not what was entered."""

import math

from keelwatch.onboard.engine.entering.trial import Outcome
from keelwatch.onboard.fusion.entries.commands import Direction, EntryName
from keelwatch.onboard.fusion.entries.figures import RouteFigures, SeaFigures, TideFigures, TideSite
from keelwatch.onboard.fusion.entries.replies import InForce
from keelwatch.onboard.fusion.values import BRIDGE, CONFIGURATION

_SAME_LEVEL_M = 0.01


def in_force(name: EntryName, outcome: Outcome) -> InForce:
    """Return what the advice rests on for one kind of entry."""
    match name:
        case "route":
            return _route(outcome)
        case "loading":
            return _loading(outcome)
        case "sea":
            return _sea(outcome)
        case "tide":
            return _tide(outcome)


def _route(outcome: Outcome) -> InForce:
    if outcome.route_name is None:
        return InForce("route", None, None)
    chosen = outcome.entries.direction
    place = outcome.picture.place
    direction: Direction | None = chosen
    if place:
        direction = "reverse" if place.backwards else "forward"
    why = None
    if chosen and direction != chosen:
        why = f"Her own course shows that she is not going {chosen}."
    source = BRIDGE if outcome.entries.route else CONFIGURATION
    return InForce("route", RouteFigures(outcome.route_name, direction), source, why)


def _loading(outcome: Outcome) -> InForce:
    loading = outcome.picture.loading
    is_entered = loading.prepared == outcome.entries.last_good_loading or outcome.setup.config != outcome.setup.written
    why = None
    if loading.awaited and loading.refusal:
        why = f"{loading.awaited.in_words} could not be prepared."
    elif loading.awaited:
        why = f"{loading.awaited.in_words} is being prepared. Any extra draught counts already."
    return InForce("loading", loading.prepared, BRIDGE if is_entered else CONFIGURATION, why)


def _sea(outcome: Outcome) -> InForce:
    sea = outcome.picture.sea
    if sea.value is None:
        return InForce("sea", None, None)
    why = None
    if "sea" in outcome.entries.standing:
        others = [f"{SeaFigures.of(each.value).in_words} ({each.source})" for each in outcome.seas[1:] if each.value]
        if others:
            why = f"Beside it stands {' and '.join(others)}. Whichever gives the higher risk counts."
    return InForce("sea", SeaFigures.of(sea.value), sea.source, why)


def _tide(outcome: Outcome) -> InForce:
    picture = outcome.picture
    entries = outcome.entries
    entered_m = entries.tide.figures.level_m if entries.tide else None
    site = entries.tide_site
    if entered_m is None:
        site = TideSite.of_ship(outcome.setup.environment.channel, picture.last_place)
    level_m = site.level_m(picture.tide_ahead, picture.utc_s) if picture.tide_ahead else math.nan
    if not math.isfinite(level_m):
        why = None if entered_m is None else "A reading only corrects the prediction, which cannot be used now."
        return InForce("tide", None, None, why)

    figures = TideFigures(round(level_m, 2), site.segment)
    if entered_m is not None and abs(level_m - entered_m) <= _SAME_LEVEL_M:
        return InForce("tide", figures, BRIDGE)
    why = None if entered_m is None else "The tide has changed since the entry, or the gauge has reported since."
    return InForce("tide", figures, picture.tide.source, why)
