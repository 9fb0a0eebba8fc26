"""RAO files: Keelwatch's CSV, ShipX/VERES `.re1` and WAMIT `.4`. docs/conventions.md says how their axes differ."""

import cmath
import csv
import io
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.ship.rao_grid import RaoEntry, RaoMotions, RaoNode, to_grid
from keelwatch.drivers.files.text_files import Row, find_header, read_table, read_text
from keelwatch.models.numerics.units import GRAVITY_M_S2, KNOT_M_S
from keelwatch.models.ship.response import Raos

AXES = RaoNode._fields
COLUMNS = (*AXES, "heave_amp", "heave_phase_deg", "roll_amp", "roll_phase_deg", "pitch_amp", "pitch_phase_deg")

DEEP_RATIO = 1000.0
"""The depth/draught that stands for deep water."""

_CSV_UNITS = {"heave": 1.0, "roll": math.radians(1), "pitch": math.radians(1)}

# Both VERES and WAMIT number the six modes of motion from 1.
_HEAVE = 3
_ROLL = 4
_PITCH = 5

_VERES_TITLE_LINES = 6
_VERES_PARTICULARS = 7  # density, gravity, length, beam, draught and the two coordinates of the centre of gravity


@dataclass(frozen=True)
class RaoFile:
    """RAOs as their file gives them."""

    format: str
    raos: Raos
    """Its `depths_m` holds depth/draught. A WAMIT file's angles are per unit ULEN until they are scaled."""
    particulars_m: tuple[float, float, float] | None = None
    """Length, beam and draught, where the file states them."""


def _csv_node(row: Row) -> RaoNode:
    if row.cells.get("depth_to_draught", "").lower() == "inf":
        depth_to_draught = DEEP_RATIO
    else:
        depth_to_draught = min(row.number("depth_to_draught", 1), DEEP_RATIO)
    return RaoNode(
        speed_kn=row.number("speed_kn", 0, 60),
        depth_to_draught=depth_to_draught,
        heading_deg=row.number("heading_deg", -360, 360),
        omega_rad_s=row.number("omega_rad_s", 0, 60),
    )


def _csv_motion(row: Row, mode: str) -> complex:
    """Return the complex amplitude of a mode. The CSV's phase is a lead, so its sign changes."""
    amplitude = row.number(f"{mode}_amp", 0, 1000) * _CSV_UNITS[mode]
    lead_rad = math.radians(row.number(f"{mode}_phase_deg"))
    return cmath.rect(amplitude, -lead_rad)


def _read_csv(path: Path) -> RaoFile:
    entries = []
    for row in read_table(path, COLUMNS):
        node = _csv_node(row)
        motions = RaoMotions(_csv_motion(row, "heave"), _csv_motion(row, "roll"), _csv_motion(row, "pitch"))
        entries.append((node, motions))
    return RaoFile("csv", to_grid(path, entries))


def _take(numbers: Iterator[float], count: int) -> list[float]:
    """Return the next few numbers. Raise StopIteration if there are too few."""
    return [next(numbers) for _ in range(count)]


def _veres_modes(numbers: Iterator[float], mode_count: int) -> dict[int, complex]:
    """Take the amplitude of each mode. They are conjugated, because VERES's time factor is e^(+iωt)."""
    amplitudes = {}
    for _ in range(mode_count):
        mode, real, imaginary = _take(numbers, 3)
        amplitudes[int(mode)] = complex(real, -imaginary)
    return amplitudes


def _veres_motions(amplitudes: dict[int, complex], node: RaoNode, aft_m: float) -> RaoMotions:
    """Return the motions of midships, against the wave there, from those of a point `aft_m` aft of it.

    VERES has x aft and y to starboard, so roll and pitch change sign.
    """
    along_ship = math.cos(math.radians(node.heading_deg))
    wave_at_point = cmath.exp(-1j * node.omega_rad_s**2 / GRAVITY_M_S2 * aft_m * along_ship)
    heave = amplitudes[_HEAVE] * wave_at_point
    roll = -amplitudes[_ROLL] * wave_at_point
    pitch = -amplitudes[_PITCH] * wave_at_point
    return RaoMotions(heave - aft_m * pitch, roll, pitch)


def _veres_entries(numbers: Iterator[float]) -> list[RaoEntry]:
    """Return the entries in the numbers that follow the particulars."""
    entries = []
    speed_count, heading_count, frequency_count, mode_count = map(int, _take(numbers, 4))
    for _ in range(speed_count):
        speed_m_s, _sinkage, _trim, aft_m, _height = _take(numbers, 5)
        for _ in range(heading_count):
            heading_deg = next(numbers) + 180  # its 0° is head seas
            for _ in range(frequency_count):
                node = RaoNode(speed_m_s / KNOT_M_S, DEEP_RATIO, heading_deg, omega_rad_s=next(numbers))
                amplitudes = _veres_modes(numbers, mode_count)
                entries.append((node, _veres_motions(amplitudes, node, aft_m)))
    return entries


def _read_veres(path: Path, text: str) -> RaoFile:
    lines = text.split("\n")[_VERES_TITLE_LINES:]
    numbers = iter([float(word) for line in lines for word in line.split()])
    _density, _gravity, length_m, beam_m, draught_m, *_ = _take(numbers, _VERES_PARTICULARS)
    return RaoFile("veres", to_grid(path, _veres_entries(numbers)), (length_m, beam_m, draught_m))


def _read_wamit(path: Path, text: str) -> RaoFile:
    """Read a WAMIT file. It has Keelwatch's axes and headings, but periods, and a time factor of e^(+iωt)."""
    lines = text.strip().split("\n")
    if "WAMIT" in lines[0]:
        del lines[0]
    amplitudes_by_wave: dict[tuple[float, float], dict[int, complex]] = {}
    for line in lines:
        if not line.strip():
            continue
        period_s, heading_deg, mode, _modulus, _phase, real, imaginary = map(float, line.split())
        if period_s > 0:  # the others stand for zero and infinite frequency
            amplitudes = amplitudes_by_wave.setdefault((period_s, heading_deg), {})
            amplitudes[int(mode)] = complex(real, -imaginary)
    entries = []
    for (period_s, heading_deg), amplitudes in amplitudes_by_wave.items():
        node = RaoNode(0.0, DEEP_RATIO, heading_deg, math.tau / period_s)
        entries.append((node, RaoMotions(amplitudes[_HEAVE], amplitudes[_ROLL], amplitudes[_PITCH])))
    return RaoFile("wamit", to_grid(path, entries))


def _is_wamit_row(line: str) -> bool:
    """Return whether a line has seven words, of which the first has an exponent and the third is a mode."""
    words = line.split()
    return len(words) == 7 and "E" in words[0].upper() and words[2] in ("1", "2", "3", "4", "5", "6")


def rao_format(text: str) -> str | None:
    """Return "csv", "veres" or "wamit" for the start of a file, or None if it is none of them."""
    if find_header(text, AXES):
        return "csv"
    first_lines = text[:20_000].strip().split("\n")[:3]
    if "MOTION TRANSFER FUNCTIONS" in first_lines[0]:
        return "veres"
    if any(_is_wamit_row(line) for line in first_lines):
        return "wamit"
    return None


_PROGRAM_READERS = {"veres": _read_veres, "wamit": _read_wamit}


def read_raos(path: Path) -> RaoFile:
    """Read RAOs in any of the formats. A file of no known format gets the error of a CSV, which names the columns."""
    text = read_text(path)
    format_name = rao_format(text)
    if format_name is None or format_name == "csv":
        return _read_csv(path)
    try:
        return _PROGRAM_READERS[format_name](path, text)
    except (ValueError, LookupError, StopIteration, OverflowError):
        raise InputError(
            f"{path}: looks like {format_name.upper()} output, but is cut short or lacks heave, roll or pitch. "
            "Export it again"
        ) from None


def raos_as_csv(raos: Raos, draught_m: float) -> str:
    """Return RAOs as the text of Keelwatch's CSV, to six significant figures."""
    depth_ratios = np.minimum(raos.depths_m / draught_m, DEEP_RATIO)
    depth_ratio, speed_m_s, heading_rad, omega_rad_s = np.meshgrid(
        depth_ratios, raos.speeds_m_s, raos.headings_rad, raos.omega_rad_s, indexing="ij"
    )
    columns = [speed_m_s / KNOT_M_S, depth_ratio, np.degrees(heading_rad), omega_rad_s]
    for amplitudes, unit in zip((raos.heave, raos.roll, raos.pitch), _CSV_UNITS.values(), strict=True):
        columns.append(np.abs(amplitudes) / unit)
        columns.append(0.0 - np.angle(amplitudes, deg=True))  # a bare minus would write a zero as -0
    rows = np.stack(columns, axis=-1).reshape(-1, len(COLUMNS))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    writer.writerows([f"{value:.6g}" for value in row] for row in rows)
    return text.getvalue()
