"""The drivers that `--help`, `send` and `watch` need are quick to import."""

import subprocess
import sys

LIGHT_MODULES = (
    "errors",
    "times",
    "readings",
    "protocol",
    "zeromq.bus",
    "zeromq.command_socket",
    "transport.addresses",
    "files.access",
    "files.text_files",
    "files.written_times",
)
HEAVY_PACKAGES = {"asyncio", "numba", "numpy", "pyais", "scipy"}

# The top package is replaced by an empty one, so that only the drivers' own imports count.
SCRIPT = """
import importlib, importlib.util, sys
sys.modules["keelwatch"] = importlib.util.module_from_spec(importlib.util.find_spec("keelwatch"))
for name in sys.argv[1:]:
    importlib.import_module("keelwatch.drivers." + name)
print(*sys.modules)
"""


def test_the_light_drivers_import_no_heavy_package():
    imported = subprocess.check_output([sys.executable, "-c", SCRIPT, *LIGHT_MODULES], text=True).split()
    assert HEAVY_PACKAGES.intersection(imported) == set()
