"""One ship under way in the simulator, and the statistics of her runs (equations 8 to 10)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats
from keelwatch.models.ship.hydrodynamics import Radiation
from keelwatch.models.ship.motions import Body, table_frequencies, viscous_roll_damping
from keelwatch.models.ship.ship import Ship
from keelwatch.models.simulator.dynamics import ATTITUDE, COLUMNS, STATE_SIZE, VELOCITY, Orders, advance
from keelwatch.models.simulator.vessel import SimulatedVessel, vessel_of
from keelwatch.models.simulator.waves import Components, Waves, draw_components, meet
from keelwatch.models.waves.gusts import gust_variance
from keelwatch.models.waves.spectrum import Sea

History = NDArray[np.void]
"""A row for each step, with the fields `COLUMNS`."""

STEPS_PER_HEAVE, STEPS_PER_ROLL = 32, 50
GUSTS = 48
SETTLING_ROLLS = 6
CAPSIZED_RAD = math.pi / 2
_STRETCH_ROLLS = 3
_ROW = np.dtype([(name, float) for name in COLUMNS])


@dataclass(frozen=True, eq=False)
class Model:
    ship: Ship
    body: Body
    radiation: Radiation
    """In deep water."""
    feels_approach: bool = False
    """Whether inflow depends on the horizontal velocity of the sea towards the bulwark."""

    @cached_property
    def vessel(self) -> SimulatedVessel:
        vessel = vessel_of(self.ship, self.body, self.radiation)
        return vessel._replace(well=vessel.well._replace(feels_approach=self.feels_approach))

    @property
    def steps_per_s(self) -> int:
        heave_s = math.tau * math.sqrt(2 * self.body.volume_m3 / (GRAVITY_M_S2 * self.ship.waterplane_m2))
        return math.ceil(max(STEPS_PER_HEAVE / heave_s, STEPS_PER_ROLL / self.ship.roll_period_s))

    def components(self, sea: Sea, random: np.random.Generator) -> Components:
        """Without the waves that are too short to move her."""
        return draw_components(sea, float(table_frequencies(self.body.panels)[-1]), random)

    def orders(
        self, heading_rad: float, speed_m_s: float, wind: tuple[float, float], list_rad: float, seed: int
    ) -> Orders:
        """The heading is true. The wind is its speed and the direction that it comes from."""
        random, edges_rad_s = np.random.default_rng([seed, 1]), np.geomspace(0.01, 3.0, GUSTS + 1)
        shares = np.sqrt(2 * gust_variance(max(wind[0], 0.1), edges_rad_s))
        gusts = shares, random.uniform(edges_rad_s[:-1], edges_rad_s[1:]), random.uniform(0, math.tau, GUSTS)
        return Orders(
            yaw_rad=-float(heading_rad),
            speed_m_s=float(speed_m_s),
            roll_damping=viscous_roll_damping(self.body, self.radiation, speed_m_s),
            heeling_lever_m=self.ship.gz.lever_for_list_m(list_rad),
            ramp_s=SETTLING_ROLLS * self.ship.roll_period_s,
            wind_m_s=float(wind[0]),
            wind_to_rad=math.pi - wind[1],
            gusts=np.column_stack(gusts),
        )


class Simulator:
    """She starts upright and on course. `waves` and `orders` may be changed between calls of `run`."""

    def __init__(self, vessel: SimulatedVessel, waves: Waves, orders: Orders, steps_per_s: int) -> None:
        self.vessel, self.waves, self.orders, self.steps_per_s = vessel, waves, orders, steps_per_s
        self.time_s, self.state = 0.0, np.zeros(STATE_SIZE)
        self.state[:3] = 0, 0, -vessel.origin_m[2]
        self.state[[ATTITUDE, ATTITUDE + 3]] = math.cos(orders.yaw_rad / 2), math.sin(orders.yaw_rad / 2)
        self.state[VELOCITY] = orders.speed_m_s

    def run(self, seconds: float) -> History:
        step_s, steps = 1 / self.steps_per_s, math.ceil(seconds * self.steps_per_s)
        rows: Floats = advance(self.vessel, self.waves, self.orders, self.state, self.time_s, step_s, steps)
        self.time_s += steps * step_s
        return rows.view(_ROW)[:, 0]


@dataclass(frozen=True)
class Case:
    sea: Sea
    heading_rad: float
    speed_m_s: float
    wind: tuple[float, float] = (0.0, 0.0)
    list_rad: float = 0.0


@dataclass(frozen=True, eq=False)
class Run:
    history: History
    settled_s: float
    components: Components

    def passes_s(self, roll_rad: float) -> float | None:
        beyond = np.flatnonzero(np.abs(self.history["roll_rad"]) > roll_rad)
        return float(self.history["time_s"][beyond[0]]) if len(beyond) else None


def run_case(
    model: Model, case: Case, seconds: float, seed: int, tell: Callable[[float], None] = lambda _: None, finer: int = 1
) -> Run:
    """For this long after she has settled, or until just after a capsize. `tell` is given each share that is done."""
    components = model.components(case.sea, np.random.default_rng(seed))
    orders = model.orders(case.heading_rad, case.speed_m_s, case.wind, case.list_rad, seed)
    simulator = Simulator(
        model.vessel, meet(components, model.radiation, case.speed_m_s), orders, finer * model.steps_per_s
    )
    settled_s, stretch_s = (math.ceil(rolls * model.ship.roll_period_s) for rolls in (SETTLING_ROLLS, _STRETCH_ROLLS))
    lengths_s: Sequence[float] = np.diff(
        np.arange(0, settled_s + seconds, stretch_s), append=settled_s + seconds
    ).tolist()
    parts = []
    for length_s in lengths_s:
        parts.append(simulator.run(length_s))
        tell(1 / len(lengths_s))
        if np.abs(parts[-1]["roll_rad"]).max() > CAPSIZED_RAD:
            tell(1 - len(parts) / len(lengths_s))
            parts.append(simulator.run(stretch_s / _STRETCH_ROLLS))
            break
    return Run(np.concatenate(parts), settled_s, components)
