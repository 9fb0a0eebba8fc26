"""The `keelwatch` command."""

import io
import logging
import os
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from keelwatch.drivers.errors import InputError
from keelwatch.onboard.cli import assess, climate, configure, demo, inspect, live, motions, voyages

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    demo.demo,
    configure.init,
    configure.check,
    configure.prepare,
    live.run,
    live.watch,
    live.send,
    live.pair,
    voyages.replay,
    voyages.verify,
    voyages.report,
    voyages.simulate,
    assess.plan,
    assess.windows,
    assess.stability,
    motions.motions,
    climate.climate,
    inspect.inspect,
):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(version("keelwatch"))
        raise typer.Exit


@app.callback()
def _options(
    _version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Grounding and capsize risk advice for a ship's bridge."""


def main() -> None:
    logging.basicConfig(level=logging.WARNING, format="%(message)s", stream=sys.stderr)
    logging.getLogger("keelwatch").setLevel(logging.INFO)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        app(prog_name="keelwatch")
    except InputError as error:
        print(f"keelwatch: {error}", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:  # the reader has what it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
