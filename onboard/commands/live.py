"""run and watch."""

import signal
import threading
from enum import StrEnum
from typing import Annotated

import typer

from keelwatch.drivers.bus import DEFAULT_ENDPOINT, Publisher, Subscriber, to_json
from keelwatch.drivers.errors import InputError
from keelwatch.onboard.advisor import VALID_FOR_S
from keelwatch.onboard.commands.configure import unused_tables
from keelwatch.onboard.commands.options import ConfigPath, Json
from keelwatch.onboard.commands.terminal import Narrator, load_with_progress, remark, say
from keelwatch.onboard.config_file import load_config, reading_key
from keelwatch.onboard.daemon import Daemon


class Clock(StrEnum):
    SYSTEM = "system"
    FEED = "feed"


def run(
    config_path: ConfigPath,
    clock: Annotated[Clock, typer.Option(help="`feed` takes time from the sentences, for simulators.")] = Clock.SYSTEM,
    alongside: Annotated[bool, typer.Option("--alongside", help="Raise only measured alarms until she moves.")] = False,
) -> None:
    """Run the daemon until it is stopped."""
    config = load_config(config_path)
    if not config.input:
        raise InputError(f'{config_path}: input is missing. Add [[input]] with a url such as "udp://127.0.0.1:10110"')
    typed_s = config_path.stat().st_mtime
    with reading_key(config_path, "publish.endpoint"):
        publisher = Publisher(config.publish.endpoint)
    with publisher:
        setup, stop = load_with_progress(config_path), threading.Event()
        for warning in unused_tables(config):
            remark(f"Warning: {warning}")
        for signal_number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(signal_number, lambda *_: stop.set())
        Daemon(setup, publisher, stop, typed_s, alongside).run(on_feed_time=clock is Clock.FEED)


def watch(endpoint: Annotated[str, typer.Argument()] = DEFAULT_ENDPOINT, as_json: Json = False) -> None:
    """Show the daemon's advice, a line each second."""
    narrator, hearing = Narrator(every=1), False
    with Subscriber(endpoint) as subscriber:
        remark(f"Waiting for advice on {endpoint}")
        while True:
            try:
                received = subscriber.receive(VALID_FOR_S)
            except KeyboardInterrupt:
                return
            if received is None:
                if hearing:
                    (remark if as_json else say)("NO ADVICE: the daemon is silent, and the lines above are out of date")
                narrator, hearing = Narrator(every=1), False
            elif received[0] == "state":
                hearing = True
                say(to_json(received[1])) if as_json else narrator.tell(received[1])
