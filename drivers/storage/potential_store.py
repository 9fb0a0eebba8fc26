"""The cache of panel solutions: plain arrays, named by a hash of what they were built from."""

import hashlib
import io
import logging
import os
import zipfile
import zlib
from pathlib import Path

import numpy as np
import platformdirs

from keelwatch.drivers.files import access
from keelwatch.models.numerics.units import Complexes, Floats
from keelwatch.models.ship.panels import Panels

LOG = logging.getLogger(__name__)
FORMAT_VERSION = 1


def cache_folder() -> Path:
    return Path(os.environ.get("KEELWATCH_CACHE") or platformdirs.user_cache_dir("keelwatch"))


def content_hash(panels: Panels, depth_m: float, wave_numbers_rad_m: Floats) -> str:
    digest = hashlib.sha256(f"{FORMAT_VERSION} {depth_m:.4f}".encode())
    for array in (panels.corners_m, panels.lid_corners_m, wave_numbers_rad_m * 100):
        digest.update(np.rint(array * 1e4).astype("<i8").tobytes())
    return digest.hexdigest()


def _path(key: str) -> Path:
    return cache_folder() / f"potentials-{key[:32]}.npz"


def load(key: str) -> Complexes | None:
    """None if the entry is missing, damaged or of another version."""
    try:
        data = access.stored(Path(_path(key).name), lambda _: _path(key).read_bytes())  # by a name that any machine has
        with np.load(io.BytesIO(data or b""), allow_pickle=False) as stored:
            if stored["version"] == FORMAT_VERSION and stored["content_hash"] == key:
                potentials: Complexes = stored["potentials"]
                return potentials
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, ValueError, KeyError, EOFError, TypeError, RuntimeError, zipfile.BadZipFile, zlib.error):
        pass
    LOG.warning("%s is damaged or outdated; building it again", _path(key))
    return None


def save(key: str, potentials: Complexes) -> None:
    """A cache that cannot be written costs time at the next start, and nothing else."""
    partial = _path(key).with_suffix(f".{os.getpid()}.part")
    np.savez(packed := io.BytesIO(), version=FORMAT_VERSION, content_hash=key, potentials=potentials)
    access.note(Path(_path(key).name), packed.getvalue())
    try:
        partial.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(packed.getvalue())
        partial.replace(_path(key))
    except OSError as error:
        LOG.warning(
            "cannot write the cache in %s (%s); set KEELWATCH_CACHE to a folder that can be", cache_folder(), error
        )
