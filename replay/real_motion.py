"""Motions for a simulated voyage from the six-degree simulator, in deep water."""

import math
from dataclasses import replace

import numpy as np

from keelwatch.models.numerics.units import Floats, wrap_rad
from keelwatch.models.simulator.run import CAPSIZED_RAD, Simulator
from keelwatch.models.simulator.waves import Components, waves_for_ship
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.fusion.wind import WindChoice
from keelwatch.onboard.setup.prepare import six_dof_model
from keelwatch.onboard.setup.setup import Setup

FADE_S = 60
"""A new sea fades in over this time, since a sudden one would jolt her."""

SHAPE_HELD_S = 300
"""The waves are drawn afresh at most this often, however often the sea's period or direction changes."""

SPEED_HELD_M_S = 0.25
"""Diffraction and roll damping are costly, and are worked out again only when her speed has changed by this much."""

_HEIGHT_FRACTION_PER_S = 3 / FADE_S
"""The wave height closes this much of its gap each second, and so 95 % of it in `FADE_S`."""

_GUST_SPECTRUM_WIND = 10.0, 0.0
"""The gusts are drawn for this wind, as fractions of it. They are then laid on the actual wind."""


class RealMotion:
    """Her nonlinear motions, a second at a time. A new sea fades in over the old; a new height is reached as gently."""

    def __init__(self, setup: Setup, seed: int) -> None:
        self._setup = setup
        self._model = six_dof_model(setup)
        self._seed = seed
        self._random = np.random.default_rng(seed)
        self._simulator: Simulator | None = None
        self._shape: Sea | None = None
        self._unit_seas: list[Components] = []  # of Hs 1 m; two while the first is fading out
        self._drawn_s = -math.inf
        self._prepared_for_m_s = -math.inf
        self._hs_m = 0.0
        self.capsized_s: float | None = None

    def step(self, sea: Sea, depth_m: float, heading_rad: float, speed_m_s: float) -> Floats:
        """Move on a second. Return heave, roll, pitch, and how far her heading and speed are from those given."""
        simulator = self._simulator
        now_s = simulator.time_s if simulator else 0.0
        self._hs_m += (sea.hs_m - self._hs_m) * (_HEIGHT_FRACTION_PER_S if simulator else 1)
        has_new_waves = self._update_unit_seas(sea, now_s)
        has_new_speed = abs(speed_m_s - self._prepared_for_m_s) > SPEED_HELD_M_S
        if simulator is None or has_new_waves or has_new_speed:
            simulator = self._prepare(heading_rad, speed_m_s)

        simulator.waves = simulator.waves._replace(amplitude_m=self._amplitudes_m(now_s).astype(np.float32))
        wind = WindChoice(self._setup.typed_wind).at_sea(replace(sea, hs_m=self._hs_m))
        simulator.orders = simulator.orders._replace(
            yaw_rad=-float(heading_rad),
            speed_m_s=float(speed_m_s),
            wind_m_s=wind.speed_m_s,
            wind_to_rad=math.pi - wind.from_rad,
        )
        row = simulator.run(1)[0]
        if self.capsized_s is None and abs(row["roll_rad"]) > CAPSIZED_RAD:
            self.capsized_s = now_s
        off_course_rad = wrap_rad(-row["yaw_rad"] - heading_rad)
        off_speed_m_s = row["speed_m_s"] - speed_m_s
        return np.array([row["heave_m"], row["roll_rad"], row["pitch_rad"], off_course_rad, off_speed_m_s])

    def _update_unit_seas(self, sea: Sea, now_s: float) -> bool:
        """Draw waves for a new shape of sea, or drop those that have faded out. Return whether either was done."""
        shape = replace(sea, hs_m=1.0)
        age_s = now_s - self._drawn_s
        if shape != self._shape and age_s >= SHAPE_HELD_S:
            self._unit_seas.append(self._model.components(shape, self._random))
            self._shape = shape
            self._drawn_s = now_s
            return True
        if len(self._unit_seas) > 1 and age_s >= FADE_S:
            del self._unit_seas[0]
            return True
        return False

    def _prepare(self, heading_rad: float, speed_m_s: float) -> Simulator:
        """Return the simulator, started if need be, with the present waves and with her damping at this speed."""
        model = self._model
        components = Components(*(np.concatenate(field) for field in zip(*self._unit_seas, strict=True)))
        waves = waves_for_ship(components, model.radiation, speed_m_s)
        list_rad = math.radians(self._setup.config.loading.list_deg)
        orders = model.orders(heading_rad, speed_m_s, _GUST_SPECTRUM_WIND, list_rad, self._seed)
        if self._simulator is None:
            self._simulator = Simulator(model.vessel, waves, orders, model.steps_per_s)
        self._simulator.waves = waves
        self._simulator.orders = orders
        self._prepared_for_m_s = speed_m_s
        return self._simulator

    def _amplitudes_m(self, now_s: float) -> Floats:
        """Return the amplitude of every wave. Two seas fade by a cosine and a sine, which keeps their variance."""
        if len(self._unit_seas) == 1:
            return self._hs_m * self._unit_seas[0].amplitude_m
        old, new = self._unit_seas
        faded_rad = math.pi / 2 * (now_s - self._drawn_s) / FADE_S
        fading_out_m = math.cos(faded_rad) * old.amplitude_m
        fading_in_m = math.sin(faded_rad) * new.amplitude_m
        return self._hs_m * np.concatenate([fading_out_m, fading_in_m])
