"""The `keelwatch` command."""

import io
import logging
import os
import sys
from typing import Annotated

import typer

from keelwatch.drivers.errors import InputError
from keelwatch.onboard.cli.commands import assess, climate, configure, demo, inspect, live, motions, voyages

BAD_INPUT_STATUS = 2

# In the order in which `--help` lists them.
COMMANDS = (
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
)

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in COMMANDS:
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("keelwatch"))
        raise typer.Exit


@app.callback()
def _options(
    _version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Grounding and capsize risk advice for a ship's bridge."""


def main() -> None:
    """Run the command that the arguments name, and turn bad input into one message and exit status 2."""
    logging.basicConfig(level=logging.WARNING, format="%(message)s", stream=sys.stderr)
    logging.getLogger("trimesh").setLevel(logging.CRITICAL)  # it logs a traceback for a file that is then refused
    logging.getLogger("keelwatch").setLevel(logging.INFO)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        app(prog_name="keelwatch")
    except InputError as error:
        print(f"keelwatch: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT_STATUS)
    except BrokenPipeError:
        # The reader has what it wants. Python flushes once more as it exits, and that must not fail too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
