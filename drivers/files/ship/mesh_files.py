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

_SEARCHED_BYTES = 200_000
_LEAST_TRIANGLES = 4

# A binary STL has a title, a count of triangles in four bytes, and then the triangles.
_STL_TITLE_BYTES = 80
_STL_HEADER_BYTES = 84
_STL_TRIANGLE_BYTES = 50

_STL_FACET = re.compile(r"^\s*facet\s+normal", re.MULTILINE | re.IGNORECASE)
_OBJ_VERTEX = re.compile(r"^v\s+[-+.\d]", re.MULTILINE)
_GDF_HEADER = re.compile(
    r"[^\n]*\n"  # a title
    r"\s*[\d.Ee+-]+[ \t,]+[\d.Ee+-]+[^\n]*\n"  # ULEN and GRAV
    r"\s*(?P<mirror_x>[01])[ \t,]+(?P<mirror_y>[01])\b[^\n]*\n"  # ISX and ISY
    r"\s*(?P<panel_count>\d+)\b[^\n]*\n"
)


@dataclass(frozen=True, eq=False)
class MeshFile:
    """A mesh, as its file gives it."""

    format: str
    triangles: Floats
    """[triangle, corner, xyz], in the file's own units and axes."""


def _is_binary_stl(data: bytes) -> bool:
    """Return whether a file is exactly as long as the binary STL that its header describes."""
    triangle_count = int.from_bytes(data[_STL_TITLE_BYTES:_STL_HEADER_BYTES], "little")
    return len(data) == _STL_HEADER_BYTES + _STL_TRIANGLE_BYTES * triangle_count


def mesh_format(data: bytes) -> str | None:
    """Return "stl", "obj" or "gdf" for the whole content of a file, or None if it is none of them."""
    if _is_binary_stl(data):
        return "stl"
    text = decode_text(data[:_SEARCHED_BYTES])
    if _STL_FACET.search(text):
        return "stl"
    if _OBJ_VERTEX.search(text):
        return "obj"
    if _GDF_HEADER.match(text):
        return "gdf"
    return None


def _gdf_triangles(text: str) -> Floats:
    """Return two triangles for each four-cornered panel, and their mirror images in each plane of symmetry."""
    header = _GDF_HEADER.match(text)
    assert header, "mesh_format has matched it"
    panel_count = int(header["panel_count"])
    body = text[header.end() :].upper().replace("D", "E")  # Fortran writes a double's exponent with a D
    numbers = body.replace(",", " ").split()[: panel_count * 4 * 3]
    panels = np.array(numbers, dtype=float).reshape(panel_count, 4, 3)
    triangles = np.concatenate([panels[:, [0, 1, 2]], panels[:, [0, 2, 3]]])
    if header["mirror_x"] == "1":
        triangles = np.concatenate([triangles, triangles * [-1, 1, 1]])
    if header["mirror_y"] == "1":
        triangles = np.concatenate([triangles, triangles * [1, -1, 1]])
    return triangles


def _trimesh_triangles(data: bytes, format_name: str) -> Floats:
    """Return the triangles of an STL or OBJ file."""
    import trimesh  # slow to import, and most users have no mesh

    if not _is_binary_stl(data):
        data = decode_text(data).encode("ascii", errors="replace")
    mesh = trimesh.load_mesh(io.BytesIO(data), file_type=format_name, process=False, skip_materials=True)
    return np.array(mesh.triangles)


def _could_be_hull(triangles: Floats) -> bool:
    """Return whether there are enough triangles, all finite, and with some extent along each axis."""
    if len(triangles) < _LEAST_TRIANGLES or not np.isfinite(triangles).all():
        return False
    return bool(np.ptp(triangles, axis=(0, 1)).all())


def read_mesh(path: Path) -> MeshFile:
    """Read a mesh in any of the formats."""
    data = read_bytes(path)
    format_name = mesh_format(data)
    if format_name is None:
        raise InputError(f"{path}: is not a whole STL, OBJ or low-order WAMIT GDF file. Export the hull as one of them")
    try:
        triangles = _gdf_triangles(decode_text(data)) if format_name == "gdf" else _trimesh_triangles(data, format_name)
    except (ValueError, LookupError, ArithmeticError, TypeError, AttributeError):
        triangles = np.empty((0, 3, 3))
    if not _could_be_hull(triangles):
        raise InputError(
            f"{path}: this {format_name.upper()} file is cut short, damaged or holds no surface. Export it again"
        )
    return MeshFile(format_name, triangles)
