"""The display's questions, answered from a copy of what a cycle rested on, so that the advice never changes."""

import math
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
from pydantic import Field, ValidationError

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.json_text import Message
from keelwatch.models.grounding.passage import Passage
from keelwatch.models.grounding.transit import Transit
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.models.planning.speed_plan import whole_knots
from keelwatch.models.planning.windows import deeper_range_m
from keelwatch.onboard.advice.capsize.advisor import Capsize
from keelwatch.onboard.advice.grounding.assessment import assess_transit, steady_scan, with_bands
from keelwatch.onboard.advice.grounding.passages import passage_of
from keelwatch.onboard.config.field_types import StrictModel
from keelwatch.onboard.config.loader import explain
from keelwatch.onboard.engine.advisor import View
from keelwatch.onboard.messages import state as messages
from keelwatch.onboard.messages.capsize import capsize_message
from keelwatch.onboard.planning import transits as planning
from keelwatch.onboard.setup.assumptions import assumptions
from keelwatch.onboard.setup.setup import Setup


class WhatIf(StrictModel):
    speed_kn: float = Field(ge=0, le=60)
    draught_m: float | None = Field(default=None, ge=0.1, le=40)
    in_min: float | None = Field(default=None, ge=0, le=7 * 1440)


def facts(view: View) -> Message:
    """What changes only with the setup."""
    setup, ship = view.setup, view.setup.ship
    routes = {
        name: [
            {"name": point, "lat": math.degrees(lat), "lon": math.degrees(lon)}
            for point, lat, lon in zip(route.names, route.latitudes_rad, route.longitudes_rad, strict=True)
        ]
        for name, route in setup.environment.routes.items()
    }
    return {
        "vessel": setup.config.vessel.name,
        "draught_m": ship.particulars.deepest_draught_m,
        "has_well": ship.well is not None,
        "failure_angle_deg": messages.degrees(ship.failure_rad),
        "limits": setup.config.limits.model_dump(include={"touch_probability", "capsize_probability", "roll_deg"}),
        "routes": [{"name": name, "waypoints": points} for name, points in routes.items()],
        "assumptions": assumptions(setup.config, setup.findings, setup.environment.channel),
        "warnings": setup.findings.warnings,
    }


class Answerer:
    """For one thread. It keeps tables of its own, apart from the cycle's."""

    def __init__(self) -> None:
        self._own: Setup | None = None
        self._capsize: Capsize | None = None

    def _setup(self, view: View) -> Setup:
        if self._own is None or self._own.ship is not view.setup.ship:
            self._own, self._capsize = replace(view.setup), None
        environment = replace(view.setup.environment, sea=view.picture.sea_ahead, tide=view.picture.tide_ahead)
        return self._own.with_environment(environment)

    def _passage(self, view: View, in_min: float | None = None) -> Passage:
        """The rest of this transit, or else the whole route from a time."""
        setup, sea = self._setup(view), view.picture.sea.value
        if view.passage and in_min is None:
            return replace(view.passage, motion=setup.keel_motion)
        channel, tide, outlook = setup.environment.channel, setup.environment.tide, setup.environment.sea
        if channel is None or tide is None or outlook is None or sea is None:
            raise ValueError("there is no route" if channel is None else "the tide or the sea state is not known")
        return passage_of(
            setup, channel.travelled(view.backwards), tide, outlook, view.utc_s + 60 * (in_min or 0), [sea]
        )

    def speeds(self, view: View, _: Message) -> Message:
        passage = self._passage(view)
        speeds_m_s = whole_knots(passage)
        transit, legs = Transit(passage, passage.steady_m_s(speeds_m_s)), passage.track.leg

        def chance(case: int, leg: int) -> float | None:
            is_known = transit.known[case, legs == leg].all()
            return messages.probability(transit.probability(case, legs == leg)) if is_known else None

        segments = [
            {"name": leg.name, "probabilities": [chance(case, number) for case in range(len(speeds_m_s))]}
            for number, leg in enumerate(passage.legs)
            if not leg.is_approach
        ]
        return {"speeds_kn": list(map(messages.knots, speeds_m_s)), "segments": segments}

    def what_if(self, view: View, given: Message) -> Message:
        asked, setup = WhatIf.model_validate(given), self._setup(view)
        passage, speed_m_s = self._passage(view, asked.in_min), asked.speed_kn * KNOT_M_S
        draught_m, (least_m, most_m) = setup.ship.particulars.deepest_draught_m, deeper_range_m(passage)
        deeper_m = 0 if asked.draught_m is None else asked.draught_m - draught_m
        if not least_m <= deeper_m <= most_m:
            raise ValueError(f"give a draught from {draught_m + least_m:.1f} to {draught_m + most_m:.1f} m")
        assert view.picture.sea.value
        transit = Transit(passage, passage.steady_m_s(np.array([speed_m_s])), deeper_m=deeper_m)
        advice = assess_transit(setup, transit, view.picture.sea.value)
        if advice.probability is not None and abs(deeper_m) < 1e-3:
            advice = with_bands(advice, passage, steady_scan(passage), speed_m_s)
        return {"ukc": messages.ukc_message(advice), "is_whole_route": view.passage is None or asked.in_min is not None}

    def windows(self, view: View, _: Message) -> Message:
        self._passage(view, 0)
        start = datetime.fromtimestamp(math.ceil(view.utc_s / 600) * 600, UTC)
        return planning.windows(self._setup(view), start, 24, reverse=view.backwards)

    def polar(self, view: View, _: Message) -> Message:
        if view.situation is None:
            raise ValueError("the heading, the speed or the sea state is not known")
        setup = self._setup(view)
        self._capsize = self._capsize or Capsize(setup)
        return {"polar": capsize_message(self._capsize.assess(view.situation, with_polar=True))["polar"]}

    def answer(self, question: str, view: View, given: Message) -> Message:
        method: Callable[[View, Message], Message] = getattr(self, question)
        try:
            if view.deeper_m and question != "polar":
                raise ValueError("the new loading is still being prepared")
            return {"ok": True, **method(view, given)}
        except ValidationError as errors:
            return {"ok": False, "error": explain(errors).partition(". Add [")[0]}
        except (ValueError, InputError) as error:
            return {"ok": False, "error": str(error)}
