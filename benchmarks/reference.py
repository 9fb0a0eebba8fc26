"""The studies with the six-degree simulator: its checks, the paper's table, and the fast model beside it."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.optimize import bisect

from keelwatch.models.capsize.cell_probability import EXPOSURE_S, cell_probability
from keelwatch.models.capsize.ensemble import Cell, Ensemble
from keelwatch.models.capsize.roll import simulate
from keelwatch.models.numerics.uncertainty import Uncertainty
from keelwatch.models.ship.ship import Well
from keelwatch.models.simulator.run import Case, Model, run_case
from keelwatch.models.simulator.statistics import summarise
from keelwatch.models.waves.spectrum import Sea, WaveSystem
from keelwatch.onboard.setup.prepare import radiations
from tests.support import ships, six_dof
from tests.support.common import KNOT

WELL = Well(12, 1.0, 1.1)
HOURS = 3
RUN_S = 600
ENOUGH_FAILURES = 10
KNOTS = (0, 6, 10)


def model_of(design, well):
    response = ships.respond(design.body, math.inf, np.array(KNOTS) * KNOT)
    ship = replace(design.ship, responses=(response,), well=well)
    return Model(ship, design.body, radiations(design.body.panels, [math.inf])[0])


def _fast(ship, cell):
    """Roll and mean water on deck in the runs that do not fail, and failures an hour."""
    ensemble = Ensemble(ship, cell)
    runs, signals = ensemble.start(np.random.default_rng(0).standard_normal((ensemble.dimensions, 512), np.float32))
    history = np.empty((2, *signals.shape[1:]), dtype=np.float32)
    simulate(ensemble.model, ensemble.deck, signals, runs, history)
    afloat = runs.greatest_rad < ensemble.model.failure_rad
    roll_rad, water_m2 = history[:, -int(ensemble.exposure_s / ensemble.seaway.step_s) :, afloat]
    return roll_rad.std(), water_m2.mean() * (ship.well.length_m if ship.well else 0), _hourly(ship, cell)


def _hourly(ship, cell):
    return -math.log1p(-min(cell_probability(ship, cell, 0).probability, 1 - 1e-12)) * 3600 / EXPOSURE_S


def _in_pairs(model, case, seconds, is_enough):
    runs = []
    with ThreadPoolExecutor(2) as pool:
        while not (runs and is_enough(summarise(model, runs))):
            runs += pool.map(partial(run_case, model, case, seconds), (len(runs), len(runs) + 1))
    return summarise(model, runs)


def compared(name, model, hs_m, tp_s, wave_heading_deg, knots):
    """Last comes the wave height at which the fast model fails as often, over the true one."""
    heading_rad = math.radians(180 - wave_heading_deg)
    wind_m_s = Sea(hs_m, tp_s, 0).matching_wind_m_s

    def cell(factor):
        sea = Sea(factor * hs_m, tp_s, 0)
        beam_m_s = sea.matching_wind_m_s * math.sin(heading_rad)
        return Cell(sea, 0, (180 - wave_heading_deg) // 10, KNOTS.index(knots), beam_m_s, Uncertainty())

    case = Case(Sea(hs_m, tp_s, 0), heading_rad, knots * KNOT, (wind_m_s, 0.0))
    full = _in_pairs(
        model, case, RUN_S, lambda so_far: so_far.exposure_s > 3600 * HOURS or so_far.failures >= ENOUGH_FAILURES
    )
    roll_rad, water_m3, rate_1_h = _fast(model.ship, cell(1))
    counted_1_h = 3600 * max(full.failures, 1) / full.exposure_s
    factor = bisect(lambda each: _hourly(model.ship, cell(each)) - min(counted_1_h, 50), 0.4, 4, xtol=0.02)
    under = "" if full.failures else "under "
    cells = (
        f"{name} | {hs_m:g} / {tp_s:g} | {wave_heading_deg}° | {knots}",
        f"{math.degrees(roll_rad):.1f} / {math.degrees(full.roll_std_rad):.1f}",
        f"{water_m3:.2f} / {full.mean_water_m3:.2f}" if model.ship.well else "",
        f"{rate_1_h:.1g} / {under}{counted_1_h:.2g} ({full.failures})",
        f"{under}{factor:.2f}",
    )
    print("|", " | ".join(cells), "|", flush=True)


def fast_model():
    models = {
        "Trawler": model_of(ships.trawler(), WELL),
        "No well": model_of(ships.trawler(), None),
        "High deck": model_of(ships.design(24.6, 6.57, 2.64, 0.5, 0.7, {"moulded_depth_m": 4.2}), WELL),
        "Coaster": model_of(ships.design(60, 10.5, 4, 0.7, 0.5, {"moulded_depth_m": 5.2}), None),
    }
    for name, *set_up in (
        ("Trawler", 3.0, 7.7, 180, 6),
        ("Trawler", 2.8, 7.7, 130, 6),
        ("Trawler", 3.1, 7.7, 90, 6),
        ("Trawler", 2.3, 5.5, 90, 6),
        ("Trawler", 3.1, 7.7, 90, 0),
        ("Trawler", 3.8, 7.7, 40, 6),
        ("Trawler", 3.5, 7.7, 40, 10),
        ("Trawler", 4.2, 7.7, 0, 6),
        ("No well", 3.5, 7.7, 180, 6),
        ("No well", 3.3, 7.7, 90, 6),
        ("No well", 3.8, 7.7, 40, 6),
        ("No well", 3.0, 7.7, 0, 10),
        ("High deck", 3.8, 7.7, 90, 6),
        ("High deck", 4.5, 7.7, 40, 6),
        ("Coaster", 3.4, 10.0, 90, 0),
        ("Coaster", 3.6, 9.0, 20, 10),
    ):
        compared(name, models[name], *set_up)


def paper_table():
    """A waterplane coefficient of 0.82 is assumed: the usual estimate puts M below the paper's higher G."""
    form = {"moulded_depth_m": 3.4, "waterplane_coefficient": 0.82}
    km_m = ships.design(24.6, 6.57, 2.64, 0.5, 1.0, form).ship.kg_m + 1.0
    baltic = (2, 6), (3, 6), (4, 6)
    for kg_m, seas, feels_approach in (
        (2.24, (*baltic, (5, 7), (6, 8), (7, 9)), False),
        (3.04, baltic, False),
        (2.24, baltic, True),
        (3.04, baltic, True),
    ):
        model = replace(
            model_of(ships.design(24.6, 6.57, 2.64, 0.5, km_m - kg_m, form), WELL), feels_approach=feels_approach
        )
        variant = ", with the approach velocity" if feels_approach else ""
        print(f"KG {kg_m} m, GM {km_m - kg_m:.2f} m{variant}: Z, roll, V (mean V)")
        for hs_m, tz_s in seas:
            # The paper's sea is long-crested, to judge by her roll in following seas; this is Pierson and Moskowitz's.
            sea = Sea.of([WaveSystem(hs_m, 1.408 * tz_s, 0.0, math.radians(4), peak_enhancement=1.0)])
            cases = [Case(sea, math.radians(180 - beta), 6 * KNOT) for beta in range(0, 181, 30)]
            with ThreadPoolExecutor(2) as pool:
                found = [
                    summarise(model, [run]) for run in pool.map(partial(run_case, model, seconds=1000, seed=0), cases)
                ]
            print(f"| {hs_m} / {tz_s} |", " | ".join(map(_table_cell, found)), "|", flush=True)


def _table_cell(found):
    if found.capsizes:
        return "capsized"
    water = f"{found.volume_m3:.0f} ({found.mean_water_m3:.2f})"
    return f"{found.over_deck_m:.1f}, {math.degrees(found.roll_rad):.0f}, {water}"


def simulator_checks():
    model = six_dof.trawler()
    dry = six_dof.trawler(has_well=False)
    for speed, name in enumerate(("Stopped", "At 6 kn")):
        print(f"{name}: heave, roll, pitch against the RAOs, of the peak", six_dof.rao_errors(model, speed).max(axis=0))
    for name, design in (("Trawler", ships.trawler()), ("Bulk carrier", ships.bulk_carrier())):
        errors = six_dof.memory_errors(radiations(design.body.panels, [math.inf])[0])
        print(f"{name}: added mass and damping from the memory functions, of the peak", np.array(errors))
    print("Heeling lever less GZ, m", six_dof.gz_errors_m(model, [5, 10, 15, 20]))
    print(f"Period of decay {six_dof.decay_period_s(model):.3f} s; natural period {model.ship.roll_period_s:.3f} s")
    print(f"Energy drift in 100 rolls of 20°: {six_dof.energy_drift(dry, 20, 100)[0]:.3%}")
    for heading_deg in (0, 90, 140):
        print(
            f"Half the step, heading {heading_deg}°: roll, greatest roll, water",
            six_dof.step_changes(model, 2, heading_deg, 1000),
        )
