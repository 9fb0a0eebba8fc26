"""The results of motions, as lines, JSON and CSV."""

import csv
from dataclasses import asdict, astuple, fields
from pathlib import Path

import numpy as np

from keelwatch.drivers.json_text import Message
from keelwatch.models.numerics.units import KNOT_M_S, Floats
from keelwatch.models.simulator.run import History
from keelwatch.onboard.cli.results.motions import CaseFigures
from keelwatch.onboard.messages.schema import SCHEMA

_HEADERS = (
    "Case",
    "KG m",
    "Hs m",
    "Tp s",
    "Waves °",
    "Roll RMS °",
    "Roll °",
    "Over deck m",
    "Water m³",
    "Capsizes",
)
_LEAST_COLUMN_WIDTH = 5


def motions_message(table: list[CaseFigures]) -> Message:
    """Return what `motions --json` prints."""
    return {"schema": SCHEMA, "cases": [asdict(row) for row in table]}


def _cells(row: CaseFigures) -> list[str]:
    figures = (
        row.case,
        row.kg_m,
        row.hs_m,
        row.tp_s,
        row.wave_heading_deg,
        row.roll_std_deg,
        row.extreme_roll_deg,
        row.extreme_over_deck_m,
        row.extreme_water_m3,
    )
    cells = ["-" if figure is None else f"{figure:g}" for figure in figures]
    return [*cells, f"{row.capsizes} of {row.runs}"]


def motions_lines(table: list[CaseFigures]) -> list[str]:
    """Return what `motions` prints."""
    widths = [max(len(header), _LEAST_COLUMN_WIDTH) for header in _HEADERS]
    lines = []
    for cells in (_HEADERS, *map(_cells, table)):
        lines.append("  ".join(cell.rjust(width) for cell, width in zip(cells, widths, strict=True)))
    return [*lines, "Roll, over deck and water are the extremes in three hours. None is given after a capsize."]


def case_title(vessel_name: str, row: CaseFigures) -> str:
    """Return the title of a case's pictures."""
    return (
        f"{vessel_name}: KG {row.kg_m:g} m, Hs {row.hs_m:g} m, Tp {row.tp_s:g} s, "
        f"wave heading {row.wave_heading_deg:g}°, {row.speed_kn:g} kn"
    )


def write_table(path: Path, table: list[CaseFigures]) -> None:
    """Write every figure of every case as CSV."""
    with path.open("w", newline="", encoding="ascii") as file:
        writer = csv.writer(file)
        writer.writerow(field.name for field in fields(CaseFigures))
        writer.writerows(astuple(row) for row in table)


def _in_bridge_units(name: str, values: Floats) -> tuple[str, Floats]:
    """Return the name and values of a column of a history, in degrees and knots and with a compass heading."""
    if name == "yaw_rad":
        return "heading_deg", -np.degrees(values) % 360
    if name == "speed_m_s":
        return "speed_kn", values / KNOT_M_S
    if "_rad" in name:
        return name.replace("_rad", "_deg"), np.degrees(values)
    return name, values


def write_history(path: Path, history: History) -> None:
    """Write each step of one run as CSV."""
    columns = dict(_in_bridge_units(name, history[name]) for name in history.dtype.names or ())
    rows = np.column_stack(list(columns.values()))
    np.savetxt(path, rows, fmt="%.3f", delimiter=",", header=",".join(columns), comments="")
