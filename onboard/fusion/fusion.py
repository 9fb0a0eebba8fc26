"""The fusion stage: it takes readings as they come, and gives one picture each cycle."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from keelwatch.drivers.readings import Position, Quantity, Reading
from keelwatch.models.route.channel import Place, Zone, locate
from keelwatch.onboard.fusion.attitude import AttitudeWatch
from keelwatch.onboard.fusion.checks.gauge import check_gauge
from keelwatch.onboard.fusion.clearance import measured_clearance
from keelwatch.onboard.fusion.clock import ClockCheck, Now
from keelwatch.onboard.fusion.entries.manual_inputs import ManualInputs
from keelwatch.onboard.fusion.navigation import Navigation, Navigator
from keelwatch.onboard.fusion.picture import Picture
from keelwatch.onboard.fusion.quantities import RULES
from keelwatch.onboard.fusion.sea_and_tide import SeaAndTideSource
from keelwatch.onboard.fusion.sensors import Sensors
from keelwatch.onboard.fusion.stations import StationChoice
from keelwatch.onboard.fusion.tide import tide_in_force
from keelwatch.onboard.fusion.wind import MeanWind, WindChoice
from keelwatch.onboard.setup.settings import FusionSettings

_FROM_STATIONS = frozenset({Quantity.WATER_LEVEL, Quantity.SEA})


@dataclass
class Fusion:
    sensors: Sensors = field(default_factory=Sensors)
    manual_inputs: ManualInputs = field(default_factory=ManualInputs)
    stations: dict[Quantity, StationChoice] = field(default_factory=dict)
    clock: ClockCheck = field(default_factory=ClockCheck)
    navigator: Navigator = field(default_factory=Navigator)
    attitude: AttitudeWatch = field(default_factory=AttitudeWatch)
    sea_and_tide: SeaAndTideSource = field(default_factory=SeaAndTideSource)
    wind: MeanWind = field(default_factory=MeanWind)
    last_place: Place | None = None
    is_alongside: bool = False
    last_cycle_s: float | None = None
    utc_s: float | None = None
    """Of the last cycle. Before the first it is the time that the feed first told."""

    def ingest(self, settings: FusionSettings, readings: Iterable[Reading], port: str, steady_s: float) -> None:
        """Take the readings that came on one port at one time."""
        for reading in readings:
            if reading.quantity in _FROM_STATIONS and not self._is_from_own_station(settings, reading):
                continue
            if self.utc_s is None and reading.quantity is Quantity.DATED_TIME:
                self.utc_s = reading.value
            self.sensors.ingest(reading, port, settings.sensors, steady_s)

    def picture(self, settings: FusionSettings, steady_s: float, utc_s: float, typed_age_s: float | None) -> Picture:
        """Return the picture for a cycle. `typed_age_s` is the age of the configuration's file, if that is known."""
        sensors = self.sensors
        entries = self.manual_inputs
        clock = self.clock.compare(sensors, steady_s, utc_s)
        now = Now(steady_s, utc_s, clock.is_trusted)
        navigation = self.navigator.update(sensors, settings.vessel.antenna, steady_s)
        self._note_progress(navigation, now)
        place = self._locate(settings, navigation)

        loading = entries.loading_in_force(settings)
        sea = self.sea_and_tide.sea(settings, sensors, entries.sea, now)
        gauge = check_gauge(settings, sensors, self.sea_and_tide.residual, now)
        self.sea_and_tide.residual = gauge.residual
        tide = tide_in_force(settings, gauge, entries.tide, now)
        wind = self.wind.update(sensors, navigation, settings.typed_wind, sea.now.value, steady_s)
        has_had_anemometer = wind.age_s is not None
        return Picture(
            steady_s=steady_s,
            utc_s=utc_s,
            is_alongside=self.is_alongside,
            navigation=navigation,
            attitude=self.attitude.update(sensors, steady_s),
            clearance=measured_clearance(sensors, settings.ship, settings.vessel, loading.deeper_m, steady_s),
            place=place,
            last_place=self.last_place,
            chosen_direction=entries.direction,
            sea=sea.now,
            sea_ahead=sea.ahead,
            tide=tide.now,
            tide_ahead=tide.ahead,
            wind=wind,
            wind_choice=WindChoice(settings.typed_wind, wind.value if has_had_anemometer else None),
            loading=loading,
            typed_ages_s=entries.ages_s(steady_s, typed_age_s),
            clock=clock,
            frozen=sensors.first_frozen(steady_s),
            disagreement=sensors.first_disagreement(steady_s, settings.ship.particulars.length_m),
        )

    def reconfigure(self, old: FusionSettings, new: FusionSettings) -> None:
        """Forget whatever does not hold under new settings."""
        if new.environment.tide is not old.environment.tide:
            self.sea_and_tide.residual = None
        if any(_station_name(old, quantity) != _station_name(new, quantity) for quantity in _FROM_STATIONS):
            self.stations.clear()
            self.sensors.sources.pop(Quantity.WATER_LEVEL, None)
        if new.environment.channel is not old.environment.channel and self.last_place:
            self.last_place = replace(self.last_place, zone=Zone.BESIDE, leg=0)  # she keeps only her direction
        self.sensors.configure(new.sensors)

    def after_restart(self, shift_s: float, now_s: float) -> "Fusion":
        """Return what outlasts a restart, on a steady clock that reads `shift_s` more."""
        return Fusion(self.sensors.after_restart(shift_s, now_s), self.manual_inputs.after_restart(shift_s))

    def _is_from_own_station(self, settings: FusionSettings, reading: Reading) -> bool:
        """Tell whether a report may be used. A station that is not named may be far away, or on another datum."""
        report = reading.value
        is_ships_own_sensor = reading.quantity is Quantity.SEA and report and not report.station
        if report is None or is_ships_own_sensor:
            return True
        station = self.stations.setdefault(reading.quantity, StationChoice())
        name = _station_name(settings, reading.quantity)
        return station.accepts(
            report, name, self._places_of_interest(settings), self.utc_s, RULES[reading.quantity].stale_s
        )

    def _places_of_interest(self, settings: FusionSettings) -> list[Position]:
        """Return the channel's waypoints, or without a channel her own position."""
        channel = settings.environment.channel
        if channel:
            return list(map(Position, channel.latitudes_rad.tolist(), channel.longitudes_rad.tolist()))
        if self.last_cycle_s is None:
            return []
        position = self.sensors.latest(Quantity.POSITION, self.last_cycle_s).value
        return [position] if position else []

    def _note_progress(self, navigation: Navigation, now: Now) -> None:
        """Note the time, and how she has moved since the last cycle."""
        elapsed_s = 0.0 if self.last_cycle_s is None else max(now.steady_s - self.last_cycle_s, 0)
        self.last_cycle_s = now.steady_s
        self.utc_s = now.utc_s
        speed_m_s = navigation.speed_over_ground.value
        self.sensors.evidence = self.sensors.evidence.after(elapsed_s, speed_m_s, navigation.course.value)
        if self.is_alongside and navigation.is_moving:
            self.is_alongside = False

    def _locate(self, settings: FusionSettings, navigation: Navigation) -> Place | None:
        """Return her place on the channel. The direction that was chosen holds until her own course shows another."""
        channel = settings.environment.channel
        position = navigation.position.value
        if channel is None or position is None:
            return None
        previous = self.last_place
        if previous is None and self.manual_inputs.direction:
            previous = Place(Zone.BESIDE, self.manual_inputs.direction == "reverse", 0, 0, 0)

        if navigation.is_moving and navigation.course.value is not None:
            course_rad: float | None = navigation.course.value
        elif navigation.is_moving or previous is None:
            course_rad = navigation.heading.value
        else:
            course_rad = None  # the course of a ship at rest is noise
        self.last_place = locate(channel, position, course_rad, settings.ship.particulars.length_m, previous)
        return self.last_place


def _station_name(settings: FusionSettings, quantity: Quantity) -> str | None:
    if quantity is Quantity.SEA:
        return settings.sea.station
    return settings.tide.gauge_id if settings.tide else None
