"""What the tests and the studies share: the reference data, a small ship, and ways to run the real command."""

import json
import math
import os
import socket
import subprocess
import sys
import time
from contextlib import suppress
from functools import cache, reduce
from pathlib import Path

import jsonschema
import pytest

ROOT = Path(__file__).resolve().parent.parent.parent
SHARED = Path(os.environ.get("KEELWATCH_SHARED", ROOT.parent / "shared"))
KNOT = 1852 / 3600
START = "2024-06-01T10:00:00Z"
START_S = 1717236000
NASTY = "=1+1 <img src=x onerror=alert(1)><i>$A,B*7!"


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"the reference file {name} is not in {SHARED}; set KEELWATCH_SHARED")
    return SHARED / name


def file(folder, content, name="file"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


@cache
def _validator():
    return jsonschema.Draft202012Validator(json.loads((ROOT / "docs/messages.schema.json").read_text()))


def check_message(message):
    _validator().validate(message)
    return message


def free_port(kind=socket.SOCK_STREAM):
    with socket.socket(socket.AF_INET, kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=20):
    for _ in range(50 * seconds):
        if found := condition():
            return found
        time.sleep(0.02)
    pytest.fail(f"not within {seconds} s")


def child_pids(pid):
    """Return the children of a process, whichever of its threads started them. Linux only."""
    children = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):  # it has just ended
            state, parent = stat.read_text().rpartition(")")[2].split()[:2]
            if int(parent) == pid and state != "Z":
                children.append(int(stat.parent.name))
    return children


def nmea(content):
    return f"${content}*{reduce(lambda total, letter: total ^ ord(letter), content, 0):02X}"


def command(*arguments, status=0, **options):
    done = subprocess.run(
        [sys.executable, "-m", "keelwatch", *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=280,
        **options,
    )
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def _toml(name, table):
    if isinstance(table, list):
        return "".join(_toml(f"[{name}]", each) for each in table)
    plain = {key: value for key, value in table.items() if value is not None}
    tables = {
        key: plain.pop(key)
        for key, value in list(plain.items())
        if isinstance(value, dict) or key in ("keel_point", "system", "arm", "other")
    }
    text = f"[{name}]\n" + "".join(f"{key} = {json.dumps(value, default=str)}\n" for key, value in plain.items())
    return text + "".join(_toml(f"{name}.{key}", value) for key, value in tables.items())


def write_tables(folder, tables):
    path = folder / "keelwatch.toml"
    path.write_text("".join(_toml(name, table) for name, table in tables.items() if table is not None))
    return path


def write_coaster(folder, **changes):
    """A coaster that heaves with the surface, so that she needs no panel solve, on three legs due north.

    A dict changes keys of a table, and None removes a key or a table.
    """
    rows = [
        f"{speed},{depth},{heading},{omega},1,0,0,0,0,0"
        for speed in (0, 25)
        for depth in (1, "inf")
        for heading in (0, 90, 180)
        for omega in (0.05, 6)
    ]
    columns = "heave_amp,heave_phase_deg,roll_amp,roll_phase_deg,pitch_amp,pitch_phase_deg"
    (folder / "raos.csv").write_text("\n".join([f"speed_kn,depth_to_draught,heading_deg,omega_rad_s,{columns}", *rows]))
    (folder / "channel.csv").write_text(
        "name,lat,lon,depth_m\nOuter,54,8,14\nBar,54.01,8,7.5\nInner,54.02,8,12\nQuay,54.03,8,\n"
    )
    tables = {
        "vessel": {"name": "Coaster", "length_m": 80, "beam_m": 13, "block_coefficient": 0.76, "moulded_depth_m": 8.5}
        | {"response": "raos.csv", "max_speed_kn": 12},
        "loading": {"draught_fore_m": 5, "draught_aft_m": 5, "gm_m": 1.0},
        "channel": {"file": "channel.csv"},
        "tide": {"level_m": 0.3},
        "sea": {"hs_m": 0.6, "tp_s": 6, "from_deg": 270},
    }
    for name, change in changes.items():
        tables[name] = tables.get(name, {}) | change if isinstance(change, dict) else change
    return write_tables(folder, tables)


def fix(second, north_m=100.0, east_m=0.0, knots=8.0, course_deg=0.0, date="010624"):
    """An RMC at some seconds after 10:00, and some metres from the coaster's first waypoint."""
    east_m += 0.02 * (second % 2)  # a fix that never changes is frozen
    latitude, longitude = 54 + north_m / 111305, 8 + east_m / (111564 * math.cos(math.radians(54)))
    clock = f"{10 + second // 3600:02d}{second // 60 % 60:02d}{second % 60:02d}"
    place = f"{int(latitude):02d}{latitude % 1 * 60:08.5f},N,{int(longitude):03d}{longitude % 1 * 60:08.5f},E"
    return nmea(f"GPRMC,{clock},A,{place},{knots:.1f},{course_deg:.1f},{date},,,A")
