"""The ship's response surfaces: from imported RAOs, or from panel solutions that are solved or loaded."""

import math
from collections.abc import Callable

from keelwatch.drivers.storage import potential_store
from keelwatch.models.numerics.units import Complexes, Floats
from keelwatch.models.ship.hydrodynamics import SOLVED_FREQUENCIES, Radiation, solved_wave_numbers
from keelwatch.models.ship.motions import Body, computed_response, given_response, table_frequencies, with_roll_period
from keelwatch.models.ship.panels import Panels
from keelwatch.models.ship.response import Coverage, Response
from keelwatch.onboard.setup.design import Design

DEPTH_OVER_DRAUGHT = (1.05, 1.1, 1.2, 1.4, 1.9, 3.5, math.inf)
"""The depths that are solved. They are closest together in shallow water, where the response changes fastest."""

LEAST_GYRADIUS_BEAMS = 0.1
MOST_GYRADIUS_BEAMS = 0.8
"""Ships have about 0.3 to 0.45. A roll period that needs a radius of gyration outside these two is a mistake."""

Progress = Callable[[int, int], None]
"""Is told how many panel solves are done, and how many there are."""


def radiations(panels: Panels, depths_m: list[float], progress: Progress | None = None) -> list[Radiation]:
    """Return the panel solution at each depth, from the cache where it has one."""
    keys: dict[float, str] = {}
    cached: dict[float, Complexes | None] = {}
    for depth_m in depths_m:
        keys[depth_m] = potential_store.content_hash(panels, depth_m, solved_wave_numbers(panels, depth_m))
        cached[depth_m] = potential_store.load(keys[depth_m])
    total = SOLVED_FREQUENCIES * sum(potentials is None for potentials in cached.values())
    done = 0

    def advance(steps: int = 1) -> None:
        nonlocal done
        done += steps
        if progress:
            progress(done, total)

    solved = []
    for depth_m, potentials in cached.items():
        if potentials is None:
            advance(0)
            from keelwatch.models.ship.potentials import solve_potentials  # a warm start never loads Capytaine

            potentials = solve_potentials(panels, depth_m, solved_wave_numbers(panels, depth_m), advance)
            potential_store.save(keys[depth_m], potentials)
        solved.append(Radiation(panels, depth_m, potentials))
    return solved


def timed_body(design: Design, deep: Radiation | None) -> Body:
    """Return her body with the roll inertia that gives her timed roll period, if she has one. Raises ValueError."""
    if design.roll_period_s is None:
        return design.body
    body = with_roll_period(design.body, deep, design.roll_period_s)
    gyradius_beams = body.roll_gyradius_m / design.ship.particulars.beam_m
    if not LEAST_GYRADIUS_BEAMS < gyradius_beams < MOST_GYRADIUS_BEAMS:
        raise ValueError(
            f"a roll period of {design.roll_period_s:.1f} s with loading.gm_m = {body.gm_m:g} needs a "
            f"radius of gyration of {gyradius_beams:.2f} beams, which no ship has. "
            "Check loading.roll_period_s and GM"
        )
    return body


def response_surfaces(
    design: Design, speeds_m_s: Floats, with_shallow_water: bool, progress: Progress | None
) -> tuple[list[Response], Coverage]:
    """Return her response at each depth, and the range that these cover. Raises ValueError."""
    raos = design.raos
    if raos:
        body = timed_body(design, None)
        responses = [given_response(body, raos, depth, speeds_m_s) for depth in range(len(raos.depths_m))]
        return responses, Coverage(_ends(raos.depths_m), _ends(raos.speeds_m_s), _ends(raos.omega_rad_s))

    panels = design.body.panels
    depths_m = [ratio * panels.depth_m for ratio in DEPTH_OVER_DRAUGHT] if with_shallow_water else [math.inf]
    solved = radiations(panels, depths_m, progress)
    body = timed_body(design, solved[-1])
    omega_rad_s = table_frequencies(panels)
    responses = [computed_response(body, radiation, speeds_m_s, omega_rad_s) for radiation in solved]
    return responses, Coverage((depths_m[0], math.inf), (0.0, float(speeds_m_s[-1])), (float(omega_rad_s[0]), math.inf))


def _ends(axis: Floats) -> tuple[float, float]:
    return float(axis[0]), float(axis[-1])
