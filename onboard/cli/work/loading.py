"""Loading a configuration and its ship while someone watches."""

from pathlib import Path

from keelwatch.drivers.errors import InputError
from keelwatch.onboard.cli.render.progress import progress_bar
from keelwatch.onboard.cli.render.terminal import remark
from keelwatch.onboard.setup.prepare import load
from keelwatch.onboard.setup.setup import Setup


def load_with_progress(path: Path, all_depths: bool = False) -> Setup:
    """Load a configuration, showing the progress of any panel solves, and print its warnings."""
    with progress_bar("Building response surfaces", "panel solves") as progress:
        setup = load(path, progress=progress, all_depths=all_depths)
    _print_warnings(setup)
    return setup


def load_for_daemon(path: Path) -> Setup:
    """Do the same, but leave the solving and the compiling to a child process, and load the kernels."""
    from keelwatch.onboard.service.builder import build_ready

    with progress_bar("Building response surfaces", "panel solves") as progress:
        setup = build_ready(path, progress=progress)
    _print_warnings(setup)
    return setup


def _print_warnings(setup: Setup) -> None:
    for warning in setup.findings.warnings:
        remark(f"Warning: {warning}")


def load_on_route(path: Path, route_name: str | None) -> Setup:
    """Load a configuration on the route of that name, or on its main route."""
    setup = load_with_progress(path)
    routes = setup.environment.routes
    if route_name is not None and route_name not in routes:
        raise InputError(f"{path}: has no route {route_name!r}. Give one of {', '.join(routes)}")
    return setup.on_route(route_name or "")
