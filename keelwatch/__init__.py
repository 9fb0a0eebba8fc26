"""Grounding and capsize risk advice for a ship's bridge.

The names exported here are the whole Python API. Every other module is internal and may change.
"""

from importlib.metadata import version

from keelwatch.drivers.errors import InputError
from keelwatch.onboard.planning.stability import stability
from keelwatch.onboard.planning.transits import plan, windows
from keelwatch.onboard.setup.prepare import load
from keelwatch.onboard.setup.setup import Setup
from keelwatch.replay.player import states

__all__ = ["InputError", "Setup", "__version__", "load", "plan", "stability", "states", "windows"]
__version__ = version("keelwatch")
