"""One sheet with the polar of capsize risk and the safe basins."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure, SubFigure

from keelwatch.drivers.json_text import Message
from keelwatch.models.capsize.basin import Basins
from keelwatch.models.capsize.refuge import POLAR_STEP_RAD
from keelwatch.models.numerics.units import Floats
from keelwatch.onboard.advice.capsize.measures import Measurer
from keelwatch.onboard.setup.setup import Setup

_ZONE_LETTERS = {
    "surf_riding": "B",
    "successive_high_waves": "H",
    "loss_on_crest": "C",
    "synchronous_roll": "S",
    "parametric_roll": "P",
}
_ZONE_KEY = "B broaching, H high waves in succession, C loss on a crest\nS synchronous roll, P parametric roll"
_DECADES = 4
"""The colours reach this many powers of ten to each side of the limit."""
_ARC_PIECES = 8
_BASIN_HEIGHT_FRACTIONS = (0, 0.3, 0.6, 0.85)
"""Of the wave height at which the basin vanishes."""
_BASIN_GRID_POINTS = 160


def _draw_cell(axes: Axes, point: Message, ring_kn: Floats, limit: float) -> QuadMesh:
    """Colour the cell of one heading and speed, between the two speeds of `ring_kn`, and letter its zones."""
    heading_rad = math.radians(point["heading_deg"])
    arc_rad = heading_rad + POLAR_STEP_RAD * np.linspace(-0.5, 0.5, _ARC_PIECES + 1)
    decades = np.full((1, _ARC_PIECES), math.log10(point["probability"] / limit))
    mesh = axes.pcolormesh(arc_rad, ring_kn, decades, cmap="RdYlBu_r", vmin=-_DECADES, vmax=_DECADES)
    letters = "".join(_ZONE_LETTERS[zone] for zone in point["zones"])
    inner_kn, outer_kn = ring_kn
    axes.text(heading_rad, 0.4 * inner_kn + 0.6 * outer_kn, letters, ha="center", va="center", size=8)
    return mesh


def _mark(axes: Axes, course: Message, marker: str, size: float, label: str) -> None:
    """Mark the heading and speed that `course` holds."""
    heading_rad = math.radians(course["heading_deg"])
    axes.plot(heading_rad, course["speed_kn"], marker, color="white", mec="black", ms=size, label=label)


def _probability_label(limit: float, decade: int) -> str:
    label = f"{min(limit * 10.0**decade, 1):.0e}"
    return f"{label} (limit)" if decade == 0 else label


def _draw_polar(figure: SubFigure, result: Message, limit: float) -> None:
    """Draw the probability of capsize by heading, clockwise from north, with a ring for each speed."""
    axes = figure.add_subplot(projection="polar", theta_direction=-1, theta_offset=math.pi / 2)
    points = result["capsize"]["polar"]
    speeds_kn = np.unique([point["speed_kn"] for point in points])
    edges_kn = np.concatenate([[0], (speeds_kn[1:] + speeds_kn[:-1]) / 2, [speeds_kn[-1] * 1.2]])
    meshes = []
    for point in points:
        ring = int(np.searchsorted(speeds_kn, point["speed_kn"]))
        meshes.append(_draw_cell(axes, point, edges_kn[ring : ring + 2], limit))

    _mark(axes, result, "o", size=9, label="now")
    if result["capsize"]["safer"]:
        _mark(axes, result["capsize"]["safer"], "*", size=15, label="safer")
    axes.set_yticks(speeds_kn, [f"{speed_kn:g} kn" for speed_kn in speeds_kn], size=8)
    axes.grid(visible=False)
    axes.set(title="Capsize in 30 min, by true heading and speed", xlabel=_ZONE_KEY)
    axes.legend(loc="upper left", bbox_to_anchor=(-0.15, 1.05), frameon=False)

    decades = list(range(-_DECADES, _DECADES + 1, 2))
    bar = figure.colorbar(meshes[-1], ax=axes, shrink=0.7, ticks=decades, pad=0.1, extend="both")
    bar.set_ticklabels([_probability_label(limit, decade) for decade in decades])


def _draw_erosion(axes: Axes, basins: Basins, tp_s: float, roll_period_s: float, highest_m: float) -> None:
    """Draw how the basin shrinks with wave height, at periods around the sea's peak and at her own."""
    periods_s = {round(period_s, 1) for period_s in (0.7 * tp_s, tp_s, 1.4 * tp_s, roll_period_s)}
    for period_s in sorted(periods_s):
        erosion = basins.erosion(period_s)
        is_peak = period_s == round(tp_s, 1)
        axes.plot(erosion.heights_m, erosion.shares, label=f"{period_s:g} s", lw=2.2 if is_peak else 1)
    axes.set(
        title="Erosion of the safe basin", xlabel="height of regular beam waves, m", ylabel="share of the calm basin"
    )
    axes.set(xlim=(0, 1.5 * highest_m), ylim=(0, None))
    axes.legend(title="wave period", frameon=False)


def _draw_basins(figure: SubFigure, basins: Basins, tp_s: float, highest_m: float) -> None:
    """Draw the starts from which she survives, in a row of rising waves."""
    heights_m = highest_m * np.array(_BASIN_HEIGHT_FRACTIONS)
    angle_deg, rate_deg_s = np.degrees(basins.model.box)
    extent = (-angle_deg, angle_deg, -rate_deg_s, rate_deg_s)
    colours = ListedColormap(["white", "tab:blue"])
    row = figure.subplots(1, len(heights_m), sharey=True)
    grids = basins.basins(heights_m, tp_s, _BASIN_GRID_POINTS)
    for axes, height_m, is_safe in zip(row, heights_m, grids, strict=True):
        axes.imshow(is_safe, origin="lower", extent=extent, aspect="auto", cmap=colours, vmin=0, vmax=1)
        axes.set(title=f"Safe starts in {height_m:.1f} m waves", xlabel="roll, °")
    row[0].set_ylabel("roll rate, °/s")


def draw_stability(setup: Setup, result: Message, path: Path) -> None:
    """Draw the sheet for a stability study that has a sea state and a polar."""
    basins = Measurer(setup.capsize_settings).basins
    tp_s = result["tp_s"]
    highest_m = result["basin"]["vanishes_at_m"] or result["basin"]["greatest_wave_survived_m"]
    sea = f"Hs {result['hs_m']:g} m, Tp {tp_s:g} s, from {result['waves_from_deg']:03.0f}°"

    figure = Figure(figsize=(13, 10), layout="constrained")
    figure.suptitle(f"{setup.config.vessel.name}: {sea}", size=14, parse_math=False)
    grid = figure.add_gridspec(2, 2, height_ratios=(1.7, 1), width_ratios=(1.25, 1))
    left = figure.add_subfigure(grid[0, 0])
    right = figure.add_subfigure(grid[0, 1])
    lower = figure.add_subfigure(grid[1, :])

    _draw_polar(left, result, setup.config.limits.capsize_probability)
    _draw_erosion(right.add_subplot(), basins, tp_s, result["roll_period_s"], highest_m)
    _draw_basins(lower, basins, tp_s, highest_m)
    figure.savefig(path, dpi=100)
