"""The commands that must start at once, and the package itself, import none of the slow libraries."""

import json
import select
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest
import zmq

import keelwatch
from tests.support.common import write_coaster

SLOW_LIBRARIES = {"aiohttp", "capytaine", "jinja2", "matplotlib", "numba", "numpy", "pyproj", "scipy", "trimesh"}
PATIENCE_S = 60
LIST_MODULES_AT_EXIT = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"
RUN_COMMAND = "from keelwatch.onboard.cli.app import main; main()"
UNKNOWN = {"status": "unknown", "reason": "no position"}
STATE = {
    "time": "2024-06-01T10:00:00Z",
    "mode": "under way",
    "inputs": {"speed_through_water_kn": {"value": None}},
    "ukc": UNKNOWN | {"touch_probability": None, "segments": [], "advised_speed_kn": None},
    "capsize": UNKNOWN | {"probability": None, "safer": None},
    "alerts": [],
}


@contextmanager
def fresh_process(code, *arguments):
    """Run Python code in a process that, as it exits, lists its modules on the last line of standard error."""
    command = [sys.executable, "-c", f"{LIST_MODULES_AT_EXIT}\n{code}", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def slow_imports(process):
    """Wait for a fresh process to succeed, and return the slow libraries that it imported."""
    _, errors = process.communicate(timeout=PATIENCE_S)
    assert process.returncode == 0, errors
    modules = set(errors.splitlines()[-1].split())
    assert "keelwatch" in modules
    return modules & SLOW_LIBRARIES


@contextmanager
def loopback_socket(kind):
    """Yield a ZeroMQ socket that stands in for the daemon's, and its endpoint."""
    with zmq.Context() as context, context.socket(kind) as socket:
        socket.linger = 0
        port = socket.bind_to_random_port("tcp://127.0.0.1")
        yield socket, f"tcp://127.0.0.1:{port}"


def test_help_imports_no_slow_library():
    with fresh_process(RUN_COMMAND, "--help") as process:
        assert slow_imports(process) == set()


def test_send_imports_no_slow_library(tmp_path):
    with loopback_socket(zmq.REP) as (daemon, endpoint):
        config = write_coaster(tmp_path, commands={"endpoint": endpoint}, input=[{"url": "serial:///dev/null"}])
        with fresh_process(RUN_COMMAND, "send", config, "loading", "gm_m=1.2") as process:
            assert daemon.poll(1000 * PATIENCE_S)
            assert daemon.recv_json() == {"command": "loading", "gm_m": 1.2}
            daemon.send_json({"ok": True})
            assert slow_imports(process) == set()


def test_watch_imports_no_slow_library():
    # A shell leaves SIGINT ignored in what it runs in the background, and the tests may be run so.
    code = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n{RUN_COMMAND}"
    with loopback_socket(zmq.XPUB) as (daemon, endpoint), fresh_process(code, "watch", endpoint) as process:
        assert daemon.poll(1000 * PATIENCE_S), "it did not subscribe"
        daemon.send_multipart([b"state", json.dumps(STATE).encode()])
        readable, _, _ = select.select([process.stdout], [], [], PATIENCE_S)
        assert readable
        assert "grounding UNKNOWN (no position)" in process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert slow_imports(process) == set()


def test_the_package_imports_the_models_only_when_a_function_is_asked_for():
    with fresh_process("import keelwatch; keelwatch.InputError; keelwatch.__version__") as process:
        assert slow_imports(process) == set()
    with fresh_process("from keelwatch import plan") as process:
        assert "numba" in slow_imports(process)


def test_a_name_that_the_package_does_not_export_is_an_attribute_error():
    with pytest.raises(AttributeError, match="no attribute 'plans'"):
        keelwatch.plans  # noqa: B018
