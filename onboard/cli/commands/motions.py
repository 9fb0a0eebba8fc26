"""motions: the six-degree simulator, for one case or a table of them."""

import csv
import itertools
import math
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from os import cpu_count
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.json_text import Message, to_json
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.models.simulator.run import Case, History, Model, Run, run_case
from keelwatch.models.simulator.statistics import steepness, summarise
from keelwatch.models.waves.spectrum import PEAK_OVER_MEAN_PERIOD, Sea
from keelwatch.onboard.cli.options import ConfigPath, Force, Json, time_option
from keelwatch.onboard.cli.output_files import require_new, writing
from keelwatch.onboard.cli.render.progress import progress_bar
from keelwatch.onboard.cli.render.terminal import remark, say
from keelwatch.onboard.cli.work.loading import load_with_progress
from keelwatch.onboard.fusion.sea_and_tide import configured_sea, wind_of
from keelwatch.onboard.messages.state import SCHEMA, degrees, knots, rounded
from keelwatch.onboard.planning.stability import checked_speed_m_s
from keelwatch.onboard.setup.environment import sea_defaults
from keelwatch.onboard.setup.prepare import build, six_dof_model
from keelwatch.onboard.setup.setup import Setup

STEEPEST, LONGEST_S = 0.125, 10_800
_HEADERS = {
    "case": "Case",
    "kg_m": "KG m",
    "hs_m": "Hs m",
    "tp_s": "Tp s",
    "wave_heading_deg": "Waves °",
    "roll_std_deg": "Roll RMS °",
    "extreme_roll_deg": "Roll °",
    "extreme_over_deck_m": "Over deck m",
    "extreme_water_m3": "Water m³",
    "capsizes": "Capsizes",
}


def _numbers(flag: str, text: str, lowest: float, highest: float, between: str = ",") -> list[float]:
    try:
        numbers = [float(part) for part in text.split(between)]
    except ValueError:
        numbers = [math.nan]
    if not all(lowest <= number <= highest for number in numbers):
        raise InputError(
            f"{flag} is {text!r}. Give numbers from {lowest:g} to {highest:g}, with {between!r} between them"
        )
    return numbers


def _given_seas(setup: Setup, text: str, zero_crossing: bool) -> Iterator[Sea]:
    for pair in text.split(","):
        figures = _numbers("--sea", pair, 0, 30, "/")
        if len(figures) != 2 or figures[1] < 2:
            raise InputError(f"--sea is {pair!r}. Give Hs in metres and a period of 2 s or more, such as 3/8")
        tp_s = figures[1] * (PEAK_OVER_MEAN_PERIOD if zero_crossing else 1)
        sea = Sea.of([sea_defaults(setup.config.sea).system(hs_m=figures[0], tp_s=tp_s, from_deg=0)])
        if steepness(sea) > STEEPEST:
            raise InputError(f"--sea {pair} is steeper than any real sea. Give Hs first, then the period")
        yield sea


def _configured_sea(setup: Setup, at: str) -> Sea:
    if (sea := configured_sea(setup, time_option("--time", at).timestamp()).value) is None:
        raise InputError(f"{setup.path}: gives no sea state for that time. Pass --sea, such as --sea 3/8")
    return sea


def _with_kg(setup: Setup, kg_m: float) -> Setup:
    gm_m = setup.ship.gm_m + setup.ship.kg_m - kg_m
    if gm_m < 0.01:
        raise InputError(f"--kg {kg_m:g} leaves her no GM. Give less than {kg_m + gm_m - 0.01:.2f}")
    return build(setup.path, loading={"gm_m": gm_m})


def _run_all(jobs: list[tuple[Model, Case]], seconds: float, seeds: range) -> Generator[list[Run], None, None]:
    with progress_bar("Simulating", "runs") as progress:
        shares, is_stopped = np.zeros((len(jobs), len(seeds))), False

        def run(job: int, index: int) -> Run:
            def tell(share: float) -> None:
                if is_stopped:
                    raise InterruptedError
                shares[job, index] += share
                progress(round(float(shares.sum()), 2), shares.size)

            return run_case(*jobs[job], seconds, seeds[index], tell)

        with ThreadPoolExecutor(cpu_count()) as pool:
            runs = pool.map(run, *zip(*np.ndindex(shares.shape), strict=True))
            try:
                yield from (list(itertools.islice(runs, len(seeds))) for _ in jobs)
            finally:
                is_stopped = True


def _row(number: int, model: Model, case: Case, runs: list[Run]) -> Message:
    found = summarise(model, runs)
    return {
        "case": number,
        "kg_m": rounded(model.ship.kg_m, 2),
        "gm_m": rounded(model.ship.gm_m, 2),
        "hs_m": rounded(case.sea.hs_m, 2),
        "tp_s": rounded(case.sea.tp_s, 2),
        "steepness": rounded(steepness(case.sea), 3),
        "wave_heading_deg": round(math.degrees(case.heading_rad + math.pi - case.sea.from_rad), 1) % 360,
        "speed_kn": knots(case.speed_m_s),
        "wind_kn": knots(case.wind[0]),
        "roll_std_deg": degrees(found.roll_std_rad),
        "mean_water_m3": rounded(found.mean_water_m3, 2),
        "extreme_roll_deg": degrees(found.roll_rad),
        "extreme_over_deck_m": rounded(found.over_deck_m, 2),
        "extreme_water_m3": rounded(found.volume_m3, 1),
        "runs": len(runs),
        "capsizes": found.capsizes,
        "failures": found.failures,
        "exposure_s": round(found.exposure_s),
    }


def _write_history(path: Path, history: History) -> None:
    columns = {}
    for name in history.dtype.names or ():
        if name == "yaw_rad":
            columns["heading_deg"] = -np.degrees(history[name]) % 360
        elif name == "speed_m_s":
            columns["speed_kn"] = history[name] / KNOT_M_S
        else:
            columns[name.replace("_rad", "_deg")] = np.degrees(history[name]) if "_rad" in name else history[name]
    np.savetxt(path, np.column_stack(list(columns.values())), "%.3f", ",", header=",".join(columns), comments="")


def _write_case(folder: Path, row: Message, name: str, model: Model, runs: list[Run], animate: bool) -> None:
    from keelwatch.onboard.cli.render import motion_pictures  # matplotlib is slow to import

    stem, worst = f"case-{row['case']:02d}", max(runs, key=lambda run: float(np.abs(run.history["roll_rad"]).max()))
    title = "{name}: KG {kg_m:g} m, Hs {hs_m:g} m, Tp {tp_s:g} s, wave heading {wave_heading_deg:g}°, {speed_kn:g} kn"
    title = title.format(name=name, **row)
    for number, run in enumerate(runs, start=1):
        _write_history(folder / f"{stem}-run-{number}.csv", run.history)
    motion_pictures.draw_history(folder / f"{stem}.png", title, model, worst)
    if animate:
        motion_pictures.animate(folder / f"{stem}.gif", title, model, worst)


def motions(
    config_path: ConfigPath,
    speed: Annotated[float, typer.Option(metavar="KN", help="Through water.")],
    wave_heading: Annotated[str, typer.Option(metavar="DEG,...", help="0 is following, 180 head seas.")] = "90",
    sea: Annotated[str | None, typer.Option(metavar="HS/TP,...", help="2/7,3/8 [default: the configured sea]")] = None,
    zero_crossing: Annotated[bool, typer.Option("--zero-crossing", help="The periods in --sea are Tz.")] = False,
    at: Annotated[str, typer.Option("--time", metavar="TIME", help="For looking up the sea file.")] = "now",
    kg: Annotated[str | None, typer.Option(metavar="M,...", help="[default: as loaded]")] = None,
    wind: Annotated[
        float | None, typer.Option(metavar="KN", help="With the waves. [default: as the advice takes it]")
    ] = None,
    approach: Annotated[bool, typer.Option("--approach", help="Inflow feels the horizontal velocity.")] = False,
    seconds: Annotated[int, typer.Option(min=10, max=LONGEST_S, help="Of each run.")] = 1000,
    runs: Annotated[int, typer.Option(min=1, max=100, help="Of each case.")] = 2,
    seed: Annotated[int, typer.Option(min=0, help="Of the waves.")] = 0,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="For the table, histories and plots.")
    ] = None,
    animate: Annotated[bool, typer.Option("--animate", help="Add a GIF of each case's greatest roll.")] = False,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Simulate her in six degrees of freedom, with water on deck, in deep water."""
    speed_m_s, headings_deg = checked_speed_m_s(speed), _numbers("--wave-heading", wave_heading, 0, 360)
    wind_m_s = None if wind is None else _numbers("--wind", str(wind), 0, 150)[0] * KNOT_M_S
    kgs_m = None if kg is None else _numbers("--kg", kg, 0, 100)
    if animate and output is None:
        raise InputError("--animate needs somewhere to write. Add -o DIR")
    if output:
        for path in (output / "table.csv", *output.glob("case-*")):
            require_new(path, force)
        with writing(output):
            output.mkdir(parents=True, exist_ok=True)
    setup = load_with_progress(config_path)
    seas = [_configured_sea(setup, at)] if sea is None else list(_given_seas(setup, sea, zero_crossing))
    loaded = [setup] if kgs_m is None else [_with_kg(setup, kg_m) for kg_m in kgs_m]
    models, jobs = [replace(six_dof_model(each), feels_approach=approach) for each in loaded], []
    for model, waves, heading_deg in itertools.product(models, seas, headings_deg):
        blowing = wind_of(setup, waves) if wind_m_s is None else (wind_m_s, waves.from_rad)
        heading_rad = waves.from_rad + math.radians(heading_deg - 180)
        jobs.append((model, Case(waves, heading_rad, speed_m_s, blowing, math.radians(setup.config.loading.list_deg))))

    rows: list[Message] = []
    try:
        with closing(_run_all(jobs, seconds, range(seed, seed + runs))) as done, writing(output or Path()):
            for (model, case), its_runs in zip(jobs, done, strict=True):
                rows.append(_row(len(rows) + 1, model, case, its_runs))
                if output:
                    _write_case(output, rows[-1], setup.config.vessel.name, model, its_runs, animate)
                    with (output / "table.csv").open("w", newline="", encoding="ascii") as table:
                        csv.writer(table).writerows([rows[0], *(row.values() for row in rows)])
    except ValueError as error:
        raise InputError(f"{config_path}: case {len(rows) + 1}: {error}. Try a lower sea or speed") from None
    say(to_json({"schema": SCHEMA, "cases": rows}) if as_json else "\n".join(_lines(rows)))
    if output:
        remark(f"Wrote the table, histories and plots to {output}")


def _lines(rows: list[Message]) -> Iterator[str]:
    yield "  ".join(header.rjust(5) for header in _HEADERS.values())
    for row in rows:
        cells = {key: "-" if row[key] is None else f"{row[key]:g}" for key in _HEADERS}
        cells["capsizes"] += f" of {row['runs']}"
        yield "  ".join(cells[key].rjust(max(len(header), 5)) for key, header in _HEADERS.items())
    yield "Roll, over deck and water are the extremes in three hours. None is given after a capsize."
