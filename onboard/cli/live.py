"""run, watch, send and pair."""

import logging
import os
import secrets
import signal
import socket
from contextlib import closing
from enum import StrEnum
from typing import Annotated

import typer

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.text_files import as_number
from keelwatch.drivers.json_text import to_json
from keelwatch.drivers.zeromq.bus import DEFAULT_ENDPOINT, Subscriber
from keelwatch.onboard.cli.options import ConfigPath, Json, writing
from keelwatch.onboard.cli.terminal import Narrator, load_with_progress, remark, say
from keelwatch.onboard.config.loader import load_config
from keelwatch.onboard.engine.advisor import VALID_FOR_S
from keelwatch.onboard.fusion.orders import ORDERS


class Clock(StrEnum):
    SYSTEM = "system"
    FEED = "feed"


def run(
    config_path: ConfigPath,
    clock: Annotated[Clock, typer.Option(help="`feed` takes time from the sentences, for simulators.")] = Clock.SYSTEM,
    alongside: Annotated[bool, typer.Option("--alongside", help="Raise only measured alarms until she moves.")] = False,
) -> None:
    """Run the daemon until it is stopped. SIGHUP makes it read the configuration again."""
    from keelwatch.onboard.service.daemon import Daemon  # the other commands need no web server
    from keelwatch.onboard.service.health import RateLimit

    config = load_config(config_path)
    if not config.input:
        raise InputError(f'{config_path}: input is missing. Add [[input]] with a url such as "udp://127.0.0.1:10110"')
    for handler in logging.getLogger().handlers:
        handler.addFilter(RateLimit())
    with closing(Daemon(config_path, config, on_feed_time=clock is Clock.FEED)) as daemon:
        if hasattr(signal, "SIGHUP"):
            signal.signal(signal.SIGHUP, lambda *_: daemon.reload.set())
        setup = load_with_progress(config_path)
        for signal_number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(signal_number, lambda *_: daemon.stop.set())
        daemon.run(setup, alongside)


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


def send(
    config_path: ConfigPath,
    command: Annotated[str, typer.Argument(help=f"One of {', '.join(ORDERS)}.", show_default=False)],
    figures: Annotated[list[str] | None, typer.Argument(metavar="[KEY=VALUE]...", show_default=False)] = None,
) -> None:
    """Give the running daemon a command, such as `loading gm_m=1.2` or `acknowledge id=grounding_risk`."""
    from keelwatch.drivers.zeromq.command_socket import send_command

    table, message = load_config(config_path).commands, dict[str, object](command=command)
    for key, _, text in (figure.partition("=") for figure in figures or ()):
        message[key] = text if key in ("id", "name") or (number := as_number(text)) is None else number
    endpoint = table.endpoint.replace("//0.0.0.0:", "//127.0.0.1:").replace("//*:", "//127.0.0.1:")
    if not (reply := send_command(endpoint, table.keys, message))["ok"]:
        raise InputError(f"refused: {reply['error']}")
    say("Obeyed")


def pair(config_path: ConfigPath) -> None:
    """Make the token and the keys that the configuration names, and print the address for a tablet."""
    from keelwatch.drivers.zeromq.command_socket import make_keys
    from keelwatch.onboard.display.server import read_token

    config = load_config(config_path)
    if not ((path := config.display.token_file) or config.commands.keys):
        raise InputError(f"{config_path}: names no secret. Add display.token_file or commands.keys")
    os.umask(0o027)
    if path:
        with writing(path):
            if not path.exists():
                path.write_text(f"{secrets.token_urlsafe(18)}\n")
        host, port = config.display.address
        host = socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
        say(f"Open on the tablet: http{'s' * bool(config.display.certificate)}://{host}:{port}/#{read_token(path)}")
    if config.commands.keys:
        with writing(config.commands.keys):
            make_keys(config.commands.keys)
        say(f"A ZeroMQ client needs bridge.key_secret and daemon.key from {config.commands.keys}")
