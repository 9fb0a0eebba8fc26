"""One sheet with the hull, the GZ curve and the RAOs, for a naval architect to check."""

import math
import textwrap
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.models.ship.response import Raos
from keelwatch.models.waves.dispersion import wave_number
from keelwatch.onboard.setup.setup import Setup

_INK, _WATER, _MARK = "0.2", "tab:blue", "tab:red"
_HEADINGS = {18: "180° head", 13: "130° bow", 9: "90° beam", 5: "50° quarter", 0: "0° following"}


def _body_plan(axes: Axes, setup: Setup) -> None:
    hull = setup.hull
    for station in range(0, len(hull.x_m), max(len(hull.x_m) // 21, 1)):
        side = 1 if hull.x_m[station] >= 0 else -1
        axes.plot(
            side * np.append(0, hull.half_breadth_m[station]),
            np.append(hull.z_m[station, 0], hull.z_m[station]),
            _INK,
            lw=0.6,
        )
    axes.axhline(0, color=_WATER, lw=0.8)
    axes.set(title="Body plan (aft left, forward right)", xlabel="m", ylabel="m above the waterline")
    axes.set_aspect("equal", adjustable="datalim")


def _plan(axes: Axes, setup: Setup) -> None:
    hull, ship, vessel = setup.hull, setup.ship, setup.config.vessel
    for share in (0.95, 0.7, 0.35, 0.0):
        half_m = hull.half_breadth_at(-share * ship.particulars.draught_m)
        axes.plot(hull.x_m, np.column_stack([half_m, -half_m]), color=_INK if share else _WATER, lw=0.7)
    axes.plot(*np.array([(p.forward_m, p.port_m) for p in ship.keel_points]).T, "o", color=_MARK, label="keel points")
    for name, marker in (("antenna", "^"), ("transducer", "v"), ("motion_sensor", "s")):
        if spot := getattr(vessel, name):
            axes.plot(spot.forward_m, spot.port_m, marker, label=name.replace("_", " "))
    axes.set(title="Waterlines", xlabel="m forward of midships", ylabel="m to port")
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(loc="upper center", ncols=4, frameon=False)


def _gz(axes: Axes, setup: Setup) -> None:
    ship, errors = setup.ship, setup.errors
    heel_deg, sin = np.degrees(ship.gz.heel_rad), np.sin(ship.gz.heel_rad)
    error_m = np.hypot(errors.gm_m * sin, errors.gz_m * (sin / math.sin(math.radians(40))) ** 3)
    axes.fill_between(
        heel_deg, ship.gz.gz_m - error_m, ship.gz.gz_m + error_m, color="0.88", label="± 1 standard deviation"
    )
    axes.plot(heel_deg, ship.gz.gz_m, _INK, label=f"GZ, with GM {ship.gm_m:g} m")
    axes.axvline(math.degrees(ship.failure_rad), color=_MARK, ls="--", lw=1, label="counts as capsize")
    axes.axhline(0, color="0.5", lw=0.6)
    axes.set(title="Righting lever", xlabel="heel, °", ylabel="m", xlim=(0, heel_deg[-1]))
    axes.legend(frameon=False)


def _raos(row: list[Axes], setup: Setup, raos: Raos, depth: int, speed: int) -> None:
    ship, depth_m = setup.ship, float(raos.depths_m[depth])
    water = "deep water" if math.isinf(depth_m) else f"depth/draught {depth_m / ship.particulars.draught_m:.2f}"
    shown = wave_number(raos.omega_rad_s, math.inf) * ship.particulars.beam_m < 8
    modes = (
        ("Heave", raos.heave, 1.0, "m/m"),
        ("Roll", raos.roll, math.degrees(1), "°/m"),
        ("Pitch", raos.pitch, math.degrees(1), "°/m"),
    )
    for axes, (name, table, factor, unit) in zip(row, modes, strict=True):
        for heading, label in _HEADINGS.items():
            axes.plot(
                raos.omega_rad_s[shown], factor * np.abs(table[depth, speed, heading, shown]), label=label, lw=1.1
            )
        axes.set(
            title=f"{name}: {water}, {raos.speeds_m_s[speed] / KNOT_M_S:.0f} kn",
            xlabel="wave frequency, rad/s",
            ylabel=unit,
        )
        axes.set_ylim(bottom=0)
    row[0].legend(frameon=False)


def draw_report(setup: Setup, path: Path) -> None:
    ship, found, raos = setup.ship, setup.findings, setup.ship.raos(roll_step=0.005)
    figure = Figure(figsize=(14, 15), layout="constrained")
    grid = figure.add_gridspec(4, 3, height_ratios=(1, 1, 1, 1.1))
    main = ship.particulars
    size = f"{main.length_m:g} × {main.beam_m:g} × {main.draught_m:g} m, Cb {main.block_coefficient:g}"
    figure.suptitle(
        f"{setup.config.vessel.name}: {size}, roll period {ship.roll_period_s:.1f} s", size=14, parse_math=False
    )
    for column, draw in enumerate((_body_plan, _plan, _gz)):
        draw(figure.add_subplot(grid[0, column]), setup)
    cruising = int(np.argmin(np.abs(raos.speeds_m_s - 0.6 * setup.handling.most_m_s)))
    shallow = int(np.argmin(np.abs(np.minimum(raos.depths_m, 1e6) - 1.2 * ship.particulars.draught_m)))
    for row, (depth, speed) in enumerate(((-1, 0), (shallow, cruising)), start=1):
        _raos([figure.add_subplot(grid[row, column]) for column in range(3)], setup, raos, depth, speed)

    lines = (
        [f"Warning: {text}" for text in found.warnings]
        + found.stability_notes
        + [f"Assumed {text}" for text in found.assumptions]
    )
    lines = [part for line in lines for part in textwrap.wrap(line, 105, subsequent_indent="    ")]
    notes = figure.add_subplot(grid[3, :])
    notes.set_axis_off()
    half = math.ceil(len(lines) / 2)
    for left, column_lines in ((0.0, lines[:half]), (0.51, lines[half:])):
        notes.text(
            left, 1, "\n".join(column_lines), va="top", size=8.5, linespacing=1.5, parse_math=False, in_layout=False
        )
    figure.savefig(path, dpi=110)
