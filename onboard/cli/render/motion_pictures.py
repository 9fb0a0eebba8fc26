"""A run of the six-degree simulator as a plot and as an animation."""

import math
from pathlib import Path

import numpy as np
from matplotlib.animation import PillowWriter
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from scipy.spatial.transform import Rotation

from keelwatch.models.numerics.units import KNOT_M_S, Floats
from keelwatch.models.simulator.run import Model, Run
from keelwatch.models.simulator.skin import hull_body
from keelwatch.models.simulator.well import settle

FRAMES, FRAMES_PER_S = 90, 10
_ROLLS_BEFORE, _ROLLS_AFTER = 2.2, 0.6
_SEA, _SHIPPED, _HULL, _DECK, _BULWARK = "#7fb2d9", "#0050ff", "#8c2f2a", "#d9cdb4", "#4a4a4a"
_VIEW = Rotation.from_euler("zx", (50, -68), degrees=True).as_matrix()
"""From the starboard quarter: across the picture, up it, and towards the eye."""


def draw_history(path: Path, title: str, model: Model, run: Run) -> None:
    history, figure = run.history, Figure(figsize=(12, 10), layout="constrained")
    yaw_rad = np.unwrap(history["yaw_rad"])
    lines = {
        "wave, heave, m": {"wave": history["wave_m"], "heave": history["heave_m"]},
        "roll, °": {"": np.degrees(np.unwrap(history["roll_rad"]))},
        "pitch, yaw, °": {"pitch": np.degrees(history["pitch_rad"]), "yaw": np.degrees(yaw_rad[0] - yaw_rad)},
        "speed, kn": {"": history["speed_m_s"] / KNOT_M_S},
        "sea over deck, m": {"port": history["over_port_m"], "starboard": history["over_starboard_m"]},
    } | ({"water on deck, m³": {"": history["water_m3"]}} if model.ship.well else {})
    for axes, (label, series) in zip(figure.subplots(len(lines), sharex=True), lines.items(), strict=True):
        for name, values in series.items():
            axes.plot(history["time_s"], values, lw=0.7, label=name)
        axes.axvspan(0, run.settled_s, color="0.92", zorder=0)
        axes.set(ylabel=label, xlim=(0, history["time_s"][-1]))
        if len(series) > 1:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    axes.set_xlabel("time, s; the waves build up in the grey part")
    figure.suptitle(title, parse_math=False)
    figure.savefig(path, dpi=100)


def _quads(grid_m: Floats) -> Floats:
    return np.stack([grid_m[:-1, :-1], grid_m[:-1, 1:], grid_m[1:, 1:], grid_m[1:, :-1]], axis=2).reshape(-1, 4, 3)


def _both_sides(port_m: Floats) -> Floats:
    return np.concatenate([port_m, port_m[..., ::-1, :] * (1, -1, 1)], axis=-2)


class _Scene:
    """In level axes that turn with her, about the calm surface under her midship waterline."""

    def __init__(self, model: Model, run: Run) -> None:
        self._vessel, self._components = model.vessel, run.components
        self.outlines_m, well = _both_sides(hull_body(model.body.hull)), model.vessel.well
        self.edges_m = well.edges_m - model.vessel.origin_m
        ends_m = self.outlines_m[[0, -1]]
        self._hull_m = _quads(np.concatenate([ends_m[:1] * (1, 0, 1), self.outlines_m, ends_m[1:] * (1, 0, 1)]))
        rails_m = self.edges_m[:, None] + np.outer((0, 1), (0, 0, well.bulwark_m))
        self._rails_m = np.concatenate([_quads(rails_m), _quads(rails_m * (1, -1, 1))])
        self.reach_m = 0.62 * model.ship.particulars.length_m
        along_m, across_m = np.linspace(-1.2, 1, 45) * self.reach_m, np.linspace(-0.8, 0.6, 29) * self.reach_m
        self._grid_m = np.stack(np.meshgrid(along_m, across_m, indexing="ij"), axis=-1)

    def move(self, row: np.void) -> None:
        self._row, self._turn = row, Rotation.from_euler("xy", (row["roll_rad"], row["pitch_rad"])).as_matrix()
        up = self._turn[2]
        self.level_m = -math.inf
        if len(self.edges_m) and row["water_m3"] > 1e-3:
            above_gravity_m = settle(self._vessel.well, (up[0], up[1], up[2]), row["water_m3"], np.zeros(9))
            self.level_m = above_gravity_m - up @ self._vessel.origin_m + row["heave_m"]

    def placed(self, points_m: Floats) -> Floats:
        return np.asarray(points_m @ self._turn.T + (0, 0, self._row["heave_m"]))

    def sea_m(self, places_m: Floats) -> Floats:
        row = self._row
        at_m = complex(row["north_m"], row["west_m"]) + places_m[..., :2] @ (1, 1j) * np.exp(1j * row["yaw_rad"])
        return self._components.surface_m(at_m.real, at_m.imag, row["time_s"])

    def _water_m(self) -> Floats:
        """The wet width of each slice of the well, at the level of its surface."""
        across = np.linspace(-1, 1, 25)
        deck_m = self.placed(_quads(self.edges_m[:, None] * np.column_stack([across**0, across, across**0])))
        wet_m = deck_m[deck_m[:, :, 2].mean(axis=1) < self.level_m]
        wet_m[:, :, 2] = self.level_m
        return np.asarray(wet_m)

    def polygons(self) -> tuple[Floats, Floats]:
        """As seen, the farthest first, and their colours."""
        sea_m, hull_m = _quads(np.dstack([self._grid_m, self.sea_m(self._grid_m)])), self.placed(self._hull_m)
        is_deck = (np.ptp(self._hull_m[:, :, 2], axis=1) < 0.1 * np.ptp(self._hull_m[:, :, 1], axis=1)) & (
            self._hull_m[:, :, 2].min(axis=1) > 0
        )
        parts = (
            (sea_m, to_rgba(_SEA, 0.8)),
            (hull_m[~is_deck], to_rgba(_HULL)),
            (hull_m[is_deck], to_rgba(_DECK)),
            (self.placed(self._rails_m), to_rgba(_BULWARK)),
            (self._water_m(), to_rgba(_SHIPPED)),
        )
        quads_m = np.concatenate([part for part, _ in parts])
        colours = np.concatenate([np.tile(colour, (len(part), 1)) for part, colour in parts])
        normals = np.cross(quads_m[:, 2] - quads_m[:, 0], quads_m[:, 3] - quads_m[:, 1])
        light = np.abs(normals @ (-0.5, -0.5, 0.7)) / np.maximum(np.linalg.norm(normals, axis=1), 1e-9)
        colours[:, :3] *= 0.45 + 0.55 * light[:, None]
        seen_m = quads_m @ _VIEW.T
        nearness_m = seen_m[:, :, 2].mean(axis=1) + 0.03 * self.reach_m * (colours[:, 0] == 0)  # water over its deck
        nearness_m[: len(sea_m)] -= 0.05 * self.reach_m  # and the sea under a deck that is awash
        order = np.argsort(nearness_m)
        return seen_m[order, :, :2], colours[order]


def _section(axes: Axes, scene: _Scene, beam_m: float, bulwark_m: float) -> None:
    """Midships, seen from astern."""
    for artist in (*axes.lines, *axes.patches, *axes.collections):
        artist.remove()
    across_m = np.linspace(-1.5, 1.5, 60) * beam_m
    axes.fill_between(-across_m, scene.sea_m(np.outer(across_m, (0, 1))), -99, color=_SEA, lw=0)
    _, y_m, z_m = scene.placed(scene.outlines_m[len(scene.outlines_m) // 2]).T
    axes.fill(-y_m, z_m, color=_HULL)
    if len(scene.edges_m):
        edge_m = scene.edges_m[len(scene.edges_m) // 2] * (0, 1, 1)
        _, y_m, z_m = scene.placed(_both_sides(np.array([edge_m + np.array([0, 0, bulwark_m]), edge_m]))).T
        (well,) = axes.fill(-y_m, z_m, color="white", lw=0)
        axes.fill_between(across_m, max(scene.level_m, -98), -99, color=_SHIPPED, lw=0).set_clip_path(well)
        axes.plot(-y_m, z_m, color=_BULWARK)


def animate(path: Path, title: str, model: Model, run: Run) -> None:
    """The rolls that lead up to her greatest, or to her capsize."""
    history, scene, beam_m = run.history, _Scene(model, run), model.ship.particulars.beam_m
    peak_s = history["time_s"][np.argmax(np.minimum(np.abs(history["roll_rad"]), 2.5))]
    times_s = peak_s + model.ship.roll_period_s * np.linspace(-_ROLLS_BEFORE, _ROLLS_AFTER, FRAMES)
    figure = Figure(figsize=(10, 4.2))
    figure.suptitle(title, size=11, parse_math=False)
    view, section = figure.add_axes((0, 0, 0.64, 0.92)), figure.add_axes((0.69, 0.12, 0.29, 0.72))
    view.set(xlim=(-1.25 * scene.reach_m, 1.25 * scene.reach_m), ylim=(-0.8 * scene.reach_m, 0.71 * scene.reach_m))
    view.set_axis_off()
    limits_m = -1.2 * beam_m, 1.2 * beam_m
    section.set(xlim=limits_m, ylim=limits_m, aspect=1, xlabel="midships from astern, m")
    view.add_collection(polygons := PolyCollection([], linewidths=0, antialiaseds=False))
    with (writer := PillowWriter(fps=FRAMES_PER_S)).saving(figure, path, dpi=80):
        for row in history[np.unique(np.searchsorted(history["time_s"][:-1], times_s))]:
            scene.move(row)
            corners_m, colours = scene.polygons()
            polygons.set(verts=corners_m, facecolor=colours)
            _section(section, scene, beam_m, model.vessel.well.bulwark_m)
            water = f", {row['water_m3']:.1f} m³ on deck" * bool(model.ship.well)
            section.set_title(f"{row['time_s']:.1f} s: roll {math.degrees(row['roll_rad']):.0f}°{water}", size=10)
            writer.grab_frame()
