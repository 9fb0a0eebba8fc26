"""From the entries of an RAO file, in any order, to a full and checked grid."""

from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.models.ship.response import Raos

# Design choices: how near the headings must come to following and to head seas, and how far apart they may be.
_LARGEST_END_GAP_DEG = 15
_LARGEST_HEADING_STEP_DEG = 90


class RaoNode(NamedTuple):
    """A point of the grid. The names of the fields are those of the CSV's columns."""

    speed_kn: float
    depth_to_draught: float
    heading_deg: float
    """The direction of the waves relative to the ship: 0° is following seas and 180° is head seas."""
    omega_rad_s: float


class RaoMotions(NamedTuple):
    """Complex amplitudes per metre of wave, in metres and radians, for a time factor of e^(−iωt)."""

    heave: complex
    roll: complex
    pitch: complex


RaoEntry = tuple[RaoNode, RaoMotions]


def _describe(node: RaoNode) -> str:
    return ", ".join(f"{axis} {value:g}" for axis, value in node._asdict().items())


def _without_repeats(path: Path, entries: list[RaoEntry]) -> dict[RaoNode, RaoMotions]:
    """Return the motions by node. A node may stand twice only with the same motions."""
    table: dict[RaoNode, RaoMotions] = {}
    for node, motions in entries:
        if table.setdefault(node, motions) != motions:
            raise InputError(f"{path}: has two different rows for {_describe(node)}. Keep one")
    return table


def _mirrored_to_starboard(table: dict[RaoNode, RaoMotions]) -> dict[RaoNode, RaoMotions]:
    """Return the table with headings from 0° to 180°. Where both sides are given, starboard is used."""
    mirrored: dict[RaoNode, RaoMotions] = {}
    starboard_first = sorted(table.items(), key=lambda entry: entry[0].heading_deg % 360)
    for node, motions in starboard_first:
        heading_deg = round(node.heading_deg % 360, 6)
        if heading_deg > 180:
            heading_deg = 360 - heading_deg
            motions = motions._replace(roll=-motions.roll)
        mirrored.setdefault(node._replace(heading_deg=heading_deg), motions)
    return mirrored


def to_grid(path: Path, entries: list[RaoEntry]) -> Raos:
    """Return the entries as RAOs whose `depths_m` holds depth/draught. Raise InputError unless they fill a grid."""
    table = _mirrored_to_starboard(_without_repeats(path, entries))
    axes = [np.unique([node[axis] for node in table]) for axis in range(len(RaoNode._fields))]
    speeds_kn, depth_ratios, headings_deg, omega_rad_s = axes
    motions = []
    for node in map(RaoNode._make, product(*axes)):
        if node not in table:
            raise InputError(f"{path}: has no row for {_describe(node)}. Give every combination of the four")
        motions.append(table[node])
    reaches_both_ends = headings_deg[0] <= _LARGEST_END_GAP_DEG and headings_deg[-1] >= 180 - _LARGEST_END_GAP_DEG
    if not reaches_both_ends or np.diff(headings_deg).max() > _LARGEST_HEADING_STEP_DEG:
        raise InputError(f"{path}: does not cover all wave headings. Give 0° to 180°, in steps of 90° or less")
    if len(omega_rad_s) < 2:
        raise InputError(f"{path}: has one frequency. Give a range that covers the waves she will meet")
    values = np.array(motions).reshape(*map(len, axes), 3)  # [speed, depth, heading, frequency, mode]
    if not all(np.isfinite(array).all() for array in (values, *axes)):
        raise InputError(f"{path}: holds a value that is not a number. Export it again")
    heave, roll, pitch = values.transpose(4, 1, 0, 2, 3)  # each is [depth, speed, heading, frequency]
    return Raos(depth_ratios, speeds_kn * KNOT_M_S, np.radians(headings_deg), omega_rad_s, heave, roll, pitch)
