"""One consistent picture of the ship and the sea, with a stated fallback for each input that has one."""

import cmath
import math
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import numpy as np

from keelwatch.drivers.readings import CurrentReport, Position, Quantity, Reading, SeaReport, Wind
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.models.route.geodesy import sail
from keelwatch.models.water.tide import Tide
from keelwatch.models.waves.outlook import Outlook
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.fusion.entries import Entries
from keelwatch.onboard.fusion.sea_and_tide import TYPED, Surroundings, wind_of
from keelwatch.onboard.fusion.sensors import STALE_S, Sensors, Status, Value, stale_s
from keelwatch.onboard.fusion.stations import Station
from keelwatch.onboard.setup.setup import Setup

MOVING_M_S = 1 * KNOT_M_S
FOULED_LOG_M_S = 3 * KNOT_M_S
WIND_AVERAGING_CYCLES = 60
LEAST_LIST_RECORD_S = 45.0
ROLL_PEAK_S = 20.0


@dataclass(frozen=True)
class Picture:
    position: Value[Position]
    speed_over_ground: Value[float]
    course: Value[float]
    heading: Value[float]
    speed_through_water: Value[float]
    turn_rate: Value[float]
    clearance: Value[float]
    """Measured, under her deepest point. A fallback where the sounding's reference is not known."""
    wind: Value[Wind]
    roll: Value[float]
    pitch: Value[float]
    sea: Value[Sea]
    tide: Value[float]
    heave: Value[float]
    current: Value[CurrentReport]
    sea_ahead: Outlook | None
    tide_ahead: Tide | None
    motion_variances: tuple[float, ...]
    """Of heave, roll and pitch."""
    list_rad: float | None
    roll_peak_rad: float | None
    last_list_rad: float

    @property
    def is_moving(self) -> bool:
        over_ground, through_water = self.speed_over_ground.value, self.speed_through_water.value
        return (over_ground if over_ground is not None else through_water or 0.0) > MOVING_M_S


def _best(*values: Value[Any]) -> Value[Any]:
    """The first that is usable; failing that, the one that was valid last or is at least heard."""
    usable = next((value for value in values if value.value is not None), None)
    return usable or min(values, key=lambda v: (math.inf if v.age_s is None else v.age_s, v.status is Status.MISSING))


def _standing_in(other: Value[Any], value: Any) -> Value[Any]:
    return other._replace(value=value, status=Status.FALLBACK)


def _named_stations(setup: Setup) -> dict[Quantity, str | None]:
    tide = setup.config.tide
    return {Quantity.WATER_LEVEL: tide.gauge_id if tide else None, Quantity.SEA: setup.config.sea.station}


def _stations(setup: Setup) -> dict[Quantity, Station]:
    return {quantity: Station(name, stale_s(quantity)) for quantity, name in _named_stations(setup).items()}


class Fusion:
    """Keeps the little history that the fallbacks need. `picture` is called once a cycle."""

    def __init__(self, setup: Setup) -> None:
        self.sensors, self._setup, self._stations = Sensors(setup.config.sensors), setup, _stations(setup)
        self._surroundings = Surroundings()
        self._now_s = math.inf
        self._utc_s: float | None = None
        self._log_excess_m_s = 0.0
        self._mean_wind: Wind | None = None
        self._last_list_rad = 0.0

    def take_up(self, setup: Setup) -> None:
        if setup.environment.tide is not self._setup.environment.tide:
            self._surroundings.gauged = None
        if _named_stations(setup) != _named_stations(self._setup):
            self._stations = _stations(setup)
            self.sensors.forget(Quantity.WATER_LEVEL)
        self._setup = setup
        self.sensors.configure(setup.config.sensors)

    def saved_sea(self, now_s: float) -> dict[str, Any] | None:
        """A wave sensor's last word, so that a restart does not fall back to a milder typed sea."""
        if (last := self.sensors.last(Quantity.SEA)) is None:
            return None
        name, report, valid_s = last
        hs_m = math.hypot(report.hs_m, report.swell[0] if report.swell else 0)
        return {"source": name, "report": [hs_m, *report[1:4]], "age_s": now_s - valid_s}

    def restore_sea(self, saved: dict[str, Any] | None, saved_s: float, now_s: float) -> None:
        """After a day it is forgotten, since the sensor may have been taken away."""
        if saved and saved["age_s"] + now_s - saved_s < 86400:
            report = SeaReport(*(None if figure is None else float(figure) for figure in saved["report"]))  # type: ignore[arg-type]
            self.sensors.remember(Reading(Quantity.SEA, report, str(saved["source"]), ""), saved_s - saved["age_s"])

    def hear(self, reading: Reading, now_s: float, port: str) -> None:
        """A station that the configuration does not name may be far away, or on another datum."""
        station, report = self._stations.get(reading.quantity), reading.value
        if station and report and (report.station or reading.quantity is Quantity.WATER_LEVEL):
            channel, own = self._setup.environment.channel, self._latest(Quantity.POSITION).value
            near = [own] if own else []
            near = list(map(Position, channel.latitudes_rad, channel.longitudes_rad)) if channel else near
            if not station.accepts(report, near, self._utc_s):
                return
        elif reading.quantity is Quantity.DATED_TIME and self._utc_s is None:
            self._utc_s = report
        self.sensors.hear(reading, now_s, port)

    def _latest(self, quantity: Quantity) -> Value[Any]:
        return self.sensors.latest(quantity, self._now_s)

    def picture(self, now_s: float, utc_s: float, clock_trusted: bool, entries: Entries, deeper_m: float) -> Picture:
        """`deeper_m` is how much deeper she floats than the setup has it."""
        elapsed_s, self._now_s, self._utc_s = max(now_s - self._now_s, 0), now_s, utc_s
        over_ground, course = self._latest(Quantity.SPEED_OVER_GROUND), self._latest(Quantity.COURSE)
        self.sensors.witness = self.sensors.witness.after(elapsed_s, over_ground.value, course.value)
        heading = self._heading(over_ground, course)
        setup, made, waves = (
            self._setup,
            entries.made,
            (self._latest(Quantity.SEA), self._latest(Quantity.SPECTRUM).value),
        )
        sea, sea_ahead = self._surroundings.sea(setup, waves, made.get("sea"), (now_s, utc_s, clock_trusted))
        gauge = self._latest(Quantity.WATER_LEVEL)
        tide, tide_ahead = self._surroundings.tide(setup, gauge, made.get("tide"), utc_s, clock_trusted)
        turn_rate, roll = self._latest(Quantity.TURN_RATE), self._latest(Quantity.ROLL)
        if turn_rate.value is not None:  # yawing in a seaway is not a turn
            rates = [rate for age_s, rate in self.sensors.recent(Quantity.TURN_RATE, now_s) if age_s <= STALE_S]
            turn_rate = turn_rate._replace(value=fmean(rates or [turn_rate.value]))
        rolls = self.sensors.recent(Quantity.ROLL, now_s) if roll.value is not None else []
        list_rad = None
        if rolls and rolls[0][0] >= LEAST_LIST_RECORD_S:
            # A tapered mean, so that a part of a long roll is not taken for a list.
            weights = np.hanning(len(rolls) + 2)[1:-1]
            self._last_list_rad = list_rad = float(np.average([angle for _, angle in rolls], weights=weights))
        peaks_rad = [abs(angle) for age_s, angle in rolls if age_s <= ROLL_PEAK_S]
        peaks_rad += filter(None, [self._latest(Quantity.ROLL_AMPLITUDE).value])
        return Picture(
            position=self._position(heading),
            speed_over_ground=over_ground,
            course=course,
            heading=heading,
            speed_through_water=self._speed_through_water(over_ground, course),
            turn_rate=turn_rate,
            clearance=self._clearance(deeper_m),
            wind=self._wind(heading, over_ground, course, sea),
            roll=roll,
            pitch=self._latest(Quantity.PITCH),
            sea=sea,
            tide=tide,
            heave=self._latest(Quantity.HEAVE),
            current=self._latest(Quantity.CURRENT),
            sea_ahead=sea_ahead,
            tide_ahead=tide_ahead,
            motion_variances=tuple(map(self._variance, (Quantity.HEAVE, Quantity.ROLL, Quantity.PITCH))),
            list_rad=list_rad,
            roll_peak_rad=max(peaks_rad, default=None),
            last_list_rad=self._last_list_rad,
        )

    def _position(self, heading: Value[float]) -> Value[Position]:
        """Of midships."""
        position, antenna = self._latest(Quantity.POSITION), self._setup.config.vessel.antenna
        if position.value is None or antenna is None or heading.value is None:
            return position
        bearing_rad = heading.value - math.atan2(antenna.port_m, antenna.forward_m)
        latitude_rad, longitude_rad = position.value
        midships = sail(latitude_rad, longitude_rad, bearing_rad, -math.hypot(antenna.forward_m, antenna.port_m))
        return position._replace(value=Position(*midships))

    def _heading(self, over_ground: Value[float], course: Value[float]) -> Value[float]:
        true, magnetic = self._latest(Quantity.HEADING), self._latest(Quantity.MAGNETIC_HEADING)
        variation_rad = self._latest(Quantity.VARIATION).value
        if true.value is not None:
            return true
        if magnetic.value is not None and variation_rad is not None:
            return magnetic._replace(value=(magnetic.value + variation_rad) % math.tau)
        if course.value is not None and (over_ground.value or 0) > MOVING_M_S:
            return _standing_in(course, course.value)
        return _best(true, magnetic) if magnetic.value is None else _standing_in(magnetic, magnetic.value)

    def _speed_through_water(self, over_ground: Value[float], course: Value[float]) -> Value[float]:
        log, ground_m_s = self._latest(Quantity.SPEED_THROUGH_WATER), over_ground.value
        if log.value is not None:
            log = log._replace(value=abs(log.value))
        if ground_m_s is None:
            return _best(log, over_ground)
        if log.value is not None and (log.value > ground_m_s / 3 or ground_m_s - log.value < FOULED_LOG_M_S):
            self._log_excess_m_s = max(log.value - ground_m_s, 0)
            return log
        # A foul tide that the log last showed is kept, so that losing the log never lessens her squat.
        speed_m_s, current = ground_m_s + self._log_excess_m_s, self._latest(Quantity.CURRENT).value
        if current and course.value is not None:
            speed_m_s = max(speed_m_s, abs(cmath.rect(ground_m_s, course.value) - cmath.rect(*current)))
        return _standing_in(over_ground, speed_m_s)

    def _clearance(self, sunk_m: float) -> Value[float]:
        vessel, ship = self._setup.config.vessel, self._setup.ship
        deepest_m = float(ship.keel_draughts_m.max())
        at_transducer_m = float(
            ship.particulars.draught_at(np.array(vessel.transducer.forward_m if vessel.transducer else 0))
        )
        deeper_m = max(deepest_m - at_transducer_m, 0)

        def less(quantity: Quantity, offset_m: float) -> Value[float]:
            depth = self._latest(quantity)
            return depth if depth.value is None else depth._replace(value=depth.value - offset_m)

        referenced = less(Quantity.DEPTH_BELOW_KEEL, deeper_m), less(Quantity.DEPTH_BELOW_SURFACE, deepest_m + sunk_m)
        if vessel.transducer_above_keel_m is not None:
            return _best(less(Quantity.DEPTH_BELOW_TRANSDUCER, vessel.transducer_above_keel_m + deeper_m), *referenced)
        bare = less(Quantity.DEPTH_BELOW_TRANSDUCER, deepest_m + sunk_m)
        return _best(*referenced, bare if bare.value is None else _standing_in(bare, bare.value))

    def _measured_wind(self, heading: Value[float], over_ground: Value[float], course: Value[float]) -> Value[Wind]:
        true, from_bow = self._latest(Quantity.TRUE_WIND), self._latest(Quantity.TRUE_WIND_FROM_BOW)
        apparent = self._latest(Quantity.APPARENT_WIND)
        wind = _best(true, from_bow, apparent)
        if wind.value is None or wind is true:
            return wind
        if heading.value is None:
            return wind._replace(value=None, status=Status.INVALID)
        vector = cmath.rect(wind.value.speed_m_s, wind.value.from_rad + heading.value)
        if wind is apparent:
            vector -= cmath.rect(over_ground.value or 0, heading.value if course.value is None else course.value)
        return wind._replace(value=Wind(abs(vector), cmath.phase(vector)))

    def _wind(
        self, heading: Value[float], over_ground: Value[float], course: Value[float], sea: Value[Sea]
    ) -> Value[Wind]:
        wind, mean = self._measured_wind(heading, over_ground, course), self._mean_wind
        if wind.value is not None:
            mean, share = mean or wind.value, 1 / WIND_AVERAGING_CYCLES
            direction = (1 - share) * cmath.rect(*mean) + share * cmath.rect(*wind.value)
            self._mean_wind = Wind(
                (1 - share) * mean.speed_m_s + share * wind.value.speed_m_s, cmath.phase(direction) % math.tau
            )
            return wind._replace(value=self._mean_wind)
        if sea.value and (assumed := wind_of(self._setup, sea.value)).speed_m_s > (mean.speed_m_s if mean else -1):
            source = TYPED if assumed.speed_m_s > sea.value.matching_wind_m_s else "sea state"
            return Value(assumed, Status.FALLBACK, source, wind.age_s)
        return _standing_in(wind, mean) if mean else wind

    def _variance(self, quantity: Quantity) -> float:
        """Over the last minute; NaN without most of one."""
        recent = self.sensors.recent(quantity, self._now_s)
        if len(recent) < 20 or recent[0][0] < LEAST_LIST_RECORD_S or recent[-1][0] > STALE_S:
            return math.nan
        return float(np.var([value for _, value in recent]))
