"""Motions for a simulated voyage from the six-degree simulator, in deep water."""

import math
from dataclasses import replace

import numpy as np

from keelwatch.models.numerics.units import Floats, wrap_rad
from keelwatch.models.simulator.run import CAPSIZED_RAD, Simulator
from keelwatch.models.simulator.waves import Components, meet
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.fusion.sea_and_tide import wind_of
from keelwatch.onboard.setup.prepare import six_dof_model
from keelwatch.onboard.setup.setup import Setup

FADE_S, SHAPE_HELD_S = 60, 300
SPEED_HELD_M_S = 0.25


class RealMotion:
    """A new sea fades in over the old, and a new height is reached as gently."""

    def __init__(self, setup: Setup, seed: int) -> None:
        self._setup, self._model, self._seed = setup, six_dof_model(setup), seed
        self._random = np.random.default_rng(seed)
        self._simulator: Simulator | None = None
        self._shape: Sea | None = None
        self._sets: list[Components] = []
        self._drawn_s = self._met_at_m_s = -math.inf
        self._hs_m = 0.0
        self.capsized_s: float | None = None

    def _start_or_meet(self, heading_rad: float, speed_m_s: float) -> Simulator:
        model, list_rad = self._model, math.radians(self._setup.config.loading.list_deg)
        both = Components(*map(np.concatenate, zip(*self._sets, strict=True)))
        waves = meet(both, model.radiation, speed_m_s)
        orders = model.orders(heading_rad, speed_m_s, (10.0, 0.0), list_rad, self._seed)
        simulator = self._simulator = self._simulator or Simulator(model.vessel, waves, orders, model.steps_per_s)
        simulator.waves, simulator.orders, self._met_at_m_s = waves, orders, speed_m_s
        return simulator

    def step(self, sea: Sea, depth_m: float, heading_rad: float, speed_m_s: float) -> Floats:
        simulator, shape = self._simulator, replace(sea, hs_m=1.0)
        now_s = simulator.time_s if simulator else 0.0
        self._hs_m += (sea.hs_m - self._hs_m) * (3 / FADE_S if simulator else 1)
        if shape != self._shape and now_s - self._drawn_s >= SHAPE_HELD_S:
            self._sets = [*self._sets, self._model.components(shape, self._random)]
            self._shape, self._drawn_s, simulator = shape, now_s, None
        elif len(self._sets) > 1 and now_s - self._drawn_s >= FADE_S:
            self._sets, simulator = self._sets[1:], None
        if simulator is None or abs(speed_m_s - self._met_at_m_s) > SPEED_HELD_M_S:
            simulator = self._start_or_meet(heading_rad, speed_m_s)

        faded_rad = math.pi / 2 * (now_s - self._drawn_s) / FADE_S
        shares = (math.cos(faded_rad), math.sin(faded_rad)) if len(self._sets) > 1 else (1.0,)
        amplitude_m = np.concatenate([share * each.amplitude_m for share, each in zip(shares, self._sets, strict=True)])
        simulator.waves = simulator.waves._replace(amplitude_m=(self._hs_m * amplitude_m).astype(np.float32))
        wind = wind_of(self._setup, replace(sea, hs_m=self._hs_m))
        simulator.orders = simulator.orders._replace(
            yaw_rad=-float(heading_rad),
            speed_m_s=float(speed_m_s),
            wind_m_s=wind.speed_m_s,
            wind_to_rad=math.pi - wind.from_rad,
        )
        row = simulator.run(1)[0]
        if self.capsized_s is None and abs(row["roll_rad"]) > CAPSIZED_RAD:
            self.capsized_s = now_s
        off_course = wrap_rad(-row["yaw_rad"] - heading_rad), row["speed_m_s"] - speed_m_s
        return np.array([row["heave_m"], row["roll_rad"], row["pitch_rad"], *off_course])
