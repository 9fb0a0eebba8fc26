"""RAO files: Keelwatch's CSV, ShipX/VERES `.re1` and WAMIT `.4`. docs/conventions.md says how they differ."""

import cmath
import csv
import io
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.text_files import find_header, read_table, read_text
from keelwatch.models.numerics.units import GRAVITY_M_S2, KNOT_M_S
from keelwatch.models.ship.response import Raos

AXES = ("speed_kn", "depth_to_draught", "heading_deg", "omega_rad_s")
MODE_UNITS = {"heave": 1.0, "roll": math.radians(1), "pitch": math.radians(1)}
COLUMNS = (*AXES, *(f"{mode}_{part}" for mode in MODE_UNITS for part in ("amp", "phase_deg")))
DEEP_RATIO = 1000.0
"""The depth/draught that stands for deep water in the CSV."""

Node = tuple[float, float, float, float]  # as AXES
Entry = tuple[Node, tuple[complex, complex, complex]]


@dataclass(frozen=True)
class RaoFile:
    """`raos.depths_m` holds depth/draught. A WAMIT file's angles are per unit ULEN until they are scaled."""

    format: str
    raos: Raos
    particulars_m: tuple[float, float, float] | None = None
    """Length, beam and draught, where the file states them."""


def rao_format(text: str) -> str | None:
    lines = text[:20_000].strip().split("\n")
    if find_header(text, AXES):
        return "csv"
    if "MOTION TRANSFER FUNCTIONS" in lines[0]:
        return "veres"
    rows = [line.split() for line in lines[:3]]
    return (
        "wamit" if any(len(row) == 7 and row[2] in tuple("123456") and "E" in row[0].upper() for row in rows) else None
    )


def _csv_entries(path: Path) -> Iterator[Entry]:
    for row in read_table(path, COLUMNS):
        ratio = DEEP_RATIO if row.cells.get(AXES[1], "").lower() == "inf" else row.number(AXES[1], 1)
        node = (
            row.number(AXES[0], 0, 60),
            min(ratio, DEEP_RATIO),
            row.number(AXES[2], -360, 360),
            row.number(AXES[3], 0, 60),
        )
        heave, roll, pitch = (
            cmath.rect(row.number(f"{mode}_amp", 0, 1000) * unit, -math.radians(row.number(f"{mode}_phase_deg")))
            for mode, unit in MODE_UNITS.items()
        )
        yield node, (heave, roll, pitch)


def _veres_entries(numbers: Iterator[float]) -> Iterator[Entry]:
    """x aft, y to starboard, 0° head seas, e^(+iωt); motions and wave phase at a stated point."""
    speeds, headings, frequencies, modes = (int(next(numbers)) for _ in range(4))
    for _ in range(speeds):
        speed_m_s, _sinkage, _trim, aft_m, _height = (next(numbers) for _ in range(5))
        for _ in range(headings):
            heading_deg = next(numbers) + 180
            for _ in range(frequencies):
                omega = next(numbers)
                motion = {int(next(numbers)): complex(next(numbers), -next(numbers)) for _ in range(modes)}
                wave = cmath.exp(-1j * omega**2 / GRAVITY_M_S2 * aft_m * math.cos(math.radians(heading_deg)))
                heave, roll, pitch = motion[3] * wave, -motion[4] * wave, -motion[5] * wave
                yield (speed_m_s / KNOT_M_S, DEEP_RATIO, heading_deg, omega), (heave - aft_m * pitch, roll, pitch)


def _wamit_entries(text: str) -> Iterator[Entry]:
    """Keelwatch's axes and headings, e^(+iωt), and periods in the first column."""
    motions: dict[tuple[float, float], dict[int, complex]] = {}
    for index, line in enumerate(text.strip().split("\n")):
        if line.strip() and not (index == 0 and "WAMIT" in line):
            period_s, heading_deg, mode, _, _, real, imaginary = map(float, line.split())
            if period_s > 0:
                motions.setdefault((period_s, heading_deg), {})[int(mode)] = complex(real, -imaginary)
    for (period_s, heading_deg), motion in motions.items():
        yield (0.0, DEEP_RATIO, heading_deg, math.tau / period_s), (motion[3], motion[4], motion[5])


def _grid(path: Path, entries: list[Entry]) -> Raos:
    """Waves from port are mirrored to starboard. Where both are given, starboard is used."""
    given: dict[Node, tuple[complex, complex, complex]] = {}
    for node, motion in entries:
        if given.setdefault(node, motion) != motion:
            raise InputError(f"{path}: has two different rows for {_describe(node)}. Keep one")
    table: dict[Node, tuple[complex, complex, complex]] = {}
    for (speed, ratio, heading_deg, omega), (heave, roll, pitch) in sorted(given.items(), key=lambda e: e[0][2] % 360):
        heading_deg = round(heading_deg % 360, 6)
        folded = speed, ratio, min(heading_deg, 360 - heading_deg), omega
        table.setdefault(folded, (heave, -roll if heading_deg > 180 else roll, pitch))
    speeds, ratios, headings, omegas = axes = [np.unique([node[axis] for node in table]) for axis in range(4)]
    for node in product(speeds, ratios, headings, omegas):
        if node not in table:
            raise InputError(f"{path}: has no row for {_describe(node)}. Give every combination of the four")
    if headings[0] > 15 or headings[-1] < 165 or np.diff(headings).max() > 90:
        raise InputError(f"{path}: does not cover all wave headings. Give 0° to 180°, in steps of 90° or less")
    if len(omegas) < 2:
        raise InputError(f"{path}: has one frequency. Give a range that covers the waves she will meet")
    values = np.array([table[node] for node in product(speeds, ratios, headings, omegas)])
    if not (np.isfinite(values).all() and all(np.isfinite(axis).all() for axis in axes)):
        raise InputError(f"{path}: holds a value that is not a number. Export it again")
    heave, roll, pitch = values.reshape(*map(len, axes), 3).transpose(4, 1, 0, 2, 3)
    return Raos(ratios, speeds * KNOT_M_S, np.radians(headings), omegas, heave, roll, pitch)


def _describe(node: Node) -> str:
    return ", ".join(f"{axis} {value:g}" for axis, value in zip(AXES, node, strict=True))


def read_raos(path: Path) -> RaoFile:
    text = read_text(path)
    kind = rao_format(text) or "csv"
    if kind == "csv":
        return RaoFile(kind, _grid(path, list(_csv_entries(path))))
    try:
        if kind == "wamit":
            return RaoFile(kind, _grid(path, list(_wamit_entries(text))))
        numbers = [float(word) for line in text.split("\n")[6:] for word in line.split()]
        return RaoFile(kind, _grid(path, list(_veres_entries(iter(numbers[7:])))), (numbers[2], numbers[3], numbers[4]))
    except (ValueError, KeyError, IndexError, RuntimeError, OverflowError):
        raise InputError(
            f"{path}: looks like {kind.upper()} output, but is cut short or lacks heave, roll or pitch. Export it again"
        ) from None


def raos_as_csv(raos: Raos, draught_m: float) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    ratios = np.minimum(raos.depths_m / draught_m, DEEP_RATIO)
    depth, speed, heading, omega = np.meshgrid(
        ratios, raos.speeds_m_s, raos.headings_rad, raos.omega_rad_s, indexing="ij"
    )
    columns = [speed / KNOT_M_S, depth, np.degrees(heading), omega]
    for table, unit in zip((raos.heave, raos.roll, raos.pitch), MODE_UNITS.values(), strict=True):
        columns += [np.abs(table) / unit, 0.0 - np.angle(table, deg=True)]
    writer.writerows([f"{value:.6g}" for value in row] for row in np.stack(columns, axis=-1).reshape(-1, len(COLUMNS)))
    return text.getvalue()
