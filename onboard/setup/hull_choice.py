"""The best hull that the user's data allow: sliced from her mesh, or else made from her particulars."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.ship.mesh_files import read_mesh
from keelwatch.models.ship.form import (
    Form,
    hull_from_particulars,
    usual_buoyancy_forward_m,
    usual_midship_coefficient,
    usual_waterplane_coefficient,
)
from keelwatch.models.ship.hull import Hull, Particulars
from keelwatch.models.ship.hydrostatics import upright
from keelwatch.models.ship.offsets import hull_from_mesh, with_wall_sides
from keelwatch.onboard.config.loader import reading_key
from keelwatch.onboard.config.tables import Config, VesselTable
from keelwatch.onboard.setup.findings import Findings

# The relative differences between a mesh and the particulars at which it is reported, and refused. Design choices:
# the first is more than rounding, and the second suggests another ship.
REPORTED_MISMATCH = 0.03
REFUSED_MISMATCH = 0.25

_REPORTED_BUOYANCY_MISS_LENGTHS = 0.005

# Her freeboard, if it is not given, is the greater of these. A design choice: a low one errs towards capsize.
_LOW_FREEBOARD_DRAUGHTS = 0.3
_LOW_FREEBOARD_BEAMS = 0.06


@dataclass(frozen=True)
class ChosenHull:
    """Her hull, and how much of it is known."""

    hull: Hull
    form: Form
    from_mesh: bool
    true_to_the_deck: bool
    """Whether the topsides too come from a mesh."""


def _moulded_depth_m(vessel: VesselTable, ship: Particulars, findings: Findings) -> float:
    freeboard_m = max(_LOW_FREEBOARD_DRAUGHTS * ship.draught_m, _LOW_FREEBOARD_BEAMS * ship.beam_m)
    usual_m = ship.deepest_draught_m + freeboard_m
    return findings.given_or("vessel.moulded_depth_m", vessel.moulded_depth_m, usual_m, "a low freeboard")


def _given_or_usual_form(vessel: VesselTable, ship: Particulars, findings: Findings) -> Form:
    def given_or(key: str, given: float | None, usual: float) -> float:
        return findings.given_or(f"vessel.{key}", given, usual, "usual for her block coefficient")

    block = ship.block_coefficient
    waterplane = given_or("waterplane_coefficient", vessel.waterplane_coefficient, usual_waterplane_coefficient(block))
    midship = given_or("midship_coefficient", vessel.midship_coefficient, usual_midship_coefficient(block))
    buoyancy_forward_m = given_or("buoyancy_forward_m", vessel.buoyancy_forward_m, usual_buoyancy_forward_m(ship))
    return Form(_moulded_depth_m(vessel, ship, findings), waterplane, midship, buoyancy_forward_m)


def _from_particulars(path: Path, vessel: VesselTable, ship: Particulars, findings: Findings) -> ChosenHull:
    findings.assumptions.append("vessel.hull: the hull's shape is estimated from the main particulars")
    form = _given_or_usual_form(vessel, ship, findings)
    try:
        hull = hull_from_particulars(ship, form)
    except ValueError as error:
        raise InputError(f"{path}: [vessel] {error}. Check them, or leave out the last two") from None
    if vessel.buoyancy_forward_m is not None:
        reached_m = upright(hull).buoyancy_x_m
        if abs(reached_m - vessel.buoyancy_forward_m) > _REPORTED_BUOYANCY_MISS_LENGTHS * ship.length_m:
            findings.warnings.append(
                f"vessel.buoyancy_forward_m: with these coefficients it comes to {reached_m:.2f} m"
            )
    return ChosenHull(hull, form, from_mesh=False, true_to_the_deck=False)


def _compare_with_mesh(
    file: Path, key: str, stated: float, found: float, findings: Findings, may_refuse: bool = True
) -> None:
    """Warn if the mesh differs from a configured figure. Raise InputError if it is too far off to be her hull."""
    mismatch = abs(found / stated - 1)
    description = f"the mesh has {key} {found:.3g} at these draughts, and the configuration {stated:g}"
    if may_refuse and mismatch > REFUSED_MISMATCH:
        raise InputError(f"{file}: {description}. Check the particulars, and that this is her hull")
    if mismatch > REPORTED_MISMATCH:
        findings.warnings.append(f"vessel.hull: {description}")


def _measured_form(file: Path, hull: Hull, vessel: VesselTable, ship: Particulars, findings: Findings) -> Form:
    """Return the form of a hull from a mesh, having checked it against her particulars."""
    floating = upright(hull)
    midships = int(np.argmin(np.abs(hull.x_m)))
    rectangle_m2 = ship.beam_m * ship.draught_m
    block = floating.volume_m3 / (ship.length_m * rectangle_m2)
    _compare_with_mesh(file, "block_coefficient", ship.block_coefficient, block, findings)
    _compare_with_mesh(file, "beam_m", ship.beam_m, 2 * float(hull.half_breadth_at(0).max()), findings)

    depth_m = float(hull.z_m[midships, -1]) + ship.draught_m
    if vessel.moulded_depth_m is not None:
        # A mesh may well reach above her deck, to the top of a bulwark.
        _compare_with_mesh(file, "moulded_depth_m", vessel.moulded_depth_m, depth_m, findings, may_refuse=False)
        depth_m = min(depth_m, vessel.moulded_depth_m)

    half_breadth_m, z_m = hull.wetted_outline(midships).T
    return Form(
        moulded_depth_m=depth_m,
        waterplane_coefficient=floating.waterplane_m2 / (ship.length_m * ship.beam_m),
        midship_coefficient=2 * float(np.trapezoid(half_breadth_m, z_m)) / rectangle_m2,
        buoyancy_forward_m=floating.buoyancy_x_m,
    )


def _from_mesh(file: Path, vessel: VesselTable, ship: Particulars, findings: Findings) -> ChosenHull:
    try:
        sliced = hull_from_mesh(read_mesh(file).triangles, ship, vessel.hull_scale, vessel.hull_baseline_m)
    except ValueError as error:
        raise InputError(f"{file}: {error}") from None
    findings.warnings += [f"vessel.hull: {repair}" for repair in sliced.mended]
    if vessel.hull_baseline_m is None:
        findings.assumptions.append("vessel.hull_baseline_m: draughts are measured from the mesh's keel midships")
    hull = sliced.hull
    if not sliced.has_topsides:
        deck_z_m = _moulded_depth_m(vessel, ship, findings) - ship.draught_at(hull.x_m)
        hull = with_wall_sides(hull, deck_z_m)
        findings.assumptions.append("vessel.hull: the mesh ends at the waterline, so her sides are taken as vertical")
    form = _measured_form(file, hull, vessel, ship, findings)
    return ChosenHull(hull, form, from_mesh=True, true_to_the_deck=sliced.has_topsides)


def refloated_hull(path: Path, config: Config, ship: Particulars, prepared: Hull, was: Particulars) -> Hull:
    """Return quickly the hull that `choose_hull` would, given the one for other draughts. Raise InputError."""
    vessel = config.vessel
    if vessel.hull is None:
        return _from_particulars(path, vessel, ship, Findings()).hull
    sinkage_m = ship.draught_at(prepared.x_m) - was.draught_at(prepared.x_m)
    hull = replace(prepared, z_m=prepared.z_m - sinkage_m[:, None])
    if not hull.half_breadth_at(0).any():
        raise InputError(f"{vessel.hull}: the hull has no waterline at these draughts. Check them")
    _measured_form(vessel.hull, hull, vessel, ship, Findings())
    return hull


def choose_hull(path: Path, config: Config, ship: Particulars, findings: Findings) -> ChosenHull:
    """Return her hull from her mesh if the configuration at `path` names one. Raise InputError."""
    vessel = config.vessel
    if vessel.hull is None:
        return _from_particulars(path, vessel, ship, findings)
    with reading_key(path, "vessel.hull"):
        return _from_mesh(vessel.hull, vessel, ship, findings)
