"""Hull meshes as triangles: STL, OBJ and WAMIT GDF."""

import io
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.access import read_bytes
from keelwatch.drivers.files.text_files import decode_text
from keelwatch.models.numerics.units import Floats

_GDF_HEADER = re.compile(
    r"[^\n]*\n\s*[\d.Ee+-]+[ \t,]+[\d.Ee+-]+[^\n]*\n\s*([01])[ \t,]+([01])\b[^\n]*\n\s*(\d+)\b[^\n]*\n"
)


@dataclass(frozen=True, eq=False)
class MeshFile:
    format: str
    triangles: Floats
    """[triangle, corner, xyz], in the file's own units and axes."""


def mesh_format(data: bytes) -> str | None:
    if len(data) >= 84 and len(data) == 84 + 50 * int.from_bytes(data[80:84], "little"):
        return "stl"
    text = decode_text(data[:200_000])
    if re.search(r"^\s*facet\s+normal", text, re.MULTILINE | re.IGNORECASE):
        return "stl"
    if re.search(r"^v\s+[-+.\d]", text, re.MULTILINE):
        return "obj"
    return "gdf" if _GDF_HEADER.match(text) else None


def _gdf_triangles(text: str) -> Floats:
    header = _GDF_HEADER.match(text)
    assert header
    count = int(header[3])
    numbers = text[header.end() :].upper().replace("D", "E").replace(",", " ").split()[: 12 * count]
    quads = np.array(numbers, dtype=float).reshape(count, 4, 3)
    triangles = np.concatenate([quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]])
    for axis in (0, 1):
        if header[axis + 1] == "1":
            triangles = np.concatenate([triangles, triangles * np.where(np.arange(3) == axis, -1, 1)])
    return triangles


def _trimesh_triangles(data: bytes, kind: str) -> Floats:
    import trimesh  # slow to import, and most users have no mesh

    if kind == "obj" or len(data) != 84 + 50 * int.from_bytes(data[80:84], "little"):
        data = decode_text(data).encode("ascii", errors="replace")
    return np.array(trimesh.load_mesh(io.BytesIO(data), file_type=kind, process=False, skip_materials=True).triangles)


def read_mesh(path: Path) -> MeshFile:
    data = read_bytes(path)
    if not (kind := mesh_format(data)):
        raise InputError(f"{path}: is not a whole STL, OBJ or low-order WAMIT GDF file. Export the hull as one of them")
    try:
        triangles = _gdf_triangles(decode_text(data)) if kind == "gdf" else _trimesh_triangles(data, kind)
    except (ValueError, LookupError, ArithmeticError, TypeError, AttributeError):
        triangles = np.empty((0, 3, 3))
    if len(triangles) < 4 or not np.isfinite(triangles).all() or not np.ptp(triangles, axis=(0, 1)).all():
        raise InputError(f"{path}: this {kind.upper()} file is cut short, damaged or holds no surface. Export it again")
    return MeshFile(kind, triangles)
