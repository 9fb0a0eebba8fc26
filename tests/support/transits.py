"""The bulk carrier on a few made-up legs."""

import math
from dataclasses import replace

import numpy as np

from keelwatch.models.route.channel import Leg, Reach
from keelwatch.models.water.tide import TideSeries
from keelwatch.models.waves.spectrum import Sea
from tests.references import brute_force, calibration
from tests.support.common import KNOT

ERRORS = replace(calibration.ERRORS, squat_relative_std=0.2)
SWELL = Sea(1.5, 12, math.radians(60))
CALM = Sea(0, 8, 0)
FALLING = TideSeries(3600 * np.arange(6.0), 2.0 - np.arange(6))


def transit(legs, knots=10.0, sea=SWELL, errors=ERRORS, **more):
    return brute_force.transit(brute_force.bulk_carrier(), legs, knots * KNOT, sea, errors=errors, **more)


def bar(depth_m=16.5, length_m=2000, course_deg=0, **reach):
    return Leg("Bar", length_m, math.radians(course_deg), depth_m, Reach(**reach))
