"""Running the cases of `motions` in the six-degree simulator, and keeping what comes of them."""

import itertools
import math
import os
import threading
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from keelwatch.models.simulator.run import Model, Run, run_case
from keelwatch.models.simulator.statistics import steepness, summarise
from keelwatch.onboard.cli.output_files import writing
from keelwatch.onboard.cli.render.motions import case_title, write_history, write_table
from keelwatch.onboard.cli.render.progress import progress_bar
from keelwatch.onboard.cli.results.motions import CaseFigures
from keelwatch.onboard.cli.work.motion_cases import LoadedCase
from keelwatch.onboard.messages.figures import degrees, knots, rounded


@dataclass(frozen=True)
class MotionFolder:
    """Where the table, the histories and the pictures are written."""

    path: Path
    vessel_name: str
    animates: bool

    def add_case(self, table: list[CaseFigures], model: Model, runs: list[Run]) -> None:
        """Write the files of the table's last case, and the table so far, so that an interruption loses neither."""
        # matplotlib is slow to import, and only needed with a folder.
        from keelwatch.onboard.cli.render.motion_animation import animate
        from keelwatch.onboard.cli.render.motion_plot import draw_history

        row = table[-1]
        stem = f"case-{row.case:02d}"
        title = case_title(self.vessel_name, row)
        worst_run = max(runs, key=_greatest_roll_rad)
        with writing(self.path):
            for number, run in enumerate(runs, start=1):
                write_history(self.path / f"{stem}-run-{number}.csv", run.history)
            draw_history(self.path / f"{stem}.png", title, model, worst_run)
            if self.animates:
                animate(self.path / f"{stem}.gif", title, model, worst_run)
            write_table(self.path / "table.csv", table)


def _greatest_roll_rad(run: Run) -> float:
    return float(np.abs(run.history["roll_rad"]).max())


def _runs_of_each_case(cases: list[LoadedCase], seconds: float, seeds: range) -> Generator[list[Run], None, None]:
    """Yield the runs of each case in turn, one for each seed, using every core. Closing it stops those under way."""
    jobs = list(itertools.product(cases, seeds))
    done_fractions = np.zeros(len(jobs))
    stopping = threading.Event()

    with progress_bar("Simulating", "runs") as progress, ThreadPoolExecutor(os.cpu_count()) as pool:

        def run_job(index: int) -> Run:
            def advance(fraction: float) -> None:
                if stopping.is_set():
                    raise InterruptedError
                done_fractions[index] += fraction
                progress(round(float(done_fractions.sum()), 2), len(jobs))

            (model, case), seed = jobs[index]
            return run_case(model, case, seconds, seed, advance)

        runs = pool.map(run_job, range(len(jobs)))
        try:
            for _ in cases:
                yield list(itertools.islice(runs, len(seeds)))
        finally:
            stopping.set()


def _case_figures(number: int, loaded_case: LoadedCase, runs: list[Run]) -> CaseFigures:
    model, case = loaded_case
    summary = summarise(model, runs)
    wave_heading_rad = case.heading_rad + math.pi - case.sea.from_rad
    wind_m_s, _ = case.wind
    return CaseFigures(
        case=number,
        kg_m=rounded(model.ship.kg_m, 2),
        gm_m=rounded(model.ship.gm_m, 2),
        hs_m=rounded(case.sea.hs_m, 2),
        tp_s=rounded(case.sea.tp_s, 2),
        steepness=rounded(steepness(case.sea), 3),
        wave_heading_deg=round(math.degrees(wave_heading_rad), 1) % 360,
        speed_kn=knots(case.speed_m_s),
        wind_kn=knots(wind_m_s),
        roll_std_deg=degrees(summary.roll_std_rad),
        mean_water_m3=rounded(summary.mean_water_m3, 2),
        extreme_roll_deg=degrees(summary.roll_rad),
        extreme_over_deck_m=rounded(summary.over_deck_m, 2),
        extreme_water_m3=rounded(summary.volume_m3, 1),
        runs=len(runs),
        capsizes=summary.capsizes,
        failures=summary.failures,
        exposure_s=round(summary.exposure_s),
    )


def simulate_cases(
    cases: list[LoadedCase], seconds: float, seeds: range, folder: MotionFolder | None
) -> list[CaseFigures]:
    """Simulate each case once for each seed, and return a row for each case.

    Raises ValueError, which names the case, if the simulator cannot follow her.
    """
    table: list[CaseFigures] = []
    try:
        with closing(_runs_of_each_case(cases, seconds, seeds)) as all_runs:
            for loaded_case, runs in zip(cases, all_runs, strict=True):
                table.append(_case_figures(len(table) + 1, loaded_case, runs))
                if folder:
                    folder.add_case(table, loaded_case.model, runs)
    except ValueError as error:
        raise ValueError(f"case {len(table) + 1}: {error}") from None
    return table
