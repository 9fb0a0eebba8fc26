"""The sea in force: measured, from a file, typed, or entered on the bridge."""

from dataclasses import dataclass, replace
from functools import lru_cache

from keelwatch.drivers.files.waves.wave_defaults import SeaDefaults, reported_sea
from keelwatch.drivers.readings import Quantity, SeaReport
from keelwatch.models.waves.outlook import HeldSea, Outlook, SeaRecord
from keelwatch.models.waves.spectrum import Sea, Spectrum
from keelwatch.onboard.fusion.checks.sea import CheckedSea, Measured, SeaCheck
from keelwatch.onboard.fusion.clock import Now
from keelwatch.onboard.fusion.doubts import OldReport, SeaFall, SeaShift
from keelwatch.onboard.fusion.entries.commands import EnterSea
from keelwatch.onboard.fusion.entries.manual_inputs import GOOD_FOR_S, Entry
from keelwatch.onboard.fusion.rivals import RivalSea
from keelwatch.onboard.fusion.sensors import Sensors
from keelwatch.onboard.fusion.values import BRIDGE, CONFIGURATION, FILE, MISSING, InputStatus, Value
from keelwatch.onboard.setup.cross_checks import CrossCheck
from keelwatch.onboard.setup.environment import sea_defaults
from keelwatch.onboard.setup.settings import FusionSettings

FLAT_CALM_M = 0.05
NO_CALM_M = 0.5
"""Design choices. A sensor's first report replaces the configuration's sea, which may be days old. But a sensor that is
out of the water shows a flat calm, so that does not replace a real sea."""


@dataclass(frozen=True)
class SeaInForce:
    now: Value[Sea]
    ahead: Outlook | None = None
    rivals: tuple[RivalSea, ...] = ()
    doubt: SeaFall | SeaShift | OldReport | None = None
    overdue_s: float | None = None
    """Its age, if its sensor should have sent a newer one long ago."""
    is_drifting: bool = False

    @property
    def as_rival(self) -> tuple[RivalSea, ...]:
        """Itself as the rival of another sea, if it is known."""
        return (RivalSea(self.now, self.ahead),) if self.now.value and self.ahead else ()


def sea_in_force(
    settings: FusionSettings, sensors: Sensors, check: SeaCheck, entry: Entry[EnterSea] | None, now: Now
) -> SeaInForce:
    """Return the sea in force.

    An entry replaces a typed sea. Beside a sensor or a file it counts for three hours. The higher of the two is then
    shown, and the other is its rival.
    """
    if entry is None or entry.figures.hs_m is None:
        return _without_entry(settings, sensors, check, now)
    figures = entry.figures
    assert figures.hs_m is not None and figures.tp_s is not None and figures.from_deg is not None
    sea = Sea.of([sea_defaults(settings.sea).system(figures.hs_m, figures.tp_s, figures.from_deg)])
    check.settle(sea, entry.steady_s)
    found = _without_entry(settings, sensors, check, now)
    age_s = now.steady_s - entry.steady_s
    entered = replace(found, now=Value(sea, InputStatus.OK, BRIDGE), ahead=HeldSea(sea, now.utc_s - age_s))

    other = found.now
    if other.source in (None, CONFIGURATION):
        return entered
    if age_s > GOOD_FOR_S:
        return found
    is_newer = other.age_s is None or age_s < other.age_s
    if other.value is None:
        return entered if is_newer else found
    overdue_s = None if is_newer else found.overdue_s
    if sea.hs_m > other.value.hs_m:
        return replace(entered, rivals=found.rivals + found.as_rival, overdue_s=overdue_s)
    return replace(found, rivals=found.rivals + entered.as_rival, overdue_s=overdue_s)


def _without_entry(settings: FusionSettings, sensors: Sensors, check: SeaCheck, now: Now) -> SeaInForce:
    """Return the sensor's sea, or else the configuration's.

    Once a wave sensor has been believed, its loss leaves the sea unknown, since the typed sea may be milder.
    """
    report = sensors.latest(Quantity.SEA, now.steady_s)
    if report.value is not None:
        return _checked_sea(settings, sensors, check, report, now)
    old = sensors.old_report(Quantity.SEA, now.steady_s)
    if old is None:
        is_seen = report.age_s is not None
        return SeaInForce(report.with_value(None)) if is_seen else _configured_sea(settings.environment.sea, now)

    if check.last is None:
        found = _configured_sea(settings.environment.sea, now)
    elif check.last.is_fresh(now.steady_s):
        found = _checked_sea(settings, sensors, check, check.last.value(now.steady_s), now)
    else:
        found = SeaInForce(Value(None, InputStatus.STALE, old.source, abs(old.age_s or 0)))
    # It may be a true report from a sensor whose clock is wrong, so it may still raise a risk.
    rivals = _sensed_sea(settings, sensors, old._replace(age_s=0.0), now).as_rival
    return replace(found, rivals=found.rivals + rivals, doubt=OldReport(old.source or "", old.age_s or 0))


def _checked_sea(
    settings: FusionSettings, sensors: Sensors, check: SeaCheck, report: Value[SeaReport], now: Now
) -> SeaInForce:
    """Return the sea of a fresh report, with the earlier reports and the other sensors that count beside it."""
    assert report.value and report.age_s is not None
    measured = Measured(report.value, report.source or "", now.steady_s - report.age_s)
    if check.last is None and measured.report.hs_m < FLAT_CALM_M:
        _begin_from_configured_sea(settings, check, now)
    checked = check.check(measured, now.steady_s)
    if CrossCheck.SEA not in settings.checks:
        checked = CheckedSea(measured)

    others = [checked.rival.value(now.steady_s)] if checked.rival else []
    if CrossCheck.SOURCES in settings.checks:
        others += sensors.rivals(Quantity.SEA, now.steady_s)
    rivals = tuple(rival for other in others for rival in _sensed_sea(settings, sensors, other, now).as_rival)

    source = sensors.last_used(Quantity.SEA)
    is_overdue = source is not None and source.is_overdue
    shown = _sensed_sea(settings, sensors, checked.shown.value(now.steady_s), now)
    overdue_s = report.age_s if is_overdue else None
    is_drifting = check.is_drifting and CrossCheck.SEA in settings.checks
    return replace(shown, rivals=rivals, doubt=checked.doubt, overdue_s=overdue_s, is_drifting=is_drifting)


def _begin_from_configured_sea(settings: FusionSettings, check: SeaCheck, now: Now) -> None:
    """Have a sensor's first report checked against the configuration's sea, if that is far from a calm."""
    configured = _configured_sea(settings.environment.sea, now).now
    sea = configured.value
    if sea and sea.hs_m >= NO_CALM_M:
        report = SeaReport(sea.hs_m, sea.tp_s, sea.from_rad)
        check.check(Measured(report, configured.source or "", now.steady_s), now.steady_s)


def _configured_sea(outlook: Outlook | None, now: Now) -> SeaInForce:
    if outlook is None:
        return SeaInForce(MISSING)
    if not isinstance(outlook, SeaRecord):
        return SeaInForce(Value(outlook.sea, InputStatus.OK, CONFIGURATION), outlook)
    if not now.is_clock_trusted:
        return SeaInForce(Value(None, InputStatus.INVALID, FILE))
    found = outlook.at(now.utc_s)
    if found is None:
        return SeaInForce(Value(None, InputStatus.MISSING, FILE), outlook)
    sea, age_s = found
    return SeaInForce(Value(sea, InputStatus.OK, FILE, age_s), outlook)


def _sensed_sea(settings: FusionSettings, sensors: Sensors, report: Value[SeaReport], now: Now) -> SeaInForce:
    """Return the sea that a wave sensor reports, shaped by the spectrum of the same burst if it sent one."""
    assert report.value and report.age_s is not None
    sent = sensors.latest(Quantity.SPECTRUM, now.steady_s).value
    spectrum = sent.spectrum if sent and sent.stamp_s == report.value.stamp_s else None
    sea = _reported_sea(report.value, spectrum, sea_defaults(settings.sea))
    if sea is None or not sea.is_directed:
        return SeaInForce(report.as_invalid())
    value = report.as_fallback(sea) if report.value.from_rad is None else report.with_value(sea)
    return SeaInForce(value, HeldSea(sea, now.utc_s - report.age_s))


@lru_cache(4)
def _reported_sea(report: SeaReport, spectrum: Spectrum | None, defaults: SeaDefaults) -> Sea | None:
    """Return the sea of a report, which is the same for many cycles."""
    return reported_sea(report, spectrum, defaults)
