"""Rules for inputs that are heard but are in doubt: frozen or disagreeing sources, the clock, and old typed values."""

from keelwatch.models.route.channel import Zone
from keelwatch.onboard.advice import words
from keelwatch.onboard.alerts.catalogue import AlertId
from keelwatch.onboard.alerts.conditions import ABSENT, PRESENT, Condition, Conditions, Presence, present
from keelwatch.onboard.fusion.entries.manual_inputs import GOOD_FOR_S, Typed
from keelwatch.onboard.fusion.picture import Picture
from keelwatch.onboard.fusion.sensors import Disagreement, FrozenSource
from keelwatch.onboard.fusion.values import FILE, TYPED_SOURCES


def input_quality_conditions(picture: Picture) -> Conditions:
    """Yield the conditions of the doubts about her inputs."""
    yield AlertId.SENSOR_FROZEN, _frozen(picture.frozen)
    yield AlertId.SOURCES_DISAGREE, _disagreement(picture.disagreement)
    yield AlertId.CLOCK_WRONG, _clock_wrong(picture)
    yield AlertId.DATE_WRONG, PRESENT if picture.clock.is_date_rolled_over else ABSENT
    yield AlertId.TYPED_VALUES_OLD, _typed_values_old(picture)


def _frozen(frozen: FrozenSource | None) -> Condition:
    if frozen is None:
        return ABSENT
    return Condition(Presence.PRESENT, {"what": frozen.instrument, "source": frozen.label}, sources=(frozen.identity,))


def _disagreement(found: Disagreement | None) -> Condition:
    if found is None:
        return ABSENT
    what = found.quantity.replace("_", " ").capitalize()
    names = {"what": what, "used": found.used_label, "other": found.other_label}
    return Condition(Presence.PRESENT, names, sources=found.identities)


def _clock_wrong(picture: Picture) -> Condition:
    """Return the condition of the clock, which matters only where a file is looked up by it."""
    if picture.clock.is_trusted or FILE not in (picture.sea.source, picture.tide.source):
        return ABSENT
    return present(gap=words.duration(abs(picture.clock.error_s)))


def _typed_values_old(picture: Picture) -> Condition:
    is_in_use = {
        Typed.SEA: picture.sea.source in TYPED_SOURCES,
        Typed.TIDE: picture.tide.source in TYPED_SOURCES,
        Typed.LOADING: picture.last_place is not None and picture.last_place.zone in (Zone.BEFORE, Zone.IN),
    }
    old = [name for name, age_s in picture.typed_ages_s.items() if is_in_use[name] and (age_s or 0) > GOOD_FOR_S]
    if not old:
        return ABSENT
    verb = "is" if len(old) == 1 else "are"
    return present(what=f"{' and '.join(old)} {verb}")
