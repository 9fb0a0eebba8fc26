"""Print the figures of docs/validation.md. Give the names of sections to run only those."""

import math
import sys
import tempfile
from pathlib import Path

import numpy as np

import keelwatch
from keelwatch.models.capsize.ensemble import Cell, Ensemble
from keelwatch.models.capsize.risk import EXPOSURE_S, cell_probability
from keelwatch.models.sea.spectrum import Sea
from keelwatch.models.ship.hydrostatics import upright
from tests import brute_force, calibration, ships
from tests.models.test_sea import honolulu_rms_m, san_francisco_errors_m
from tests.models.test_transit import finnish_errors_m, kcs_ratios
from tests.replay.test_cases import follower_ratio, san_francisco_week, trawler_risks
from tests.support import shared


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


def capsize():
    ship, errors = brute_force.trawler(), ships.trawler().errors
    for hs_m, heading, runs in ((1.5, 0, 100_000), (1.0, 0, 1_000_000), (1.2, 27, 1_000_000), (1.7, 9, 1_000_000)):
        cell = Cell(Sea(hs_m, 7.7, math.radians(270)), 0, heading, 1, 0.0, errors)
        count = brute_force.capsizes(ship, cell, runs)
        counted = -math.expm1(-count / runs * EXPOSURE_S / Ensemble(ship, cell).exposure_s)
        ratios = np.array([cell_probability(ship, cell, seed).probability for seed in range(20)]) / counted
        print(
            f"Hs {hs_m}, heading {heading}0°: {count} of {runs}, {counted:.1e}; ratio least, mean, most",
            np.array([ratios.min(), ratios.mean(), ratios.max()]),
        )
    with tempfile.TemporaryDirectory() as folder:
        heights_m = 0.5, 0.75, 1, 1.5, 2, 3, 4
        print("Trawler case:", dict(zip(heights_m, trawler_risks(Path(folder), heights_m), strict=True)))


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
    for section in (response, hulls, capsize, grounding, touches):
        if section.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            section()
