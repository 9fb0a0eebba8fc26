"""Print the figures of docs/validation.md. Give the names of sections to run only those."""

import math
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import keelwatch
from benchmarks import reference
from keelwatch.models.capsize.cell_probability import CellSimulator, records_in_exposure
from keelwatch.models.capsize.cells import Situation
from keelwatch.models.capsize.ensemble import Cell, Ensemble
from keelwatch.models.capsize.risk import CapsizeRisk
from keelwatch.models.ship.hydrostatics import upright
from keelwatch.models.waves.spectrum import Sea
from tests.references import brute_force, calibration, exposures, screening
from tests.references.noaa_tides import cosine_errors, honolulu_rms_m, san_francisco_errors_m
from tests.references.published_squat import finnish_errors_m, kcs_ratios
from tests.support import roll_voyages, ships
from tests.support.cases import follower_ratio, san_francisco_week, trawler_advice
from tests.support.common import shared

MOST_RUNS = 2_500_000


def response():
    for froude, errors in ships.wigley_errors().items():
        print(f"Wigley III, Fn {froude}: RMS error in heave and pitch", np.array(errors))
    for name, ship, depth_m in (("trawler", ships.trawler(), math.inf), ("bulk carrier", ships.bulk_carrier(), 15.6)):
        print(f"{name}: heave, roll, pitch against Capytaine, of the peak", ships.capytaine_errors(ship, depth_m, 24))
        seas = [Sea(1, 5, 0), Sea(2, 8, 0)] if name == "trawler" else [Sea(1.5, 9, 0), Sea(2, 14, 0)]
        print(f"{name}: m0 with twice the panels, frequencies", np.array(ships.refinement_changes(ship, depth_m, seas)))
    print("Shallow-water heave\n", ships.shallow_heave())
    rms, log_ratios, default = ships.s175_errors()
    print("S175: RMS error of heave, roll, pitch over the peak", rms)
    spread = np.exp([log_ratios.min(), log_ratios.mean(), log_ratios.max()])
    print(f"S175: keel motion over VERES's, least, mean, most {spread}; default error {default}")


def hulls():
    mesh = ships.dtmb(vessel={"hull": shared("data/hulls/dtmb5415.stl")})
    print(f"DTMB 5415 mesh: volume error {upright(mesh.body.hull).volume_m3 / 8424 - 1:.4f}")
    card = {"moulded_depth_m": 11.1}
    for name, ship in (
        ("mesh", mesh),
        ("card", ships.dtmb(vessel=card)),
        ("card and KG", ships.dtmb(vessel=card, loading={"kg_m": 7.555})),
    ):
        print(f"DTMB 5415 {name}: GZ error at 0 to 60°", ships.dtmb_gz_errors(ship), f"default {ship.errors.gz_m:.3f}")
    independent = {f"Sofia {condition}": ships.sofia_gz_misses(condition) for condition in (1, 2, 3, 4)}
    independent |= {name: ships.gz_misses_against_lines(name) for name in ("dtc", "dragger15")}
    for name, misses in independent.items():
        print(f"{name} from particulars: GZ error from 5°", misses.in_m, "in stated errors", misses.in_stds)
    _, _, fit, predicted = ships.kvlcc2()
    print(f"KVLCC2 fit: {fit}; period and peak errors", np.array(ships.kvlcc2_fit_errors()))
    omega = predicted.roll_frequency_rad_s
    amplitudes = 4 / (3 * math.pi) * np.radians([4, 9])
    measured = fit.linear_1_s * fit.period_s / (4 * math.pi) + amplitudes * fit.quadratic_1_rad
    estimated = predicted.linear_damping_1_s[0] / (2 * omega) + amplitudes * predicted.quadratic_damping_1_rad[0]
    print(
        f"KVLCC2 from particulars: period {math.tau / omega:.1f} s; damping at 4° and 9° over measured",
        estimated / measured,
    )


def capsizes(part=slice(None)):
    """The stated figure, with its interpolation, against plain runs in the very sea."""
    trawler = brute_force.trawler()
    errors = ships.trawler().errors
    dry = replace(trawler, well=None)
    coaster = calibration.coaster()
    for name, ship, hs_m, tp_s, heading, list_deg in (
        ("Trawler, beam", trawler, 1.4, 7.7, 9, 0),
        ("Trawler, beam", trawler, 1.0, 7.7, 9, 0),
        ("Trawler, beam", trawler, 0.85, 7.7, 9, 0),
        ("Trawler, beam", trawler, 0.8, 7.7, 9, 0),
        ("Trawler, head", trawler, 1.1, 7.0, 0, 0),
        ("Trawler, quartering", trawler, 1.2, 6.0, 14, 0),
        ("Trawler, following", trawler, 1.8, 7.7, 18, 0),
        ("Trawler, bow, listed", trawler, 1.0, 9.0, 5, 4),
        ("Trawler with no well, beam", dry, 1.1, 6.5, 9, 0),
        ("Trawler with no well, following", dry, 1.9, 7.7, 17, 0),
        ("Coaster, beam", coaster, 2.6, 11.0, 9, 0),
    )[part]:
        sea = Sea(hs_m, tp_s, 0)
        heading_rad = math.radians(10 * heading)
        list_rad = math.radians(list_deg)
        risk = CapsizeRisk(CellSimulator(ship)).estimate(
            Situation(sea, heading_rad, ship.speeds_m_s[1], errors, list_rad=list_rad)
        )
        cell = Cell(sea, 0, heading, 1, sea.matching_wind_m_s * math.sin(heading_rad), errors, list_rad)
        records = records_in_exposure(Ensemble(ship, cell))
        exposures = 125 * math.ceil(min(40 / risk.probability, MOST_RUNS / records) / 125)
        count = brute_force.capsizes(ship, cell, exposures, records)
        counted = max(count, 1) / exposures
        ratios = "{:.2f} ({:.2f} to {:.2f})".format(*np.array([risk.probability, *risk.interval]) / counted)
        print(f"| {name}, Hs {hs_m} m | {-2 * math.log1p(-counted):.1e} | {count} | {ratios} |", flush=True)


def screen():
    found = [screening.at_the_edge(seed) for seed in range(120, 320)]  # its two margins were set on those before
    ratios = np.array([each for each in found if each])
    print(f"Screen, {len(ratios)} set-ups: the greatest estimate over its bound, capsize and roll", ratios.max(axis=0))


def integral():
    ratios = [exposures.over_dense_grid(seed) for seed in range(400)]
    print("Touch integral over a dense grid: least, 1 %, 99 %, most", np.percentile(ratios, [0, 1, 99, 100]))


def trawler():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for changes in ({}, {"gm_m": 0.05}, {"freeing_port_area_m2": 0.01}):
            risks = (trawler_advice(folder, hs_m=hs_m, **changes)[0] for hs_m in (0.5, 1, 1.5, 2, 3, 7))
            print(f"| {changes} |", " | ".join(f"{risk:.1e}" for risk in risks), "|", flush=True)
        for wave_heading_deg in range(0, 181, 30):
            risk, water = trawler_advice(folder, 90 + wave_heading_deg, hs_m=2, tp_s=7.7)
            print(f"Hs 2 m, {wave_heading_deg}°: {risk:.1e}", water, flush=True)


def gm():
    with tempfile.TemporaryDirectory() as folder:
        declared, softer = roll_voyages.setups(Path(folder))
    for name, real, minutes in (("30 % of GM lost", softer, 20), ("the right GM", declared, 60)):
        found = [
            roll_voyages.sail(declared, real, each, minutes, seed) for seed, each in enumerate(roll_voyages.VOYAGES)
        ]
        print(f"{name}: minutes to an alert", [roll_voyages.first_alert_min(each) for each in found])
        print(f"{name}: last GM", [each[-1].period and round(each[-1].gm_m, 2) for each in found])


def grounding():
    print(f"Follower case over Rice's formula: {follower_ratio():.3f}")
    print("Huuska less the Finnish examples, m:", np.array(list(finnish_errors_m())))
    for measured_m, ratios in kcs_ratios():
        print(
            f"KCS, {measured_m:.2f} m measured:",
            ", ".join(f"{name} {ratio - 1:+.0%}" for name, ratio in ratios.items()),
        )
    print(f"Tide at Honolulu: {honolulu_rms_m():.4f} m RMS")
    print(f"Tide at San Francisco: at most {abs(san_francisco_errors_m()).max():.3f} m")
    print("Cosine between highs and lows: RMS, worst and stated, m", np.array(cosine_errors()))
    setup = keelwatch.load(shared("cases/san-francisco/keelwatch.toml"))
    for month, day in ((9, 9), (3, 11)):
        states = san_francisco_week(setup, month, day)[0]
        print(
            f"San Francisco from {day}/{month}:",
            {str(state): f"{np.mean(states == state):.0%}" for state in set(states)},
        )


def _trial_line(trial):
    stated, touches, transits, margin = calibration.counted(trial, 200 if trial.aim < 0.01 else 600)
    ratios = (stated * transits / count for count in (touches, touches + margin, touches - margin))
    return f"| {trial.name} | {touches / transits:.2g} | {touches} | " + "{:.2f} ({:.2f} to {:.2f}) |".format(*ratios)


def touches():
    for trial in calibration.TRIALS:
        print(_trial_line(trial), flush=True)


if __name__ == "__main__":
    np.set_printoptions(precision=3, suppress=True, linewidth=150)
    six_degrees = reference.simulator_checks, reference.paper_table, reference.fast_model
    for section in (response, hulls, grounding, touches, integral, capsizes, screen, trawler, gm, *six_degrees):
        if section.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            section()
