"""The real daemon as a process of its own, on loopback."""

import json
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import pytest
import zmq

from tests.support.common import check_message, free_port, nmea, write_coaster


@contextmanager
def process(*arguments, before=(), **options):
    with subprocess.Popen([*before, sys.executable, *map(str, arguments)], text=True, **options) as running:
        try:
            yield running
        finally:
            running.kill()


def standing(state):
    return {alert["id"]: alert["text"] for alert in state["alerts"] if alert["state"] != "rectified"}


class Live:
    """Every message that it reads is checked against the schema."""

    def __init__(self, context, folder, urls, changes):
        self.endpoint, self.commands = (f"tcp://127.0.0.1:{free_port()}" for _ in range(2))
        self.listen, self.alerts, self.states, self._context = f"127.0.0.1:{free_port()}", [], [], context
        tables = {"publish": {"endpoint": self.endpoint}, "commands": {"endpoint": self.commands}}
        tables |= {"display": {"listen": self.listen}}
        tables = {name: table | changes.get(name, {}) for name, table in tables.items()}
        self.config = write_coaster(folder, **{"input": [{"url": url} for url in urls]} | changes | tables)
        self.subscriber = context.socket(zmq.SUB)
        self.subscriber.subscribe(b"")
        self.subscriber.connect(self.endpoint)

    @contextmanager
    def running(self, *flags, prelude="", **options):
        """`prelude` is Python that runs in the process first, to break something."""
        code = f"{prelude}\nfrom keelwatch.onboard.cli.app import main\nmain()"
        with process("-c", code, "run", self.config, *flags, **options) as self.process:
            yield self
            if self.process.poll() is None:
                self.process.send_signal(signal.SIGTERM)
                assert self.process.wait(20) == 0

    def kill(self):
        self.process.kill()
        self.process.wait()

    def state(self, timeout_s=90):
        while self.subscriber.poll(1000 * timeout_s):
            topic, payload = self.subscriber.recv_multipart()
            {b"state": self.states, b"alert": self.alerts}[topic].append(check_message(json.loads(payload)))
            if topic == b"state":
                return json.loads(payload)
        return None

    def until(self, wanted, each_second=lambda: None, cycles=25):
        while self.state(0):
            pass
        for _ in range(cycles):
            each_second()
            if wanted(state := self.state()):
                return state
        pytest.fail(f"not within {cycles} cycles; the last state was {state}")

    def command(self, name, /, **figures):
        with self._context.socket(zmq.REQ) as asker:
            asker.connect(self.commands)
            asker.send_json({"command": name, **figures})
            assert asker.poll(20_000)
            return asker.recv_json()


@contextmanager
def configured(folder, urls, **changes):
    context = zmq.Context()
    try:
        yield Live(context, folder, urls, changes)
    finally:
        context.destroy(linger=0)


@contextmanager
def daemon(folder, urls, *flags, **changes):
    with configured(folder, urls, **changes) as live, live.running(*flags):
        yield live


def live_fix(north_nm=0.05, age_s=0):
    """An RMC at 8 kn that is stamped by this computer's clock."""
    clock, date = time.strftime("%H%M%S %d%m%y", time.gmtime(time.time() - age_s)).split()
    return nmea(f"GPRMC,{clock},A,54{north_nm:07.4f},N,00800.00,E,8.0,0.0,{date},,,A")


class Feed(threading.Thread):
    """The coaster steaming north at 8 kn, four times a second over UDP. Set `more` to add sentences."""

    def __init__(self):
        super().__init__(daemon=True)
        self.place, self.more, self._stopping = ("127.0.0.1", free_port(socket.SOCK_DGRAM)), [], threading.Event()
        self.backlog_s = 0
        self.url = "udp://{}:{}".format(*self.place)

    def run(self):
        began_s = time.monotonic()
        with socket.socket(type=socket.SOCK_DGRAM) as udp:
            while not self._stopping.wait(0.25):
                north_nm = 0.05 + 8 * (time.monotonic() - began_s) / 3600
                lines = live_fix(north_nm, self.backlog_s), nmea("HEHDT,0,T"), nmea("VWVHW,,T,,M,8.0,N,,K")
                udp.sendto("\r\n".join([*lines, *self.more, ""]).encode(), self.place)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self._stopping.set()


def is_ok(state):
    return state["ukc"]["status"] == state["capsize"]["status"] == "ok"
