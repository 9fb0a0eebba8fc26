"""A user's file of RAOs, brought to the ship's own units and checked against her."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.ship.rao_files import DEEP_RATIO, read_raos
from keelwatch.models.ship.hull import Particulars
from keelwatch.models.ship.response import Raos
from keelwatch.models.waves.dispersion import wave_number
from keelwatch.onboard.config.tables import VesselTable
from keelwatch.onboard.setup.findings import Findings

# These decide only whether to warn. They are design choices, wide enough for a true table and too narrow for a wrong
# unit.
_SIZE_TOLERANCE = 0.03
_LONG_WAVE_KL = 1.5
"""A wave is long if its wave number times her length is less: over four lengths from crest to crest."""


def _unscaled_wamit_angles(file: Path, raos: Raos, vessel: VesselTable) -> Raos:
    """Return WAMIT's RAOs with roll and pitch in radians per metre."""
    if vessel.response_length_m is None:
        raise InputError(f"{file}: WAMIT's angles are scaled by ULEN. Set vessel.response_length_m to the GDF's ULEN")
    return replace(raos, roll=raos.roll / vessel.response_length_m, pitch=raos.pitch / vessel.response_length_m)


def _check_long_waves(raos: Raos, ship: Particulars, findings: Findings) -> None:
    """Warn of a wrong unit or scale, which shows in a wave much longer than herself, where she follows the surface."""
    lowest = int(np.argmax(raos.omega_rad_s > 0))
    k_rad_m = float(wave_number(raos.omega_rad_s[lowest], float(raos.depths_m[-1])))
    has_long_wave = k_rad_m * ship.length_m < _LONG_WAVE_KL
    if not has_long_wave:
        return
    deepest_slowest_head_sea = (-1, 0, -1, lowest)
    heave = abs(raos.heave[deepest_slowest_head_sea])
    pitch_over_slope = abs(raos.pitch[deepest_slowest_head_sea]) / k_rad_m
    follows_the_surface = 0.7 < heave < 1.3 and 0.6 < pitch_over_slope < 1.5
    if not follows_the_surface:
        findings.warnings.append(
            f"vessel.response: in the longest head sea, heave is {heave:.2g} of the wave and "
            f"pitch {pitch_over_slope:.2g} of its slope. A real ship has 1 for both: check the units"
        )


def read_given_raos(file: Path, vessel: VesselTable, ship: Particulars, findings: Findings) -> Raos:
    """Read her RAOs, with depths in metres and angles in radians per metre. Raise InputError."""
    contents = read_raos(file)
    raos = contents.raos
    if contents.format == "wamit":
        raos = _unscaled_wamit_angles(file, raos, vessel)
        findings.assumptions.append("vessel.response: WAMIT's origin is midships, with x forward")

    if contents.format == "csv":
        depths_over_draught = raos.depths_m
        depths_m = np.where(depths_over_draught < DEEP_RATIO, depths_over_draught * ship.draught_m, np.inf)
    elif vessel.response_depth_m is None:
        findings.assumptions.append("vessel.response_depth_m: the RAOs are for deep water")
        depths_m = np.array([math.inf])
    else:
        depths_m = np.array([vessel.response_depth_m])
    raos = replace(raos, depths_m=depths_m)

    own_size_m = (ship.length_m, ship.beam_m, ship.draught_m)
    if contents.particulars_m and not np.allclose(contents.particulars_m, own_size_m, rtol=_SIZE_TOLERANCE):
        size = " × ".join(f"{value:g}" for value in contents.particulars_m)
        findings.warnings.append(f"vessel.response: the RAOs are for a ship of {size} m, which this is not")
    _check_long_waves(raos, ship, findings)
    return raos
