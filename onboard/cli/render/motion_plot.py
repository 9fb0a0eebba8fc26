"""A run of the six-degree simulator, plotted against time."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from keelwatch.models.numerics.units import KNOT_M_S, Floats
from keelwatch.models.simulator.run import History, Model, Run


def _panels(history: History, has_well: bool) -> dict[str, dict[str, Floats]]:
    """Return the curves of each panel, by the label of its axis and then by their own."""
    yaw_rad = np.unwrap(history["yaw_rad"])
    panels = {
        "wave, heave, m": {"wave": history["wave_m"], "heave": history["heave_m"]},
        "roll, °": {"": np.degrees(np.unwrap(history["roll_rad"]))},
        "pitch, yaw, °": {"pitch": np.degrees(history["pitch_rad"]), "yaw": np.degrees(yaw_rad[0] - yaw_rad)},
        "speed, kn": {"": history["speed_m_s"] / KNOT_M_S},
        "sea over deck, m": {"port": history["over_port_m"], "starboard": history["over_starboard_m"]},
    }
    if has_well:
        panels["water on deck, m³"] = {"": history["water_m3"]}
    return panels


def draw_history(path: Path, title: str, model: Model, run: Run) -> None:
    """Plot her motions and the water on deck throughout a run."""
    times_s = run.history["time_s"]
    panels = _panels(run.history, has_well=bool(model.ship.well))
    figure = Figure(figsize=(12, 10), layout="constrained")
    column = figure.subplots(len(panels), sharex=True)
    for axes, (label, curves) in zip(column, panels.items(), strict=True):
        for name, values in curves.items():
            axes.plot(times_s, values, lw=0.7, label=name)
        axes.axvspan(0, run.settled_s, color="0.92", zorder=0)
        axes.set(ylabel=label, xlim=(0, times_s[-1]))
        if len(curves) > 1:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    column[-1].set_xlabel("time, s; the waves build up in the grey part")
    figure.suptitle(title, parse_math=False)
    figure.savefig(path, dpi=100)
