"""The best hull and GZ curve that the user's data allow."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.ship.mesh_files import read_mesh
from keelwatch.drivers.files.ship.stability_files import read_gz
from keelwatch.models.ship import form as forms
from keelwatch.models.ship.hull import Hull, Particulars
from keelwatch.models.ship.hydrostatics import righting_levers_m, upright
from keelwatch.models.ship.offsets import hull_from_mesh, with_wall_sides
from keelwatch.models.ship.ship import GzCurve
from keelwatch.onboard.config.loader import reading_key
from keelwatch.onboard.config.tables import Config
from keelwatch.onboard.setup.findings import Findings

GZ_HEELS_RAD = np.radians(np.arange(0.0, 76.0))
REPORTED_MISMATCH = 0.03
REFUSED_MISMATCH = 0.25
# The error of GZ at 40°, as a share of the beam. docs/validation.md has the evidence.
GZ_ERROR_ESTIMATED, GZ_ERROR_MESH, GZ_ERROR_BOOKLET = 0.015, 0.002, 0.002


@dataclass(frozen=True)
class ChosenHull:
    hull: Hull
    form: forms.Form
    from_mesh: bool
    true_to_the_deck: bool


def _moulded_depth_m(config: Config, ship: Particulars, findings: Findings) -> float:
    usual_m = ship.deepest_draught_m + max(0.3 * ship.draught_m, 0.06 * ship.beam_m)
    return findings.given_or("vessel.moulded_depth_m", config.vessel.moulded_depth_m, usual_m, "a low freeboard")


def _from_particulars(path: Path, config: Config, ship: Particulars, findings: Findings) -> ChosenHull:
    vessel, fullness = config.vessel, ship.block_coefficient
    findings.assumptions.append("vessel.hull: the hull's shape is estimated from the main particulars")
    usual = {
        "waterplane_coefficient": forms.usual_waterplane_coefficient(fullness),
        "midship_coefficient": forms.usual_midship_coefficient(fullness),
        "buoyancy_forward_m": forms.usual_buoyancy_forward_m(ship),
    }
    basis = "usual for her block coefficient"
    shape = {
        key: findings.given_or(f"vessel.{key}", getattr(vessel, key), value, basis) for key, value in usual.items()
    }
    form = forms.Form(_moulded_depth_m(config, ship, findings), **shape)
    try:
        hull = forms.hull_from_particulars(ship, form)
    except ValueError as error:
        raise InputError(f"{path}: [vessel] {error}. Check them, or leave out the last two") from None
    reached_m = upright(hull).buoyancy_x_m
    if vessel.buoyancy_forward_m is not None and abs(reached_m - form.buoyancy_forward_m) > 0.005 * ship.length_m:
        findings.warnings.append(f"vessel.buoyancy_forward_m: with these coefficients it comes to {reached_m:.2f} m")
    return ChosenHull(hull, form, from_mesh=False, true_to_the_deck=False)


def _from_mesh(file: Path, config: Config, ship: Particulars, findings: Findings) -> ChosenHull:
    vessel = config.vessel
    try:
        sliced = hull_from_mesh(read_mesh(file).triangles, ship, vessel.hull_scale, vessel.hull_baseline_m)
    except ValueError as error:
        raise InputError(f"{file}: {error}") from None
    hull = sliced.hull
    findings.warnings += [f"vessel.hull: {repair}" for repair in sliced.mended]
    if vessel.hull_baseline_m is None:
        findings.assumptions.append("vessel.hull_baseline_m: draughts are measured from the mesh's keel midships")
    if not sliced.has_topsides:
        hull = with_wall_sides(hull, _moulded_depth_m(config, ship, findings) - ship.draught_at(hull.x_m))
        findings.assumptions.append("vessel.hull: the mesh ends at the waterline, so her sides are taken as vertical")

    floating, middle = upright(hull), int(np.argmin(np.abs(hull.x_m)))
    box_m2 = ship.beam_m * ship.draught_m
    depth_m = float(hull.z_m[middle, -1]) + ship.draught_m
    for key, stated, found in (
        ("block_coefficient", ship.block_coefficient, floating.volume_m3 / (ship.length_m * box_m2)),
        ("beam_m", ship.beam_m, 2 * float(hull.half_breadth_at(0).max())),
        ("moulded_depth_m", vessel.moulded_depth_m or depth_m, depth_m),
    ):
        mismatch = f"the mesh has {key} {found:.3g} at these draughts, and the configuration {stated:g}"
        if abs(found / stated - 1) > REFUSED_MISMATCH and key != "moulded_depth_m":
            raise InputError(f"{file}: {mismatch}. Check the particulars, and that this is her hull")
        if abs(found / stated - 1) > REPORTED_MISMATCH:
            findings.warnings.append(f"vessel.hull: {mismatch}")
    half_breadth_m, z_m = hull.wetted_outline(middle).T
    midship = 2 * float(np.trapezoid(half_breadth_m, z_m)) / box_m2
    waterplane = floating.waterplane_m2 / (ship.length_m * ship.beam_m)
    form = forms.Form(min(depth_m, vessel.moulded_depth_m or depth_m), waterplane, midship, floating.buoyancy_x_m)
    return ChosenHull(hull, form, from_mesh=True, true_to_the_deck=sliced.has_topsides)


def choose_hull(path: Path, config: Config, ship: Particulars, findings: Findings) -> ChosenHull:
    if config.vessel.hull is None:
        return _from_particulars(path, config, ship, findings)
    with reading_key(path, "vessel.hull"):
        return _from_mesh(config.vessel.hull, config, ship, findings)


def _with_metacentre(chosen: ChosenHull, ship: Particulars, metacentre_z_m: float) -> Hull:
    """An estimated hull with the waterplane that comes nearest to giving a known KM."""

    def hull_for(coefficient: float) -> Hull:
        return forms.hull_from_particulars(ship, replace(chosen.form, waterplane_coefficient=coefficient))

    def excess_m(coefficient: float) -> float:
        return upright(hull_for(coefficient)).metacentre_z_m - metacentre_z_m

    usual = chosen.form.waterplane_coefficient
    try:
        bound = min(usual + 0.15, 0.99) if excess_m(usual) < 0 else max(usual - 0.1, ship.block_coefficient + 0.03)
        return hull_for(brentq(excess_m, usual, bound, xtol=1e-4) if excess_m(bound) * excess_m(usual) < 0 else bound)
    except ValueError:
        return chosen.hull


def _computed_gz(config: Config, ship: Particulars, chosen: ChosenHull, findings: Findings) -> tuple[GzCurve, float]:
    """G is put GM below the metacentre, which corrects for free surface as a virtual rise of G."""
    loading, hull, error_m = config.loading, chosen.hull, 0.0
    if loading.kg_m is not None:
        stated_z_m = loading.kg_m + (loading.free_surface_m or 0) + loading.gm_m - ship.draught_m

        def shortfall_m() -> float:
            gap_m = stated_z_m - upright(hull).metacentre_z_m
            return max(gap_m, 0) if loading.free_surface_m is None else gap_m  # a gap the other way is free surface

        if shortfall_m() and not chosen.from_mesh and config.vessel.waterplane_coefficient is None:
            hull = _with_metacentre(chosen, ship, stated_z_m)
        if abs(shortfall_m()) > 0.01 * ship.beam_m:
            error_m = abs(shortfall_m()) * math.sin(math.radians(40))
            findings.warnings.append(
                f"loading.kg_m and gm_m put the metacentre {stated_z_m + ship.draught_m:.2f} m above the keel, and the "
                f"hull {upright(hull).metacentre_z_m + ship.draught_m:.2f} m. GM is used, and GZ is less certain"
            )
    if not chosen.true_to_the_deck:
        findings.assumptions.append("loading.gz: the curve is computed from the estimated hull, watertight to the deck")
        findings.stability_notes.append("The GZ curve is estimated, so its error is wide. Give the booklet's curve")
    levers_m = righting_levers_m(hull, upright(hull).metacentre_z_m - loading.gm_m, GZ_HEELS_RAD)
    share = GZ_ERROR_MESH if chosen.true_to_the_deck else GZ_ERROR_ESTIMATED
    return GzCurve(GZ_HEELS_RAD, levers_m - levers_m[0]), math.hypot(share * ship.beam_m, error_m)


def _booklet_gz(table: GzCurve, config: Config, ship: Particulars, findings: Findings) -> tuple[GzCurve, float]:
    loading = config.loading

    def agrees(gm_m: float) -> bool:
        return abs(table.gm_m - gm_m) <= 0.1 * gm_m + 0.02

    if agrees(loading.gm_m):
        table_gm_m = findings.given_or("loading.gz_gm_m", loading.gz_gm_m, loading.gm_m, "the table is for this GM")
    else:
        table_gm_m = findings.given_or("loading.gz_gm_m", loading.gz_gm_m, table.gm_m, "from the table's first rows")
    if not agrees(table_gm_m):
        findings.warnings.append(
            f"loading.gz: its slope gives a GM of {table.gm_m:.2f} m, not gz_gm_m = {table_gm_m:g}"
        )
    basis = "the table is for this draught"
    table_draught_m = findings.given_or("loading.gz_draught_m", loading.gz_draught_m, ship.draught_m, basis)
    error_m = GZ_ERROR_BOOKLET * ship.beam_m
    if abs(table_draught_m / ship.draught_m - 1) > 0.02:
        note = f"The GZ table is for a draught of {table_draught_m:g} m, and she draws {ship.draught_m:g} m"
        findings.stability_notes.append(note)
        findings.warnings.append(f"loading.gz: {note}")
        error_m = math.hypot(GZ_ERROR_ESTIMATED * ship.beam_m, (ship.draught_m - table_draught_m) / 2)
    return table.shifted(loading.gm_m - table_gm_m), error_m


def choose_gz(
    path: Path, config: Config, ship: Particulars, chosen: ChosenHull, findings: Findings
) -> tuple[GzCurve, float]:
    """The curve, and the standard deviation of its error at 40°."""
    if config.loading.gz is None:
        return _computed_gz(config, ship, chosen, findings)
    with reading_key(path, "loading.gz"):
        return _booklet_gz(read_gz(config.loading.gz), config, ship, findings)
