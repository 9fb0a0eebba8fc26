"""The worst rolls of a run of the six-degree simulator, as an animation.

Points are (forward, to port, up) in metres, on the last axis of an array. A quad is four such corners.
"""

import math
from pathlib import Path

import numpy as np
from matplotlib.animation import PillowWriter
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from scipy.spatial.transform import Rotation

from keelwatch.models.numerics.units import Floats
from keelwatch.models.simulator.run import History, Model, Run
from keelwatch.models.simulator.skin import hull_body
from keelwatch.models.simulator.well import settle

FRAMES = 90
FRAMES_PER_S = 10
_ROLLS_BEFORE_PEAK = 2.2
_ROLLS_AFTER_PEAK = 0.6
_OVERTURNED_RAD = 2.5
"""The first roll past this counts as the peak, so that a capsize is shown and not what follows it."""
_LEAST_SHOWN_WATER_M3 = 1e-3
_FAR_BELOW_M = -99

_SEA_COLOUR = "#7fb2d9"
_SHIPPED_WATER_COLOUR = "#0050ff"
_HULL_COLOUR = "#8c2f2a"
_DECK_COLOUR = "#d9cdb4"
_BULWARK_COLOUR = "#4a4a4a"
_TOWARDS_LIGHT = (-0.5, -0.5, 0.7)
_VIEW = Rotation.from_euler("zx", (50, -68), degrees=True).as_matrix()
"""From the starboard quarter: across the picture, up it, and towards the eye."""

# Factors on a point.
_MIRRORED = (1, -1, 1)
_ON_CENTRELINE = (1, 0, 1)
_AT_MIDSHIPS = (0, 1, 1)


def _quads(grid_m: Floats) -> Floats:
    """Return the cells of a grid of points [row, column, 3] as quads [cell, 4, 3]."""
    corners_m = [grid_m[:-1, :-1], grid_m[:-1, 1:], grid_m[1:, 1:], grid_m[1:, :-1]]
    return np.stack(corners_m, axis=2).reshape(-1, 4, 3)


def _both_sides(port_m: Floats) -> Floats:
    """Continue outlines of the port side [..., point, 3] back along the starboard side."""
    return np.concatenate([port_m, port_m[..., ::-1, :] * _MIRRORED], axis=-2)


class _Shapes:
    """What is the same in every frame: her hull, deck and bulwarks in her own axes, and the patch of sea shown."""

    def __init__(self, model: Model) -> None:
        well = model.vessel.well
        self.beam_m = model.ship.particulars.beam_m
        self.bulwark_m = well.bulwark_m
        self.sections_m = _both_sides(hull_body(model.body.hull))
        self.well_edges_m = well.edges_m - model.vessel.origin_m

        # Each end is closed by a copy of its section, flattened on to the centreline.
        aft_end_m = self.sections_m[:1] * _ON_CENTRELINE
        fore_end_m = self.sections_m[-1:] * _ON_CENTRELINE
        skin_m = _quads(np.concatenate([aft_end_m, self.sections_m, fore_end_m]))
        is_flat = np.ptp(skin_m[:, :, 2], axis=1) < 0.1 * np.ptp(skin_m[:, :, 1], axis=1)
        is_deck = is_flat & (skin_m[:, :, 2].min(axis=1) > 0)
        self.hull_m = skin_m[~is_deck]
        self.deck_m = skin_m[is_deck]

        port_bulwark_m = self.well_edges_m[:, None] + np.outer((0, 1), (0, 0, well.bulwark_m))
        self.bulwarks_m = np.concatenate([_quads(port_bulwark_m), _quads(port_bulwark_m * _MIRRORED)])

        across = np.linspace(-1, 1, 25)
        ones = np.ones_like(across)
        self.well_floor_m = _quads(self.well_edges_m[:, None] * np.column_stack([ones, across, ones]))

        self.reach_m = 0.62 * model.ship.particulars.length_m
        along_m = np.linspace(-1.2, 1, 45) * self.reach_m
        across_m = np.linspace(-0.8, 0.6, 29) * self.reach_m
        self.sea_grid_m = np.stack(np.meshgrid(along_m, across_m, indexing="ij"), axis=-1)


class _Pose:
    """One step of the run, in level axes that turn with her, about the calm surface under her midship waterline."""

    def __init__(self, model: Model, run: Run, step: np.void) -> None:
        self._step = step
        self._waves = run.components
        self._rotation = Rotation.from_euler("xy", (step["roll_rad"], step["pitch_rad"])).as_matrix()
        self.water_level_m = self._water_level_m(model)

    def _water_level_m(self, model: Model) -> float:
        """Return the height of the surface of the water on deck, or minus infinity if the deck is dry."""
        vessel = model.vessel
        water_m3 = self._step["water_m3"]
        if not len(vessel.well.edges_m) or not water_m3 > _LEAST_SHOWN_WATER_M3:
            return -math.inf
        up = self._rotation[2]
        above_gravity_m = settle(vessel.well, (up[0], up[1], up[2]), water_m3, np.zeros(9))
        return float(above_gravity_m - up @ vessel.origin_m + self._step["heave_m"])

    def place(self, points_m: Floats) -> Floats:
        """Return points of the ship after her roll, pitch and heave."""
        return np.asarray(points_m @ self._rotation.T + (0, 0, self._step["heave_m"]))

    def sea_height_m(self, places_m: Floats) -> Floats:
        """Return the height of the sea at places [..., 2] that are forward of her and to port."""
        step = self._step
        offsets_m = places_m[..., :2] @ (1, 1j) * np.exp(1j * step["yaw_rad"])
        positions_m = complex(step["north_m"], step["west_m"]) + offsets_m
        return self._waves.surface_m(positions_m.real, positions_m.imag, step["time_s"])


def _shipped_water_m(shapes: _Shapes, pose: _Pose) -> Floats:
    """Return the quads of the well's floor that are under water, raised to the water's surface."""
    floor_m = pose.place(shapes.well_floor_m)
    wet_m = floor_m[floor_m[:, :, 2].mean(axis=1) < pose.water_level_m]
    wet_m[:, :, 2] = pose.water_level_m
    return np.asarray(wet_m)


def _brightness(quads_m: Floats) -> Floats:
    """Return a factor on each quad's colour, by how squarely it faces the light."""
    normals = np.cross(quads_m[:, 2] - quads_m[:, 0], quads_m[:, 3] - quads_m[:, 1])
    facing = np.abs(normals @ _TOWARDS_LIGHT) / np.maximum(np.linalg.norm(normals, axis=1), 1e-9)
    return np.asarray(0.45 + 0.55 * facing)


def _view_polygons(shapes: _Shapes, pose: _Pose) -> tuple[Floats, Floats]:
    """Return the corners of every quad in the picture [quad, 4, 2], the farthest first, and their colours."""
    sea_m = _quads(np.dstack([shapes.sea_grid_m, pose.sea_height_m(shapes.sea_grid_m)]))
    water_m = _shipped_water_m(shapes, pose)
    parts = (
        (sea_m, to_rgba(_SEA_COLOUR, 0.8)),
        (pose.place(shapes.hull_m), to_rgba(_HULL_COLOUR)),
        (pose.place(shapes.deck_m), to_rgba(_DECK_COLOUR)),
        (pose.place(shapes.bulwarks_m), to_rgba(_BULWARK_COLOUR)),
        (water_m, to_rgba(_SHIPPED_WATER_COLOUR)),
    )
    quads_m = np.concatenate([part for part, _ in parts])
    colours = np.concatenate([np.tile(colour, (len(part), 1)) for part, colour in parts])
    colours[:, :3] *= _brightness(quads_m)[:, None]

    seen_m = quads_m @ _VIEW.T
    nearness_m = seen_m[:, :, 2].mean(axis=1)
    # Shipped water is drawn over the deck that it lies on, and the sea under a deck that is awash.
    nearness_m[len(quads_m) - len(water_m) :] += 0.03 * shapes.reach_m
    nearness_m[: len(sea_m)] -= 0.05 * shapes.reach_m
    order = np.argsort(nearness_m)
    return seen_m[order, :, :2], colours[order]


def _draw_section(axes: Axes, shapes: _Shapes, pose: _Pose) -> None:
    """Replace the picture of midships, seen from astern, so that port is on the left."""
    for artist in (*axes.lines, *axes.patches, *axes.collections):
        artist.remove()
    across_m = np.linspace(-1.5, 1.5, 60) * shapes.beam_m
    sea_m = pose.sea_height_m(np.outer(across_m, (0, 1)))
    axes.fill_between(-across_m, sea_m, _FAR_BELOW_M, color=_SEA_COLOUR, lw=0)
    _, port_m, up_m = pose.place(shapes.sections_m[len(shapes.sections_m) // 2]).T
    axes.fill(-port_m, up_m, color=_HULL_COLOUR)
    if not len(shapes.well_edges_m):
        return

    edge_m = shapes.well_edges_m[len(shapes.well_edges_m) // 2] * _AT_MIDSHIPS
    rail_m = edge_m + np.array([0, 0, shapes.bulwark_m])
    _, port_m, up_m = pose.place(_both_sides(np.array([rail_m, edge_m]))).T
    (well,) = axes.fill(-port_m, up_m, color="white", lw=0)
    surface_m = max(pose.water_level_m, _FAR_BELOW_M + 1)
    water = axes.fill_between(across_m, surface_m, _FAR_BELOW_M, color=_SHIPPED_WATER_COLOUR, lw=0)
    water.set_clip_path(well)
    axes.plot(-port_m, up_m, color=_BULWARK_COLOUR)


def _steps_to_show(history: History, roll_period_s: float) -> History:
    """Return the steps from a few rolls before her greatest until just after it."""
    peak = np.argmax(np.minimum(np.abs(history["roll_rad"]), _OVERTURNED_RAD))
    times_s = history["time_s"][peak] + roll_period_s * np.linspace(-_ROLLS_BEFORE_PEAK, _ROLLS_AFTER_PEAK, FRAMES)
    indices = np.unique(np.searchsorted(history["time_s"][:-1], times_s))
    return np.take(history, indices)


def _caption(step: np.void, has_well: bool) -> str:
    caption = f"{step['time_s']:.1f} s: roll {math.degrees(step['roll_rad']):.0f}°"
    if has_well:
        caption += f", {step['water_m3']:.1f} m³ on deck"
    return caption


def animate(path: Path, title: str, model: Model, run: Run) -> None:
    """Write a GIF of the rolls that lead up to her greatest, or to her capsize."""
    shapes = _Shapes(model)
    figure = Figure(figsize=(10, 4.2))
    figure.suptitle(title, size=11, parse_math=False)

    view = figure.add_axes((0, 0, 0.64, 0.92))
    view.set(xlim=(-1.25 * shapes.reach_m, 1.25 * shapes.reach_m), ylim=(-0.8 * shapes.reach_m, 0.71 * shapes.reach_m))
    view.set_axis_off()
    polygons = PolyCollection([], linewidths=0, antialiaseds=False)
    view.add_collection(polygons)

    section = figure.add_axes((0.69, 0.12, 0.29, 0.72))
    limits_m = (-1.2 * shapes.beam_m, 1.2 * shapes.beam_m)
    section.set(xlim=limits_m, ylim=limits_m, aspect=1, xlabel="midships from astern, m")

    writer = PillowWriter(fps=FRAMES_PER_S)
    with writer.saving(figure, path, dpi=80):
        for step in _steps_to_show(run.history, model.ship.roll_period_s):
            pose = _Pose(model, run, step)
            corners_m, colours = _view_polygons(shapes, pose)
            polygons.set(verts=corners_m, facecolor=colours)
            _draw_section(section, shapes, pose)
            section.set_title(_caption(step, has_well=bool(model.ship.well)), size=10)
            writer.grab_frame()
