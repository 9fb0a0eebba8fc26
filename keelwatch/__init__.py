"""Grounding and capsize risk advice for a ship's bridge.

The names exported here are the whole Python API. Every other module is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["InputError", "Setup", "__version__", "load", "plan", "stability", "states", "windows"]

# Importing any module of the package runs this file first. So each name is imported only when it is first used, and
# a command that needs no physics does not wait for numpy, scipy and numba.
_MODULE_OF_NAME = {
    "InputError": "keelwatch.drivers.errors",
    "Setup": "keelwatch.onboard.setup.setup",
    "load": "keelwatch.onboard.setup.prepare",
    "plan": "keelwatch.onboard.planning.plans",
    "stability": "keelwatch.onboard.planning.stability",
    "states": "keelwatch.replay.player",
    "windows": "keelwatch.onboard.planning.tidal_windows",
}

if TYPE_CHECKING:
    from keelwatch.drivers.errors import InputError
    from keelwatch.onboard.planning.plans import plan
    from keelwatch.onboard.planning.stability import stability
    from keelwatch.onboard.planning.tidal_windows import windows
    from keelwatch.onboard.setup.prepare import load
    from keelwatch.onboard.setup.setup import Setup
    from keelwatch.replay.player import states

    __version__: str
else:
    # Hidden from type checkers, which would otherwise accept any misspelt name.
    def __getattr__(name: str) -> object:
        """Import an exported name, and keep it for the next use."""
        if name == "__version__":
            value = import_module("importlib.metadata").version("keelwatch")
        elif name in _MODULE_OF_NAME:
            value = getattr(import_module(_MODULE_OF_NAME[name]), name)
        else:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = value
        return value


def __dir__() -> list[str]:
    """List the exported names too, before they are imported."""
    return sorted({*globals(), *__all__})
