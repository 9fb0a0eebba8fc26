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

_INK_COLOUR = "0.2"
_WATER_COLOUR = "tab:blue"
_MARK_COLOUR = "tab:red"
_STATIONS = 21
"""About as many as a body plan usually has."""
_WATERLINE_DRAUGHT_FRACTIONS = (0.95, 0.7, 0.35, 0.0)
_HEADING_LABELS = {18: "180° head", 13: "130° bow", 9: "90° beam", 5: "50° quarter", 0: "0° following"}
"""By the index of the heading in the RAOs, which have one every 10°."""
_GREATEST_SHOWN_WAVE_NUMBER_TIMES_BEAM = 8
_GZ_ERROR_STATED_AT_RAD = math.radians(40)
_CRUISING_SPEED_FRACTION = 0.6
_SHALLOW_DEPTH_TO_DRAUGHT = 1.2
_NOTE_WIDTH = 105


def _draw_body_plan(axes: Axes, setup: Setup) -> None:
    hull = setup.hull
    step = max(len(hull.x_m) // _STATIONS, 1)
    for station in range(0, len(hull.x_m), step):
        side = 1 if hull.x_m[station] >= 0 else -1
        # Each section starts from the centreline.
        across_m = side * np.append(0, hull.half_breadth_m[station])
        up_m = np.append(hull.z_m[station, 0], hull.z_m[station])
        axes.plot(across_m, up_m, _INK_COLOUR, lw=0.6)
    axes.axhline(0, color=_WATER_COLOUR, lw=0.8)
    axes.set(title="Body plan (aft left, forward right)", xlabel="m", ylabel="m above the waterline")
    axes.set_aspect("equal", adjustable="datalim")


def _draw_waterlines(axes: Axes, setup: Setup) -> None:
    """Draw her from above, with the keel points and the sensors."""
    ship = setup.ship
    vessel = setup.config.vessel
    for fraction in _WATERLINE_DRAUGHT_FRACTIONS:
        half_breadth_m = setup.hull.half_breadth_at(-fraction * ship.particulars.draught_m)
        colour = _INK_COLOUR if fraction else _WATER_COLOUR
        axes.plot(setup.hull.x_m, np.column_stack([half_breadth_m, -half_breadth_m]), color=colour, lw=0.7)

    forward_m = [point.forward_m for point in ship.keel_points]
    port_m = [point.port_m for point in ship.keel_points]
    axes.plot(forward_m, port_m, "o", color=_MARK_COLOUR, label="keel points")
    sensors = (
        ("antenna", "^", vessel.antenna),
        ("transducer", "v", vessel.transducer),
        ("motion sensor", "s", vessel.motion_sensor),
    )
    for label, marker, spot in sensors:
        if spot:
            axes.plot(spot.forward_m, spot.port_m, marker, label=label)
    axes.set(title="Waterlines", xlabel="m forward of midships", ylabel="m to port")
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(loc="upper center", ncols=4, frameon=False)


def _draw_gz(axes: Axes, setup: Setup) -> None:
    """Draw the GZ curve within the band of its two errors: that of GM, and that of the curve's shape."""
    ship = setup.ship
    gz_m = ship.gz.gz_m
    heel_deg = np.degrees(ship.gz.heel_rad)
    sine = np.sin(ship.gz.heel_rad)
    shape_error_m = setup.errors.gz_m * (sine / math.sin(_GZ_ERROR_STATED_AT_RAD)) ** 3
    error_m = np.hypot(setup.errors.gm_m * sine, shape_error_m)

    axes.fill_between(heel_deg, gz_m - error_m, gz_m + error_m, color="0.88", label="± 1 standard deviation")
    axes.plot(heel_deg, gz_m, _INK_COLOUR, label=f"GZ, with GM {ship.gm_m:g} m")
    axes.axvline(math.degrees(ship.failure_rad), color=_MARK_COLOUR, ls="--", lw=1, label="counts as capsize")
    axes.axhline(0, color="0.5", lw=0.6)
    axes.set(title="Righting lever", xlabel="heel, °", ylabel="m", xlim=(0, heel_deg[-1]))
    axes.legend(frameon=False)


def _draw_raos(row: list[Axes], setup: Setup, raos: Raos, depth_index: int, speed_index: int) -> None:
    """Draw heave, roll and pitch side by side, for one depth and speed."""
    particulars = setup.ship.particulars
    depth_m = float(raos.depths_m[depth_index])
    water = "deep water" if math.isinf(depth_m) else f"depth/draught {depth_m / particulars.draught_m:.2f}"
    speed_kn = raos.speeds_m_s[speed_index] / KNOT_M_S
    is_shown = wave_number(raos.omega_rad_s, math.inf) * particulars.beam_m < _GREATEST_SHOWN_WAVE_NUMBER_TIMES_BEAM
    modes = (
        ("Heave", raos.heave, 1.0, "m/m"),
        ("Roll", raos.roll, math.degrees(1), "°/m"),
        ("Pitch", raos.pitch, math.degrees(1), "°/m"),
    )
    for axes, (name, table, factor, unit) in zip(row, modes, strict=True):
        for heading_index, label in _HEADING_LABELS.items():
            amplitudes = factor * np.abs(table[depth_index, speed_index, heading_index, is_shown])
            axes.plot(raos.omega_rad_s[is_shown], amplitudes, label=label, lw=1.1)
        axes.set(title=f"{name}: {water}, {speed_kn:.0f} kn", xlabel="wave frequency, rad/s", ylabel=unit)
        axes.set_ylim(bottom=0)
    row[0].legend(frameon=False)


def _shallow_cruising_indices(setup: Setup, raos: Raos) -> tuple[int, int]:
    """Return the indices of the depth and the speed in the RAOs that are nearest to a passage in a channel."""
    shallow_m = _SHALLOW_DEPTH_TO_DRAUGHT * setup.ship.particulars.draught_m
    cruising_m_s = _CRUISING_SPEED_FRACTION * setup.handling.most_m_s
    depth_index = np.argmin(np.abs(raos.depths_m - shallow_m))
    speed_index = np.argmin(np.abs(raos.speeds_m_s - cruising_m_s))
    return int(depth_index), int(speed_index)


def _write_findings(axes: Axes, setup: Setup) -> None:
    """Write the warnings, notes and assumptions in two columns."""
    findings = setup.findings
    sentences = [f"Warning: {text}" for text in findings.warnings]
    sentences += findings.stability_notes
    sentences += [f"Assumed {text}" for text in findings.assumptions]
    lines = [line for text in sentences for line in textwrap.wrap(text, _NOTE_WIDTH, subsequent_indent="    ")]
    half = math.ceil(len(lines) / 2)
    axes.set_axis_off()
    for left, column in ((0.0, lines[:half]), (0.51, lines[half:])):
        axes.text(left, 1, "\n".join(column), va="top", size=8.5, linespacing=1.5, parse_math=False, in_layout=False)


def _title(setup: Setup) -> str:
    main = setup.ship.particulars
    size = f"{main.length_m:g} × {main.beam_m:g} × {main.draught_m:g} m, Cb {main.block_coefficient:g}"
    return f"{setup.config.vessel.name}: {size}, roll period {setup.ship.roll_period_s:.1f} s"


def draw_report(setup: Setup, path: Path) -> None:
    """Draw the sheet, in the format that the path's ending names."""
    figure = Figure(figsize=(14, 15), layout="constrained")
    grid = figure.add_gridspec(4, 3, height_ratios=(1, 1, 1, 1.1))
    figure.suptitle(_title(setup), size=14, parse_math=False)

    _draw_body_plan(figure.add_subplot(grid[0, 0]), setup)
    _draw_waterlines(figure.add_subplot(grid[0, 1]), setup)
    _draw_gz(figure.add_subplot(grid[0, 2]), setup)

    raos = setup.ship.raos(roll_step=0.005)
    deep_row = [figure.add_subplot(grid[1, column]) for column in range(3)]
    _draw_raos(deep_row, setup, raos, depth_index=-1, speed_index=0)
    shallow_row = [figure.add_subplot(grid[2, column]) for column in range(3)]
    _draw_raos(shallow_row, setup, raos, *_shallow_cruising_indices(setup, raos))

    _write_findings(figure.add_subplot(grid[3, :]), setup)
    figure.savefig(path, dpi=110)
