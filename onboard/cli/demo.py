"""demo: the real daemon, as its own process, fed a simulated voyage over TCP and read over ZeroMQ."""

import math
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from importlib.resources import as_file, files
from pathlib import Path
from typing import Annotated

import typer

from keelwatch.drivers.json_text import Message
from keelwatch.drivers.times import format_time
from keelwatch.drivers.zeromq.bus import Subscriber
from keelwatch.drivers.zeromq.command_socket import send_command
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.cli.terminal import Narrator, load_with_progress, say
from keelwatch.replay.simulator import Voyage

START_S = 1717236000  # 2024-06-01T10:00:00Z
REACTION_S = 45
PATIENCE_S = 120
ENDS_AFTER_CLEAR_S = 60


class Name(StrEnum):
    CHANNEL = "channel"
    TRAWLER = "trawler"


@dataclass(frozen=True)
class Scenario:
    story: str
    speed_kn: float
    heading_deg: float
    seas: dict[int, Sea]
    """By the second at which the wave sensor first reports them."""
    alarm: str
    longest_s: int


SCENARIOS = {
    Name.CHANNEL: Scenario(
        "A loaded bulk carrier is inbound at 13 kn, with a bar ahead.",
        speed_kn=13,
        heading_deg=0,
        seas={0: Sea(0.4, 12, math.radians(265)), 120: Sea(1.1, 12, math.radians(265))},
        alarm="grounding_risk",
        longest_s=2400,
    ),
    Name.TRAWLER: Scenario(
        "A trawler is steaming north at 8 kn, with the sea on her beam.",
        speed_kn=8,
        heading_deg=0,
        seas={
            0: Sea(0.6, 6, math.radians(270)),
            60: Sea(0.9, 7, math.radians(270)),
            120: Sea(1.6, 7.5, math.radians(270)),
        },
        alarm="capsize_risk",
        longest_s=1200,
    ),
}


@contextmanager
def _daemon(config: Path) -> Iterator[dict[str, str]]:
    """Yields its addresses, by the first word of the line that tells each."""
    command = [sys.executable, "-m", "keelwatch", "run", str(config), "--clock", "feed"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, errors="replace") as process:
        try:
            assert process.stderr
            said = []
            for line in process.stderr:
                said.append(line)
                if line.startswith("Publishing on "):
                    break
            else:
                sys.exit(f"keelwatch: the daemon did not start:\n{''.join(said)}")
            threading.Thread(target=process.stderr.read, daemon=True).start()
            yield {line.split()[0]: line.split()[-1] for line in said if line.strip()}
        finally:
            process.terminate()


def _exchange(feed: socket.socket, subscriber: Subscriber, lines: list[str], time_s: float) -> Message | None:
    """Send one second, and wait for its advice. The first seconds may be missed while ZeroMQ connects."""
    feed.sendall("".join(f"{line}\r\n" for line in lines).encode())
    starting = time_s - START_S < 10
    while received := subscriber.receive(0.5 if starting else PATIENCE_S):
        if received[0] == "state" and received[1]["time"] >= format_time(time_s):
            return received[1]
    return None if starting else sys.exit("keelwatch: the daemon stopped answering")


def _obey(voyage: Voyage, state: Message) -> str | None:
    """Give the orders that the advice asks for, and say what they are."""
    if safer := state["capsize"]["safer"]:
        voyage.ordered_heading_rad, voyage.ordered_speed_m_s = (
            math.radians(safer["heading_deg"]),
            safer["speed_kn"] * KNOT_M_S,
        )
        return f"The skipper comes round to {safer['heading_deg']:03.0f}° at {safer['speed_kn']:g} kn."
    if state["ukc"]["status"] == "alarm" and (speed_kn := state["ukc"]["advised_speed_kn"]):
        voyage.ordered_speed_m_s = speed_kn * KNOT_M_S
        return f"The pilot orders {speed_kn:g} kn."
    return None


def _sail(
    scenario: Scenario,
    voyage: Voyage,
    exchange: Callable[[list[str], float], Message | None],
    command: Callable[[Message], Message],
    pace: float,
) -> bool:
    """True if the alarm was raised, obeyed and cleared."""
    narrator, alarmed_s, obeyed, quiet_s = Narrator(every=60), 0, False, 0
    for second in range(scenario.longest_s):
        began_s, time_s = time.monotonic(), voyage.time_s
        clock = format_time(time_s)[11:19]
        if sea := scenario.seas.get(second):
            voyage.sea = sea
            say(f"{clock}  -- The wave sensor reports Hs {sea.hs_m:g} m, Tp {sea.tp_s:g} s.")
        if state := exchange(voyage.second(), time_s):
            narrator.tell(state)
            alarmed_s += any(alert["id"] == scenario.alarm for alert in state["alerts"])
            if alarmed_s >= REACTION_S and not obeyed and (order := _obey(voyage, state)):
                obeyed = True
                say(f"{clock}  -- {order}")
            for alert in state["alerts"]:
                if obeyed and alert["state"] in ("unacknowledged", "rectified"):
                    command({"command": "acknowledge", "id": alert["id"]})
            quiet_s = quiet_s + 1 if obeyed and not state["alerts"] else 0
        if voyage.has_arrived or quiet_s >= ENDS_AFTER_CLEAR_S:
            break
        time.sleep(max(began_s + 1 / pace - time.monotonic(), 0))
    return quiet_s > 0


def demo(
    name: Annotated[Name, typer.Argument(metavar="[channel|trawler]")] = Name.CHANNEL,
    speed: Annotated[float, typer.Option(metavar="N", min=1, help="Times real time.")] = 4,
) -> None:
    """Run the real daemon on a simulated voyage."""
    scenario = SCENARIOS[name]
    with tempfile.TemporaryDirectory() as folder, socket.create_server(("127.0.0.1", 0)) as server:
        with as_file(files("keelwatch.replay.scenarios") / f"{name}.toml") as source:
            config = Path(shutil.copytree(source.parent, Path(folder) / "demo")) / source.name
        # A free port, not the usual one: a simulated "ok" must never reach a real bridge's subscribers.
        with config.open("a", encoding="utf-8") as text:
            text.write(f'\n[[input]]\nurl = "tcp://127.0.0.1:{server.getsockname()[1]}"\n')
            text.writelines(f'\n[{table}]\nendpoint = "tcp://127.0.0.1:*"\n' for table in ("publish", "commands"))
            text.write('\n[display]\nlisten = "127.0.0.1:0"\n')
        voyage = Voyage(
            load_with_progress(config), START_S, scenario.speed_kn * KNOT_M_S, math.radians(scenario.heading_deg)
        )
        server.settimeout(PATIENCE_S)
        with _daemon(config) as at, Subscriber(at["Publishing"]) as subscriber, server.accept()[0] as feed:
            say(f"Open the display at {at['Display']}")
            say(f"The daemon is publishing on {at['Publishing']}; time runs up to {speed:g} times faster than real.")
            say(scenario.story)
            order = partial(send_command, at["Commands"], None, timeout_s=PATIENCE_S)
            cleared = _sail(scenario, voyage, partial(_exchange, feed, subscriber), order, speed)
    if not cleared:
        sys.exit("keelwatch: the voyage ended without the alarm being raised and cleared")
    say("The advice was followed and the alarm has cleared.")
