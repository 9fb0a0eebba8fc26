"""The cycle, replay, start-up and memory over a long voyage."""

import compileall
import math
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import keelwatch
from keelwatch.drivers.json_text import to_json
from keelwatch.drivers.nmea0183 import NMEA_0183
from keelwatch.drivers.times import format_time
from keelwatch.drivers.zeromq.bus import Subscriber
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.engine.advisor import Advisor, Moment
from keelwatch.onboard.service.warm_up import ready_process, warm_up
from keelwatch.replay.simulator import Voyage
from tests.support.common import KNOT, ROOT, START_S, free_port, shared

NEW_SEA_EVERY_S = 30
M2_PERIOD_S, TIDE_TIMES_S = 44714, range(-86400, 3 * 86400, 600)


def winding_channel(folder, cuts, least_depth_m):
    """The demonstration's bulk carrier, with 25 whole speeds, on legs of 200 m with differing depths and courses.

    There are 107, so that on average 100 lie ahead of her, and each is cut into so many segments. The tide has a range
    of 2 m, and she enters at half flood.
    """
    random, rows, course_rad, place = np.random.default_rng(0), ["name,lat,lon,depth_m"], 1.2, np.array([46.0, -5.0])
    for leg in range(108):
        depth_m, course_rad = least_depth_m + random.uniform(0, 3.4), course_rad + random.normal(0, 0.02)
        for cut in range(cuts if leg < 107 else 1):
            rows.append(f"Leg {leg}.{cut},{place[0]},{place[1]},{depth_m:.1f}")
            place += np.cos(course_rad) / 555 / cuts, np.sin(course_rad) / 386 / cuts
    (folder / "bar.csv").write_text("\n".join(rows))
    levels = (f"{format_time(START_S + s)},{1.2 + math.sin(math.tau * s / M2_PERIOD_S):.3f}" for s in TIDE_TIMES_S)
    (folder / "tide.csv").write_text("\n".join(["time,level_m", *levels]))
    text = (ROOT / "replay/scenarios/channel.toml").read_text().replace("level_m = 1.2", 'file = "tide.csv"')
    (folder / "keelwatch.toml").write_text(text.replace("max_speed_kn = 14.0", "least_speed_kn = 1\nmax_speed_kn = 25"))
    return keelwatch.load(folder / "keelwatch.toml")


def cycle_times_ms(setup, seed, heights_m):
    """From the second's bytes to its JSON."""
    ready_process(setup)
    voyage, advisor, decoder = Voyage(setup, START_S, 9 * KNOT), Advisor(setup), NMEA_0183.make_decoder()
    random, times_ms = np.random.default_rng(seed), []
    for second in range(600):
        if second % NEW_SEA_EVERY_S == 0:
            hs_m, tp_s, from_deg = random.uniform(*heights_m), random.uniform(9, 13), random.uniform(240, 290)
            voyage.sea = Sea(hs_m, tp_s, math.radians(from_deg))
        lines, began_s = [line.encode() for line in voyage.second()], time.perf_counter()
        for line in lines:
            advisor.hear(decoder.decode(line), second)
        state = advisor.step(Moment(second, START_S + second)).state
        to_json(state)
        times_ms.append(1e3 * (time.perf_counter() - began_s))
        assert None not in (state["ukc"]["touch_probability"], state["capsize"]["probability"])
    return np.array(times_ms)


def cycle():
    for label, cuts, voyages, least_depth_m, heights_m in (
        ("100 segments", 1, 10, 15.6, (0.8, 1.3)),
        ("1000 segments", 10, 1, 15.6, (0.8, 1.3)),
        ("100 segments, no safe speed", 1, 1, 14.0, (0.8, 1.3)),
        ("100 segments, heavy sea", 1, 1, 35.0, (4, 6)),
    ):
        with tempfile.TemporaryDirectory() as folder:
            setup = winding_channel(Path(folder), cuts, least_depth_m)
        times_ms = [cycle_times_ms(setup, seed, heights_m) for seed in range(voyages)]
        figures = np.percentile(times_ms, [50, 99, 100])
        print("cycle, {}: median {:.1f}, 99th percentile {:.1f}, most {:.0f} ms".format(label, *figures), flush=True)


def replay():
    setup = keelwatch.load(shared("cases/markermeer/keelwatch.toml"))
    warm_up(setup)
    began_s = time.perf_counter()
    seconds = sum(1 for state in keelwatch.states(setup, shared("data/logs/avnav_20160815.log")) if to_json(state))
    print(f"Markermeer: {seconds / (time.perf_counter() - began_s):.0f} times real time")


def _served(folder, url, port, more):
    """The demonstration's ship and channel, on loopback."""
    (folder / "bar.csv").write_bytes((ROOT / "replay/scenarios/bar.csv").read_bytes())
    links = f'[[input]]\nurl = "{url}"\n[publish]\nendpoint = "tcp://127.0.0.1:{port}"\n'
    links += '[commands]\nendpoint = "tcp://127.0.0.1:*"\n[display]\nlisten = "127.0.0.1:0"\n'
    (folder / "keelwatch.toml").write_text((ROOT / "replay/scenarios/channel.toml").read_text() + links + more)
    return folder / "keelwatch.toml"


def _first_advice():
    """The time to the first state with both risks, while a voyage is being sent, and the memory then."""
    with tempfile.TemporaryDirectory() as name:
        folder, ports = Path(name), [free_port() for _ in range(2)]
        config = _served(
            folder, f"udp://127.0.0.1:{ports[0]}", ports[1], "[sea]\nhs_m = 1.0\ntp_s = 11.0\nfrom_deg = 265\n"
        )
        warm_up(setup := keelwatch.load(config))
        data = "\r\n".join([*Voyage(setup, time.time(), 9 * KNOT).second(), ""]).encode()
        with Subscriber(f"tcp://127.0.0.1:{ports[1]}") as subscriber, socket.socket(type=socket.SOCK_DGRAM) as feed:
            began_s, command = time.perf_counter(), [sys.executable, "-m", "keelwatch", "run", config]
            with subprocess.Popen(
                command, env=os.environ | {"KEELWATCH_STATE": name}, stderr=subprocess.DEVNULL
            ) as daemon:
                while not ((heard := subscriber.receive(0.05)) and heard[1].get("ukc", {}).get("touch_probability")):
                    feed.sendto(data, ("127.0.0.1", ports[0]))
                figures = time.perf_counter() - began_s, resident_mb(daemon.pid)
                daemon.terminate()
    return figures


def start():
    for package in ("models", "drivers", "onboard", "replay"):  # as pip does when it installs
        compileall.compile_dir(ROOT / package, quiet=1)
    times_s, sizes_mb = np.transpose([_first_advice() for _ in range(5)])
    print(
        f"warm start to the first advice: median {np.median(times_s):.1f} s, most {times_s.max():.1f} s, "
        f"{sizes_mb.max():.0f} MB"
    )
    began_s = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import numba, scipy.fft, zmq, aiohttp.web"], check=True)
    print(f"importing its libraries alone: {time.perf_counter() - began_s:.1f} s")


def week():
    """The real daemon, recording, on the feed's time. Twice a day she crosses the bar and goes on to sea."""
    with tempfile.TemporaryDirectory() as name, socket.create_server(("127.0.0.1", 0)) as server:
        folder, port, random = Path(name), free_port(), np.random.default_rng(0)
        config = _served(folder, f"tcp://127.0.0.1:{server.getsockname()[1]}", port, '[record]\nfolder = "recording"\n')
        setup, command = keelwatch.load(config), [sys.executable, "-m", "keelwatch", "run", config, "--clock", "feed"]
        subprocess.run([*command[:3], "prepare", config], check=True, capture_output=True)
        with (
            Subscriber(f"tcp://127.0.0.1:{port}") as heard,
            subprocess.Popen(command, stderr=subprocess.DEVNULL) as daemon,
        ):
            feed = server.accept()[0]
            for minute in range(7 * 24 * 60):
                if minute % 720 == 0:
                    voyage = Voyage(setup, START_S + 60 * minute, 9 * KNOT, seed=minute)
                if minute % 10 == 0:
                    voyage.sea = Sea(random.uniform(0.5, 2), random.uniform(7, 14), random.uniform(0, math.tau))
                    voyage.ordered_heading_rad += random.normal(0, 0.3)
                feed.sendall("".join(f"{line}\r\n" for _ in range(60) for line in voyage.second()).encode())
                while heard.receive(120)[1]["time"] < format_time(voyage.time_s - 90):
                    pass
                if (minute + 1) % 720 == 0:
                    # The system may drop a library's pages at any time, which would hide a leak.
                    own_mb = resident_mb(daemon.pid, "RssAnon") + resident_mb(daemon.pid, "VmSwap")
                    sizes = f"{resident_mb(daemon.pid):.1f} MB, {own_mb:.1f} MB without mapped files"
                    print(f"day {(minute + 1) / 1440:.1f}: {sizes}", flush=True)
            print(f"a week: at most {resident_mb(daemon.pid, 'VmHWM'):.0f} MB")
            daemon.terminate()


def resident_mb(pid, key="VmRSS"):
    return int(re.search(rf"{key}:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024
