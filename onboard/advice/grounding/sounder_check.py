"""The sounder against the predicted clearance. What it finds can only raise the risk ahead."""

import math
from dataclasses import dataclass, field
from statistics import median

from keelwatch.models.grounding.transit import Transit
from keelwatch.models.numerics.interpolation import interpolate_one
from keelwatch.models.route.channel import Channel, Place, Zone
from keelwatch.onboard.fusion.picture import Picture
from keelwatch.onboard.setup.settings import GroundingSettings

MOST_SOUNDINGS = 60
LEAST_SOUNDINGS = 30
"""Design choices: the median of a minute passes over false echoes, which last up to some 15 s."""

SOUNDER_NOISE_M = 0.05
"""Half the last digit of a sounder that reads to a decimetre."""

SHORTFALL_HELD_CYCLES = 600
"""A design choice: a shortfall stands to the end of its leg and for this many soundings, whatever they show."""


@dataclass
class SounderCheck:
    """A sounding already holds tide, squat and motion, so it is set against the prediction that holds them too."""

    recent_lack_m: list[float] = field(default_factory=list)
    shortfall_m: float = 0.0
    found_in_leg: int | None = None
    cycles_since_found: int = 0

    def compare(self, settings: GroundingSettings, picture: Picture, transit: Transit) -> float | None:
        """Update the shortfall. Return the predicted clearance at the transducer, if there is a sounding to compare."""
        channel = settings.environment.channel
        place = picture.place
        measured_m = picture.clearance.value
        if channel is None or place is None or place.zone is not Zone.IN:
            return None
        if measured_m is None or not transit.known[0, 0]:
            return None

        predicted_m = _predicted_clearance_m(settings, picture, transit)
        step_up_m = _step_up_m(channel, picture, place, settings.ship.particulars.length_m)
        self.recent_lack_m.append(predicted_m - step_up_m - measured_m)
        del self.recent_lack_m[:-MOST_SOUNDINGS]
        if len(self.recent_lack_m) >= LEAST_SOUNDINGS:
            # Her wave motion still moves the median, by about half its own standard deviation.
            noise_m = math.hypot(SOUNDER_NOISE_M, min(transit.exposure.motion_std_m[0, 0].tolist()))
            self._note_lack(max(median(self.recent_lack_m) - noise_m, 0), place.leg)
        return predicted_m

    def _note_lack(self, lack_m: float, leg: int) -> None:
        self.cycles_since_found += 1
        has_lapsed = leg != self.found_in_leg and self.cycles_since_found > SHORTFALL_HELD_CYCLES
        if lack_m >= self.shortfall_m or has_lapsed:
            self.shortfall_m = lack_m
            self.found_in_leg = leg
            self.cycles_since_found = 0


def _predicted_clearance_m(settings: GroundingSettings, picture: Picture, transit: Transit) -> float:
    """Return the clearance that the chart and the tide give here, before any shortfall is taken off."""
    transducer = settings.transducer
    static_m = min(transit.static_m[0, 0].tolist()) + transit.passage.observed.shortfall_m
    half_length_m = settings.ship.particulars.length_m / 2
    bow_m, stern_m = transit.squat.mean_m[0, 0].tolist()
    squat_m = interpolate_one(transducer.forward_m, (-half_length_m, half_length_m), (stern_m, bow_m))
    raised_by_list_m = transducer.port_m * math.sin(picture.attitude.last_list_rad)
    return float(static_m - squat_m + raised_by_list_m)


def _step_up_m(channel: Channel, picture: Picture, place: Place, ship_length_m: float) -> float:
    """Return how much shallower the bed may be, where the transducer is already, or still, over another leg."""
    position = picture.navigation.position.value
    assert position
    distances_m: list[float] = channel.nearest_points(*position)[1].tolist()
    near_m = distances_m[place.leg] + ship_length_m
    own = channel.legs[place.leg]
    own_bed_m = own.depth_m - own.reach.allowance_m
    least_bed_m = own_bed_m
    for leg, distance_m in zip(channel.legs, distances_m, strict=True):
        bed_m = leg.depth_m - leg.reach.allowance_m
        if distance_m <= near_m and bed_m < least_bed_m:
            least_bed_m = bed_m
    return own_bed_m - least_bed_m
