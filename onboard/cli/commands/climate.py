"""climate: the risk to small vessels from a wave record, by month and length."""

from pathlib import Path
from typing import Annotated

import typer

from keelwatch.drivers.errors import InputError
from keelwatch.onboard.cli.options import Json
from keelwatch.onboard.cli.render.terminal import say_json, say_lines

USUAL_LENGTHS_M = (3.0, 5.0, 8.0, 12.0, 16.0, 20.0, 25.0)


def climate(
    paths: Annotated[list[Path], typer.Argument(metavar="SEA_FILE...", show_default=False)],
    length: Annotated[list[float] | None, typer.Option(metavar="M", help="A vessel length; may be repeated.")] = None,
    as_json: Json = False,
) -> None:
    """Fit the wave climate of each month, and give the chance that one wave capsizes a small vessel."""
    from keelwatch.onboard.cli.render.climate import climate_lines, climate_message
    from keelwatch.onboard.cli.work.climate import study_climate

    lengths_m = length or list(USUAL_LENGTHS_M)
    if not all(0 < length_m <= 500 for length_m in lengths_m):
        raise InputError("--length must be above 0 and at most 500 m")
    study = study_climate(paths, lengths_m)
    if as_json:
        say_json(climate_message(study))
    else:
        say_lines(climate_lines(study))
