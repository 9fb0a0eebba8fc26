"""The two capsize kernels beside their peers."""

import ctypes
import math
import subprocess
import tempfile
import time
from pathlib import Path

import numba
import numpy as np

from keelwatch.models.capsize import roll
from keelwatch.models.capsize.ensemble import Cell, Ensemble
from keelwatch.models.waves.spectrum import Sea
from tests.references import brute_force
from tests.references.safe_basin import safe_points
from tests.support import ships


def _timed(job):
    began_s = time.perf_counter()
    result = job()
    return result, time.perf_counter() - began_s


def _best_of_three(job):
    return min((_timed(job) for _ in range(3)), key=lambda pair: pair[1])


@numba.njit(fastmath=True)
def _one_at_a_time(force, steps):
    """It too stops a run that has escaped, and reads the wave from a table."""
    waves = force * np.cos(0.85 * 0.025 * np.arange(2 * steps + 1))
    safe = 0
    h = 0.05

    def push(x, v, wave):
        return wave - 0.1 * v - x * (1 - x * x * (1 - 0.1 * x * x))

    for start in np.linspace(-2, 2, 80):
        for v in np.linspace(-2, 2, 80):
            x = start
            for step in range(steps):
                a1 = push(x, v, waves[2 * step])
                a2 = push(x + h / 2 * v, v + h / 2 * a1, waves[2 * step + 1])
                a3 = push(x + h / 2 * (v + h / 2 * a1), v + h / 2 * a2, waves[2 * step + 1])
                a4 = push(x + h * (v + h / 2 * a2), v + h * a3, waves[2 * step + 2])
                x = x + h * v + h * h / 6 * (a1 + a2 + a3)
                v = v + h / 6 * (a1 + 2 * a2 + 2 * a3 + a4)
                if abs(x) > 2 or abs(v) > 2:
                    break
            else:
                safe += 1
    return safe


def basin():
    safe_points(0.3)  # compile both first
    _one_at_a_time(0.1, 1)
    ours, ours_s = _best_of_three(lambda: safe_points(0.1))
    theirs, theirs_s = _best_of_three(lambda: _one_at_a_time(0.1, 40_000))
    print(f"safe basin: {ours} points in {ours_s:.3f} s; one run at a time {theirs} in {theirs_s:.2f} s")
    print(f"safe basin: {theirs_s / ours_s:.1f} times faster")


def ensemble():
    model = Ensemble(brute_force.trawler(), Cell(Sea(2, 7.7, math.radians(270)), 0, 0, 1, 7.5, ships.trawler().errors))
    normals = np.random.default_rng(0).standard_normal((model.dimensions, 128), dtype=np.float32)
    with tempfile.TemporaryDirectory() as folder:
        flags = "-O3", "-march=native", "-ffast-math", "-fopenmp-simd", "-shared", "-fPIC"
        subprocess.run(["cc", *flags, Path(__file__).with_name("roll.c"), "-o", f"{folder}/roll.so"], check=True)
        peer = ctypes.CDLL(f"{folder}/roll.so")

    def in_c(runs, signals):
        arrays = np.float32(model.model), np.float32(model.deck), signals, *runs
        pointers = [array.ctypes.data_as(ctypes.c_void_p) for array in arrays]
        peer.simulate(*pointers[:3], *map(ctypes.c_long, signals.shape[1:]), *pointers[3:])

    def in_numba(runs, signals):
        roll.simulate(model.model, model.deck, signals, runs, roll.NO_HISTORY)

    best_s = {}
    greatest = {}
    for kernel in [in_numba, in_c] * 50:
        runs, signals = model.start(normals)
        best_s[kernel] = min(best_s.get(kernel, math.inf), _timed(lambda: kernel(runs, signals))[1])  # noqa: B023
        greatest[kernel] = runs.greatest_rad
    print(f"roll ensemble: {1e3 * best_s[in_numba]:.2f} ms, C {1e3 * best_s[in_c]:.2f} ms")
    print(f"roll ensemble: median difference {np.median(np.abs(greatest[in_numba] - greatest[in_c])):.1e} rad")
