"""Time and memory, each beside a peer in the same run. Linux and macOS."""

import os
import resource
import subprocess
import sys
import tempfile
import time

import capytaine as cpt

import keelwatch
from keelwatch.models.ship.potentials import green_function
from tests import ships
from tests.support import ROOT

CONFIG = ROOT / "replay/scenarios/channel.toml"


def prepare():
    """With empty caches, numba's too, in a process of its own."""
    with tempfile.TemporaryDirectory() as folder:
        caches = {"KEELWATCH_CACHE": folder, "NUMBA_CACHE_DIR": folder}
        for label in ("a new ship on a new install", "the same ship again"):
            began_s = time.perf_counter()
            command = [sys.executable, "-m", "keelwatch", "prepare", CONFIG]
            subprocess.run(command, env=os.environ | caches, check=True, capture_output=True)
            print(f"prepare, {label}: {time.perf_counter() - began_s:.1f} s")
        os.environ["KEELWATCH_CACHE"] = f"{folder}/empty"
        began_s = time.perf_counter()
        ship = keelwatch.load(CONFIG).ship
        print(f"a new ship, with the kernels compiled: {time.perf_counter() - began_s:.1f} s")
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    print(f"peak memory of prepare: {peak / (2**20 if sys.platform == 'darwin' else 2**10):.0f} MB")

    body, solver = (
        ships.capytaine_body(ships.bulk_carrier().body.panels),
        cpt.BEMSolver(green_function=green_function()),
    )
    began_s, samples = time.perf_counter(), (0.3, 0.5, 0.7)
    for omega in samples:
        wave = {"body": body, "omega": omega, "water_depth": 15.6, "forward_speed": 5.0, "wave_direction": 2.5}
        for problem in (
            cpt.DiffractionProblem(**wave),
            *(cpt.RadiationProblem(radiating_dof=d, **wave) for d in body.dofs),
        ):
            solver.solve(problem, _check_wavelength=False)
    each_s = (time.perf_counter() - began_s) / len(samples)
    nodes = len(ship.responses) * ship.responses[0].heave.size
    print(f"Capytaine at forward speed: {each_s:.1f} s a node, so {each_s * nodes / 3600:.0f} h for these {nodes}")


if __name__ == "__main__":
    prepare()
