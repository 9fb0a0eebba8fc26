"""The sea and the tide in force: measured, from a file, typed, or entered on the bridge."""

from dataclasses import dataclass
from functools import lru_cache

from keelwatch.drivers.files.waves.wave_defaults import SeaDefaults, reported_sea
from keelwatch.drivers.readings import Quantity, SeaReport
from keelwatch.models.waves.outlook import HeldSea, Outlook, SeaRecord
from keelwatch.models.waves.spectrum import Sea, Spectrum
from keelwatch.onboard.fusion.checks.gauge import Residual
from keelwatch.onboard.fusion.clock import Now
from keelwatch.onboard.fusion.entries.commands import EnterSea
from keelwatch.onboard.fusion.entries.manual_inputs import GOOD_FOR_S, Entry
from keelwatch.onboard.fusion.sensors import Sensors
from keelwatch.onboard.fusion.values import BRIDGE, CONFIGURATION, FILE, MISSING, InputStatus, Value
from keelwatch.onboard.setup.environment import sea_defaults
from keelwatch.onboard.setup.settings import FusionSettings


@dataclass(frozen=True)
class SeaInForce:
    now: Value[Sea]
    ahead: Outlook | None = None


@dataclass
class SeaAndTideSource:
    residual: Residual | None = None
    """The last that the live gauge gave. When the gauge falls silent it goes on fading."""

    def sea(self, settings: FusionSettings, sensors: Sensors, entry: Entry[EnterSea] | None, now: Now) -> SeaInForce:
        """Return the sea in force.

        Once a wave sensor has reported, its loss leaves the sea unknown, since the typed sea may be milder.
        """
        report = sensors.latest(Quantity.SEA, now.steady_s)
        if report.age_s is None:
            found = _configured_sea(settings.environment.sea, now)
        else:
            found = _sensed_sea(settings, sensors, report, now)

        if entry is None or entry.figures.hs_m is None:
            return found
        observed = Sea.of([sea_defaults(settings.sea).system(**entry.figures.model_dump())])
        age_s = now.steady_s - entry.steady_s
        if not _observation_counts(observed, age_s, found.now):
            return found
        return SeaInForce(Value(observed, InputStatus.OK, BRIDGE), HeldSea(observed, now.utc_s - age_s))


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
    if report.value is None or report.age_s is None:
        return SeaInForce(report.with_value(None))
    sent = sensors.latest(Quantity.SPECTRUM, now.steady_s).value
    spectrum = sent.spectrum if sent and sent.stamp_s == report.value.stamp_s else None
    sea = _reported_sea(report.value, spectrum, sea_defaults(settings.sea))
    if sea is None or not sea.is_directed:
        return SeaInForce(report.as_invalid())
    value = report.as_fallback(sea) if report.value.from_rad is None else report.with_value(sea)
    return SeaInForce(value, HeldSea(sea, now.utc_s - report.age_s))


@lru_cache(1)
def _reported_sea(report: SeaReport, spectrum: Spectrum | None, defaults: SeaDefaults) -> Sea | None:
    """Return the sea of a report, which is the same for many cycles."""
    return reported_sea(report, spectrum, defaults)


def _observation_counts(observed: Sea, age_s: float, other: Value[Sea]) -> bool:
    """Tell whether a sea that was entered on the bridge is used.

    It replaces a typed sea. Beside a sensor or a file it counts for three hours, while it is higher or they are lost.
    """
    if other.source in (None, CONFIGURATION):
        return True
    if age_s > GOOD_FOR_S:
        return False
    if other.value is None:
        return other.age_s is None or age_s < other.age_s
    return observed.hs_m > other.value.hs_m
