"""From a configuration file to a `Setup`, solving or loading the panel solutions on the way."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.access import Contents, noting
from keelwatch.drivers.storage import potential_store
from keelwatch.models.numerics.units import KNOT_M_S, Floats
from keelwatch.models.ship.hydrodynamics import SOLVED_FREQUENCIES, Radiation, solved_wave_numbers
from keelwatch.models.ship.motions import Body, computed_response, given_response, table_frequencies, with_roll_period
from keelwatch.models.ship.panels import Panels
from keelwatch.models.ship.response import Coverage, Response
from keelwatch.models.simulator.run import Model
from keelwatch.onboard.config.loader import load_config
from keelwatch.onboard.config.loadings import with_loading
from keelwatch.onboard.setup.design import Design, design_ship
from keelwatch.onboard.setup.environment import read_environment
from keelwatch.onboard.setup.setup import Setup

DEPTH_OVER_DRAUGHT = (1.05, 1.1, 1.2, 1.4, 1.9, 3.5, math.inf)
SPEED_STEP_M_S = 2 * KNOT_M_S
SPEED_MARGIN = 1.3

Progress = Callable[[int, int], None]
"""Is told how many panel solves are done, and how many there are."""


def radiations(panels: Panels, depths_m: list[float], progress: Progress | None = None) -> list[Radiation]:
    """From the cache where it has them."""
    keys = {
        depth_m: potential_store.content_hash(panels, depth_m, solved_wave_numbers(panels, depth_m))
        for depth_m in depths_m
    }
    cached = {depth_m: potential_store.load(key) for depth_m, key in keys.items()}
    total, done = SOLVED_FREQUENCIES * sum(potentials is None for potentials in cached.values()), 0

    def advance(steps: int) -> None:
        nonlocal done
        done += steps
        if progress:
            progress(done, total)

    solved = []
    for depth_m, potentials in cached.items():
        if potentials is None:
            advance(0)
            from keelwatch.models.ship.potentials import solve_potentials  # a warm start never loads Capytaine

            potentials = solve_potentials(panels, depth_m, solved_wave_numbers(panels, depth_m), partial(advance, 1))
            potential_store.save(keys[depth_m], potentials)
        solved.append(Radiation(panels, depth_m, potentials))
    return solved


def _timed_body(design: Design, deep: Radiation | None, beam_m: float) -> Body:
    if design.roll_period_s is None:
        return design.body
    body = with_roll_period(design.body, deep, design.roll_period_s)
    if not 0.1 < body.roll_gyradius_m / beam_m < 0.8:
        raise ValueError(
            f"a roll period of {design.roll_period_s:.1f} s with loading.gm_m = {body.gm_m:g} needs a "
            f"radius of gyration of {body.roll_gyradius_m / beam_m:.2f} beams, which no ship has. "
            "Check loading.roll_period_s and GM"
        )
    return body


def _responses(
    design: Design, speeds_m_s: Floats, shallow: bool, progress: Progress | None
) -> tuple[list[Response], Coverage]:
    beam_m, panels = design.ship.particulars.beam_m, design.body.panels
    if raos := design.raos:
        body = _timed_body(design, None, beam_m)
        coverage = Coverage(
            *((float(axis[0]), float(axis[-1])) for axis in (raos.depths_m, raos.speeds_m_s, raos.omega_rad_s))
        )
        return [given_response(body, raos, depth, speeds_m_s) for depth in range(len(raos.depths_m))], coverage
    depths_m = [ratio * panels.depth_m for ratio in DEPTH_OVER_DRAUGHT] if shallow else [math.inf]
    solved = radiations(panels, depths_m, progress)
    body, omega_rad_s = _timed_body(design, solved[-1], beam_m), table_frequencies(panels)
    coverage = Coverage((depths_m[0], math.inf), (0.0, float(speeds_m_s[-1])), (float(omega_rad_s[0]), math.inf))
    return [computed_response(body, radiation, speeds_m_s, omega_rad_s) for radiation in solved], coverage


def build(
    path: Path,
    known: Contents | None = None,
    loading: Mapping[str, float] | None = None,
    progress: Progress | None = None,
    all_depths: bool = False,
) -> Setup:
    """`known` stands in for files on disk, and `loading` for the configured draughts and GM."""
    with noting(known):
        with noting() as contents:
            written = load_config(path)
        environment = read_environment(path, written)
        with noting(contents) as contents:
            try:
                config = with_loading(written, loading or {})
                design = design_ship(path, config)
                steps = math.ceil(SPEED_MARGIN * design.handling.most_m_s / SPEED_STEP_M_S)
                is_shallow = all_depths or environment.channel is not None
                responses, coverage = _responses(design, np.arange(steps + 1) * SPEED_STEP_M_S, is_shallow, progress)
            except ValueError as error:
                raise InputError(f"{path}: {error}") from None
    design.findings.warnings += environment.warnings
    if config.vessel.response and config.loading != written.loading:
        design.findings.stability_notes.append("The imported RAOs are for the configured loading, not this one")
    ship, facts = (
        replace(design.ship, responses=tuple(responses)),
        (design.handling, design.findings, written, contents),
    )
    return Setup(path, config, environment, ship, design.body.hull, design.errors, coverage, *facts)


def six_dof_model(setup: Setup) -> Model:
    """On the deep-water panel solution, which is solved now if she has imported RAOs."""
    design = design_ship(setup.path, setup.config)
    (deep,) = radiations(design.body.panels, [math.inf])
    try:
        return Model(setup.ship, _timed_body(design, deep, setup.ship.particulars.beam_m), deep)
    except ValueError as error:
        raise InputError(f"{setup.path}: {error}") from None


def load(path: str | Path, *, progress: Progress | None = None, all_depths: bool = False) -> Setup:
    """Read a configuration and its files, and build whatever response surfaces are missing. Raises InputError.

    A ship with no channel needs deep water only, unless `all_depths` is set.
    """
    return build(Path(path), progress=progress, all_depths=all_depths)
