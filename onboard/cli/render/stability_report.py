"""One sheet with the polar of capsize risk and the safe basins."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure, SubFigure

from keelwatch.drivers.json_text import Message
from keelwatch.models.capsize.basin import Basins
from keelwatch.models.capsize.refuge import POLAR_STEP_RAD
from keelwatch.onboard.advice.capsize.measures import Measurer
from keelwatch.onboard.setup.setup import Setup

_LETTERS = {
    "surf_riding": "B",
    "successive_high_waves": "H",
    "loss_on_crest": "C",
    "synchronous_roll": "S",
    "parametric_roll": "P",
}
_KEY = "B broaching, H high waves in succession, C loss on a crest\nS synchronous roll, P parametric roll"


def _polar(figure: SubFigure, result: Message, limit: float) -> None:
    points, axes = (
        result["capsize"]["polar"],
        figure.add_subplot(projection="polar", theta_direction=-1, theta_offset=math.pi / 2),
    )
    knots = np.unique([point["speed_kn"] for point in points])
    edges = np.concatenate([[0], (knots[1:] + knots[:-1]) / 2, [knots[-1] * 1.2]])
    for point in points:
        ring, heading_rad = int(np.searchsorted(knots, point["speed_kn"])), math.radians(point["heading_deg"])
        arc = heading_rad + POLAR_STEP_RAD * np.linspace(-0.5, 0.5, 9)
        colours = np.full((1, 8), math.log10(point["probability"] / limit))
        mesh = axes.pcolormesh(arc, edges[ring : ring + 2], colours, cmap="RdYlBu_r", vmin=-4, vmax=4)
        letters = "".join(_LETTERS[zone] for zone in point["zones"])
        axes.text(heading_rad, 0.4 * edges[ring] + 0.6 * edges[ring + 1], letters, ha="center", va="center", size=8)
    axes.plot(
        math.radians(result["heading_deg"]), result["speed_kn"], "o", color="white", mec="black", ms=9, label="now"
    )
    if safer := result["capsize"]["safer"]:
        axes.plot(
            math.radians(safer["heading_deg"]), safer["speed_kn"], "*", color="white", mec="black", ms=15, label="safer"
        )
    axes.set_yticks(knots, [f"{knot:g} kn" for knot in knots], size=8)
    axes.grid(visible=False)
    axes.set(title="Capsize in 30 min, by true heading and speed", xlabel=_KEY)
    axes.legend(loc="upper left", bbox_to_anchor=(-0.15, 1.05), frameon=False)
    ticks = np.arange(-4, 5, 2)
    bar = figure.colorbar(mesh, ax=axes, shrink=0.7, ticks=ticks, pad=0.1, extend="both")
    bar.set_ticklabels([f"{min(limit * 10.0**tick, 1):.0e}" + " (limit)" * (not tick) for tick in ticks.tolist()])


def _erosion(axes: Axes, basins: Basins, tp_s: float, roll_period_s: float, highest_m: float) -> None:
    for period_s in sorted({round(each, 1) for each in (0.7 * tp_s, tp_s, 1.4 * tp_s, roll_period_s)}):
        erosion = basins.erosion(period_s)
        axes.plot(
            erosion.heights_m, erosion.shares, label=f"{period_s:g} s", lw=2.2 if period_s == round(tp_s, 1) else 1
        )
    axes.set(
        title="Erosion of the safe basin", xlabel="height of regular beam waves, m", ylabel="share of the calm basin"
    )
    axes.set(xlim=(0, 1.5 * highest_m), ylim=(0, None))
    axes.legend(title="wave period", frameon=False)


def draw_stability(setup: Setup, result: Message, path: Path) -> None:
    basins, tp_s, basin = Measurer(setup).basins, result["tp_s"], result["basin"]
    figure = Figure(figsize=(13, 10), layout="constrained")
    title = (
        f"{setup.config.vessel.name}: Hs {result['hs_m']:g} m, Tp {tp_s:g} s, from {result['waves_from_deg']:03.0f}°"
    )
    figure.suptitle(title, size=14, parse_math=False)
    grid = figure.add_gridspec(2, 2, height_ratios=(1.7, 1), width_ratios=(1.25, 1))
    left, right, lower = (figure.add_subfigure(place) for place in (grid[0, 0], grid[0, 1], grid[1, :]))
    _polar(left, result, setup.config.limits.capsize_probability)
    highest_m = basin["vanishes_at_m"] or basin["greatest_wave_survived_m"]
    _erosion(right.add_subplot(), basins, tp_s, result["roll_period_s"], highest_m)

    heights_m, (angle_deg, rate_deg_s) = highest_m * np.array([0, 0.3, 0.6, 0.85]), np.degrees(basins.model.box)
    row = lower.subplots(1, len(heights_m), sharey=True)
    for axes, height_m, safe in zip(row, heights_m, basins.basins(heights_m, tp_s, 160), strict=True):
        extent = -angle_deg, angle_deg, -rate_deg_s, rate_deg_s
        axes.imshow(
            safe,
            origin="lower",
            extent=extent,
            aspect="auto",
            cmap=ListedColormap(["white", "tab:blue"]),
            vmin=0,
            vmax=1,
        )
        axes.set(title=f"Safe starts in {height_m:.1f} m waves", xlabel="roll, °")
    row[0].set_ylabel("roll rate, °/s")
    figure.savefig(path, dpi=100)
