"""The instruments that have fallen silent, where no alert about a lost input would name them."""

from keelwatch.drivers.readings import Quantity
from keelwatch.onboard.fusion.doubts import SilentSource
from keelwatch.onboard.fusion.quantities import DEPTHS, HEADINGS
from keelwatch.onboard.fusion.sensors import Sensors

SPARE_NAMED_FOR_S = 3600.0
"""A design choice: a silent instrument is named for this long if another does its work. It may have been taken away."""

_INSTRUMENTS = {
    "wave sensor": (Quantity.SEA,),
    "tide gauge": (Quantity.WATER_LEVEL,),
    "receiver": (Quantity.POSITION,),
    "compass": HEADINGS,
    "log": (Quantity.SPEED_THROUGH_WATER,),
    "sounder": DEPTHS,
}


def silent_sources(sensors: Sensors, now_s: float) -> tuple[SilentSource, ...]:
    """Return each instrument that is overdue while its last report, or another instrument, is still in use."""
    found: list[SilentSource] = []
    for kind, quantities in _INSTRUMENTS.items():
        sources = [source for quantity in quantities for source in sensors.all_of(quantity)]
        overdue = {source.instrument: source for source in sources if source.silent_s(now_s) is not None}
        if not overdue or not any(source.is_usable(now_s) for source in sources):
            continue
        for instrument, source in overdue.items():
            own = [other for other in sources if other.instrument == instrument]
            silences_s = [other.silent_s(now_s) for other in own if other.value is not None]
            if not silences_s or None in silences_s:
                continue
            silent_s = min(silence_s or 0 for silence_s in silences_s)
            if silent_s <= SPARE_NAMED_FOR_S or source.is_usable(now_s):
                found.append(SilentSource(kind, sensors.label(source), silent_s))
    return tuple(found)
