"""Rules for the instruments that the others contradict, and for those that have fallen silent."""

from keelwatch.onboard.advice import words
from keelwatch.onboard.alerts.catalogue import AlertId
from keelwatch.onboard.alerts.conditions import (
    ABSENT,
    NOT_APPLICABLE,
    UNKNOWN,
    Condition,
    Conditions,
    Presence,
    present,
)
from keelwatch.onboard.fusion.doubts import (
    Disagreement,
    FrozenSource,
    GaugeDoubt,
    OldReport,
    SeaFall,
    SeaShift,
    SilentSource,
)
from keelwatch.onboard.fusion.picture import Picture
from keelwatch.onboard.fusion.values import InputStatus
from keelwatch.onboard.setup.settings import AlertSettings


def suspect_conditions(settings: AlertSettings, picture: Picture) -> Conditions:
    """Yield the condition of each doubt about her instruments."""
    doubts = picture.doubts
    yield AlertId.LOG_SUSPECT, _log(picture)
    yield AlertId.COMPASS_SUSPECT, _compass(picture)
    yield AlertId.POSITION_SUSPECT, _position(picture)
    yield AlertId.SEA_SUSPECT, _sea(doubts.sea)
    yield AlertId.SEA_SHIFTED, present(source=doubts.sea.source) if isinstance(doubts.sea, SeaShift) else ABSENT
    yield from _gauge_conditions(settings, picture)
    yield AlertId.SOURCE_SILENT, _silent(doubts.silent)
    yield AlertId.SENSOR_FROZEN, _frozen(doubts.frozen)
    yield AlertId.SOURCES_DISAGREE, _disagreement(doubts.disagreement)


def _log(picture: Picture) -> Condition:
    doubt = picture.doubts.log
    if doubt is None:
        return ABSENT
    return present(read=words.knots(doubt.read_m_s), expected=words.knots(doubt.expected_m_s))


def _compass(picture: Picture) -> Condition:
    doubt = picture.doubts.compass
    if doubt is None:
        return ABSENT
    return present(read=words.bearing(doubt.read_rad), expected=words.bearing(doubt.expected_rad))


def _position(picture: Picture) -> Condition:
    doubt = picture.doubts.position
    if doubt is None:
        return UNKNOWN if picture.navigation.position.value is None else ABSENT
    how = "jumped" if doubt.has_jumped else "drifted"
    return present(source=doubt.source, how=how, distance=words.distance(doubt.from_reckoned_m))


def _sea(doubt: SeaFall | SeaShift | OldReport | None) -> Condition:
    if isinstance(doubt, SeaFall):
        return present(source=doubt.source, fault=f"fell from {doubt.from_m:.1f} m to {doubt.to_m:.2f} m too quickly")
    if isinstance(doubt, OldReport):
        return present(source=doubt.source, fault=_stamped(doubt))
    return ABSENT


def _gauge_conditions(settings: AlertSettings, picture: Picture) -> Conditions:
    """Yield the warning for a gauge that must be wrong, and the caution for one that may show a real surge."""
    doubt = picture.doubts.gauge
    otherwise = UNKNOWN if doubt is None and picture.tide.status is not InputStatus.OK else ABSENT
    if not settings.expects_gauge:
        otherwise = NOT_APPLICABLE
    conditions = {AlertId.GAUGE_SUSPECT: otherwise, AlertId.SURGE: otherwise}
    if isinstance(doubt, OldReport):
        conditions[AlertId.GAUGE_SUSPECT] = present(fault=_stamped(doubt))
    elif isinstance(doubt, GaugeDoubt):
        side = "above" if doubt.above_prediction_m > 0 else "under"
        fault = f"is {abs(doubt.above_prediction_m):.1f} m {side} the prediction"
        if doubt.may_be_surge:
            conditions[AlertId.SURGE] = present(fault=fault)
        else:
            conditions[AlertId.GAUGE_SUSPECT] = present(fault=f"{fault}, and has risen as no surge does")
    yield from conditions.items()


def _stamped(report: OldReport) -> str:
    side = "ago" if report.age_s > 0 else "in the future"
    return f"is stamped {words.duration(abs(report.age_s))} {side}"


def _silent(sources: tuple[SilentSource, ...]) -> Condition:
    if not sources:
        return ABSENT
    named = [f"the {source.instrument} {source.label} for {words.duration(source.silent_s)}" for source in sources]
    return present(sources=", or from ".join(named))


def _frozen(frozen: FrozenSource | None) -> Condition:
    if frozen is None:
        return ABSENT
    return Condition(Presence.PRESENT, {"what": frozen.instrument, "source": frozen.label}, sources=(frozen.identity,))


def _disagreement(found: Disagreement | None) -> Condition:
    if found is None:
        return ABSENT
    what = found.quantity.replace("_", " ").capitalize()
    other = found.other_label or "a second instrument with the same name"
    names = {"what": what, "used": found.used_label, "other": other}
    return Condition(Presence.PRESENT, names, sources=found.identities)
