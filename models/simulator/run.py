"""One ship under way in the simulator, and one run of her in a given sea."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from keelwatch.models.numerics.units import GRAVITY_M_S2, Floats
from keelwatch.models.ship.hydrodynamics import Radiation
from keelwatch.models.ship.motions import Body, table_frequencies, viscous_roll_damping
from keelwatch.models.ship.ship import Ship
from keelwatch.models.simulator.dynamics import COLUMNS, advance
from keelwatch.models.simulator.state import ATTITUDE, STATE_SIZE, UP, VELOCITY, Orders
from keelwatch.models.simulator.vessel import SimulatedVessel, vessel_of
from keelwatch.models.simulator.waves import Components, Waves, draw_components, waves_for_ship
from keelwatch.models.waves.gusts import gust_variance
from keelwatch.models.waves.spectrum import Sea

History = NDArray[np.void]
"""A row for each step, with the fields `COLUMNS`."""

STEPS_PER_HEAVE = 32
STEPS_PER_ROLL = 50
"""Design choices, checked in docs/simulator.md by halving the step."""

GUSTS = 48
_GUST_RANGE_RAD_S = 0.01, 3.0
"""The wind is a sum of sines over this range. A design choice: periods from ten minutes down to two seconds."""

SETTLING_ROLLS = 6
"""Wind and waves grow over this many rolls, which do not count. A design choice, as in the fast model."""

CAPSIZED_RAD = math.pi / 2
"""A run ends when she is past her beam ends."""

_STRETCH_ROLLS = 3
"""A run is made this many rolls at a time, between which it looks for a capsize."""

_ROW = np.dtype([(name, float) for name in COLUMNS])


def _draw_gusts(wind_m_s: float, seed: int) -> Floats:
    """Return `Orders.gusts`, with one sine at a random frequency in each band."""
    random = np.random.default_rng([seed, 1])  # a stream apart from that of the waves
    edges_rad_s = np.geomspace(*_GUST_RANGE_RAD_S, GUSTS + 1)
    amplitudes = np.sqrt(2 * gust_variance(max(wind_m_s, 0.1), edges_rad_s))
    omega_rad_s = random.uniform(edges_rad_s[:-1], edges_rad_s[1:])
    phases_rad = random.uniform(0, math.tau, GUSTS)
    return np.column_stack([amplitudes, omega_rad_s, phases_rad])


@dataclass(frozen=True, eq=False)
class Model:
    """One ship in one loading, ready to be simulated in any sea."""

    ship: Ship
    body: Body
    radiation: Radiation
    """In deep water."""
    feels_approach: bool = False
    """Whether inflow depends on the horizontal velocity of the sea towards the bulwark."""

    @cached_property
    def vessel(self) -> SimulatedVessel:
        """Return the ship as the kernels take her."""
        vessel = vessel_of(self.ship, self.body, self.radiation)
        return vessel._replace(well=vessel.well._replace(feels_approach=self.feels_approach))

    @property
    def steps_per_s(self) -> int:
        """Return enough steps for both her heave and her roll, taking her added mass in heave to equal her own."""
        heave_period_s = math.tau * math.sqrt(2 * self.body.volume_m3 / (GRAVITY_M_S2 * self.ship.waterplane_m2))
        return math.ceil(max(STEPS_PER_HEAVE / heave_period_s, STEPS_PER_ROLL / self.ship.roll_period_s))

    def components(self, sea: Sea, random: np.random.Generator) -> Components:
        """Draw the waves of a sea, without those that are too short to move her."""
        return draw_components(sea, float(table_frequencies(self.body.panels)[-1]), random)

    def orders(
        self, heading_rad: float, speed_m_s: float, wind: tuple[float, float], list_rad: float, seed: int
    ) -> Orders:
        """Return the orders for a true heading. The wind is its speed and the direction that it comes from."""
        wind_m_s, wind_from_rad = wind
        return Orders(
            yaw_rad=-float(heading_rad),
            speed_m_s=float(speed_m_s),
            roll_damping=viscous_roll_damping(self.body, self.radiation, speed_m_s),
            heeling_lever_m=self.ship.gz.lever_for_list_m(list_rad),
            ramp_s=SETTLING_ROLLS * self.ship.roll_period_s,
            wind_m_s=float(wind_m_s),
            wind_to_rad=math.pi - wind_from_rad,
            gusts=_draw_gusts(wind_m_s, seed),
        )


class Simulator:
    """A ship under way. She starts upright and on course; `waves` and `orders` may change between calls of `run`."""

    def __init__(self, vessel: SimulatedVessel, waves: Waves, orders: Orders, steps_per_s: int) -> None:
        self.vessel = vessel
        self.waves = waves
        self.orders = orders
        self.steps_per_s = steps_per_s
        self.time_s = 0.0
        self.state = np.zeros(STATE_SIZE)
        self.state[UP] = -vessel.origin_m[2]
        self.state[ATTITUDE] = math.cos(orders.yaw_rad / 2)
        self.state[ATTITUDE + 3] = math.sin(orders.yaw_rad / 2)
        self.state[VELOCITY] = orders.speed_m_s

    def run(self, seconds: float) -> History:
        """Move her on by this long, rounded up to whole steps, and return that part of her history."""
        step_s = 1 / self.steps_per_s
        steps = math.ceil(seconds * self.steps_per_s)
        rows: Floats = advance(self.vessel, self.waves, self.orders, self.state, self.time_s, step_s, steps)
        self.time_s += steps * step_s
        return rows.view(_ROW)[:, 0]


@dataclass(frozen=True)
class Case:
    """The conditions of a run."""

    sea: Sea
    heading_rad: float
    speed_m_s: float
    wind: tuple[float, float] = (0.0, 0.0)
    """Its speed in m/s, and the direction that it comes from in radians."""
    list_rad: float = 0.0


@dataclass(frozen=True, eq=False)
class Run:
    """What she did in one run, and the waves that she did it in."""

    history: History
    settled_s: float
    """The time from which the history counts."""
    components: Components

    def passes_s(self, roll_rad: float) -> float | None:
        """Return when she first rolled past this angle, or None if she never did."""
        beyond = np.flatnonzero(np.abs(self.history["roll_rad"]) > roll_rad)
        return float(self.history["time_s"][beyond[0]]) if len(beyond) else None


def run_case(
    model: Model, case: Case, seconds: float, seed: int, tell: Callable[[float], None] = lambda _: None, finer: int = 1
) -> Run:
    """Simulate a case for this long after she has settled, or until a roll after a capsize.

    `tell` is given each fraction of the work as it is done, and they add up to 1. `finer` divides the time step.
    """
    components = model.components(case.sea, np.random.default_rng(seed))
    waves = waves_for_ship(components, model.radiation, case.speed_m_s)
    orders = model.orders(case.heading_rad, case.speed_m_s, case.wind, case.list_rad, seed)
    simulator = Simulator(model.vessel, waves, orders, finer * model.steps_per_s)

    settled_s = math.ceil(SETTLING_ROLLS * model.ship.roll_period_s)
    stretch_s = math.ceil(_STRETCH_ROLLS * model.ship.roll_period_s)
    end_s = settled_s + seconds
    stretches_s = np.diff(np.arange(0, end_s, stretch_s), append=end_s).tolist()
    parts = []
    for length_s in stretches_s:
        parts.append(simulator.run(length_s))
        tell(1 / len(stretches_s))
        if np.abs(parts[-1]["roll_rad"]).max() > CAPSIZED_RAD:
            tell(1 - len(parts) / len(stretches_s))
            parts.append(simulator.run(stretch_s / _STRETCH_ROLLS))
            break
    return Run(np.concatenate(parts), settled_s, components)
