"""The best GZ curve that the user's data allow, and its error: from her booklet, or else computed from her hull."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

from keelwatch.drivers.files.ship.stability_files import read_gz
from keelwatch.models.ship.form import hull_from_particulars
from keelwatch.models.ship.hull import Hull, Particulars
from keelwatch.models.ship.hydrostatics import righting_levers_m, upright
from keelwatch.models.ship.ship import GzCurve
from keelwatch.onboard.config.loader import reading_key
from keelwatch.onboard.config.tables import Config, LoadingTable
from keelwatch.onboard.setup.findings import Findings
from keelwatch.onboard.setup.hull_choice import ChosenHull

GZ_HEELS_RAD = np.radians(np.arange(0.0, 76.0))
_ERROR_HEEL_RAD = math.radians(40)

# The standard deviation of GZ at that angle, as a fraction of the beam. docs/validation.md has the evidence.
GZ_ERROR_ESTIMATED = 0.015
"""Fitted to DTMB 5415. It covers a cargo ship and a container ship, but is a third of the miss on a 15 m dragger."""
GZ_ERROR_MESH = 0.002
"""A design choice: about four times the difference from the published curve of DTMB 5415."""
GZ_ERROR_BOOKLET = 0.002
"""A design choice: a booklet is computed from her lines too."""

# Design choices for when two inputs disagree by more than their rounding would explain.
_KM_TOLERANCE_BEAMS = 0.01
_DRAUGHT_TOLERANCE = 0.02
_GM_RELATIVE_TOLERANCE = 0.1
_GM_TOLERANCE_M = 0.02


def _with_metacentre(chosen: ChosenHull, ship: Particulars, metacentre_z_m: float) -> Hull:
    """Return an estimated hull with the plausible waterplane that comes nearest to giving a known metacentre."""

    def hull_for(waterplane_coefficient: float) -> Hull:
        return hull_from_particulars(ship, replace(chosen.form, waterplane_coefficient=waterplane_coefficient))

    def excess_m(waterplane_coefficient: float) -> float:
        return upright(hull_for(waterplane_coefficient)).metacentre_z_m - metacentre_z_m

    usual = chosen.form.waterplane_coefficient
    fullest = min(usual + 0.15, 0.99)
    finest = max(usual - 0.1, ship.block_coefficient + 0.03)
    try:
        usual_excess_m = excess_m(usual)
        furthest = fullest if usual_excess_m < 0 else finest
        is_within_reach = excess_m(furthest) * usual_excess_m < 0
        if is_within_reach:
            return hull_for(brentq(excess_m, usual, furthest, xtol=1e-4))
        return hull_for(furthest)
    except ValueError:  # no hull has such a waterplane
        return chosen.hull


def _metacentre_shortfall_m(hull: Hull, stated_z_m: float, loading: LoadingTable) -> float:
    """Return how far the hull's metacentre lies below the one that her KG and GM imply."""
    shortfall_m = stated_z_m - upright(hull).metacentre_z_m
    if loading.free_surface_m is None:
        return max(shortfall_m, 0)  # a gap the other way is a free-surface correction that was not stated
    return shortfall_m


def _hull_for_stated_kg(
    config: Config, ship: Particulars, chosen: ChosenHull, findings: Findings
) -> tuple[Hull, float]:
    """Return the hull that best agrees with her KG and GM, and the error of GZ that any disagreement adds, in m."""
    loading = config.loading
    hull = chosen.hull
    if loading.kg_m is None:
        return hull, 0.0
    stated_z_m = loading.kg_m + (loading.free_surface_m or 0) + loading.gm_m - ship.draught_m
    is_waterplane_a_guess = not chosen.from_mesh and config.vessel.waterplane_coefficient is None
    if is_waterplane_a_guess and _metacentre_shortfall_m(hull, stated_z_m, loading) != 0:
        hull = _with_metacentre(chosen, ship, stated_z_m)

    disagreement_m = abs(_metacentre_shortfall_m(hull, stated_z_m, loading))
    if disagreement_m <= _KM_TOLERANCE_BEAMS * ship.beam_m:
        return hull, 0.0
    stated_km_m = stated_z_m + ship.draught_m
    hull_km_m = upright(hull).metacentre_z_m + ship.draught_m
    findings.warnings.append(
        f"loading.kg_m and gm_m put the metacentre {stated_km_m:.2f} m above the keel, and the "
        f"hull {hull_km_m:.2f} m. GM is used, and GZ is less certain"
    )
    return hull, disagreement_m * math.sin(_ERROR_HEEL_RAD)


def _computed_gz(config: Config, ship: Particulars, chosen: ChosenHull, findings: Findings) -> tuple[GzCurve, float]:
    """Return the hull's own curve and its error.

    G is put GM below the metacentre, which corrects for free surface as a virtual rise of G.
    """
    hull, kg_error_m = _hull_for_stated_kg(config, ship, chosen, findings)
    if chosen.true_to_the_deck:
        shape_error_m = GZ_ERROR_MESH * ship.beam_m
    else:
        shape_error_m = GZ_ERROR_ESTIMATED * ship.beam_m
        findings.assumptions.append("loading.gz: the curve is computed from the estimated hull, watertight to the deck")
        findings.stability_notes.append("The GZ curve is estimated, so its error is wide. Give the booklet's curve")
    gravity_z_m = upright(hull).metacentre_z_m - config.loading.gm_m
    levers_m = righting_levers_m(hull, gravity_z_m, GZ_HEELS_RAD)
    return GzCurve(GZ_HEELS_RAD, levers_m - levers_m[0]), math.hypot(shape_error_m, kg_error_m)


def _slope_agrees(table: GzCurve, gm_m: float) -> bool:
    return abs(table.gm_m - gm_m) <= _GM_RELATIVE_TOLERANCE * gm_m + _GM_TOLERANCE_M


def _booklet_gm_m(table: GzCurve, loading: LoadingTable, findings: Findings) -> float:
    """Return the GM that a booklet's table is for."""
    if _slope_agrees(table, loading.gm_m):
        gm_m = findings.given_or("loading.gz_gm_m", loading.gz_gm_m, loading.gm_m, "the table is for this GM")
    else:
        gm_m = findings.given_or("loading.gz_gm_m", loading.gz_gm_m, table.gm_m, "from the table's first rows")
    if not _slope_agrees(table, gm_m):
        findings.warnings.append(f"loading.gz: its slope gives a GM of {table.gm_m:.2f} m, not gz_gm_m = {gm_m:g}")
    return gm_m


def _booklet_error_m(loading: LoadingTable, ship: Particulars, findings: Findings) -> float:
    """Return the error of a booklet's curve. For another draught it is worse than an estimate's, by a design choice."""
    table_draught_m = findings.given_or(
        "loading.gz_draught_m", loading.gz_draught_m, ship.draught_m, "the table is for this draught"
    )
    if abs(table_draught_m / ship.draught_m - 1) <= _DRAUGHT_TOLERANCE:
        return GZ_ERROR_BOOKLET * ship.beam_m
    note = f"The GZ table is for a draught of {table_draught_m:g} m, and she draws {ship.draught_m:g} m"
    findings.stability_notes.append(note)
    findings.warnings.append(f"loading.gz: {note}")
    return math.hypot(GZ_ERROR_ESTIMATED * ship.beam_m, (ship.draught_m - table_draught_m) / 2)


def choose_gz(
    path: Path, config: Config, ship: Particulars, chosen: ChosenHull, findings: Findings
) -> tuple[GzCurve, float]:
    """Return her GZ curve, and the standard deviation of its error at 40° in m. Raise InputError."""
    loading = config.loading
    if loading.gz is None:
        return _computed_gz(config, ship, chosen, findings)
    with reading_key(path, "loading.gz"):
        table = read_gz(loading.gz)
        table_gm_m = _booklet_gm_m(table, loading, findings)
        error_m = _booklet_error_m(loading, ship, findings)
        return table.shifted(loading.gm_m - table_gm_m), error_m
