"""run, watch, send and pair."""

import logging
import os
import secrets
import signal
import socket
from contextlib import closing, suppress
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.text_files import as_number
from keelwatch.drivers.zeromq.bus import DEFAULT_ENDPOINT, Subscriber
from keelwatch.onboard.cli.options import ConfigPath, Json
from keelwatch.onboard.cli.output_files import writing
from keelwatch.onboard.cli.render.readers import read_reply
from keelwatch.onboard.cli.render.terminal import Narrator, remark, say, say_beside_states
from keelwatch.onboard.config.link_tables import DisplayTable
from keelwatch.onboard.config.loader import load_config
from keelwatch.onboard.fusion.entries.commands import COMMANDS
from keelwatch.onboard.messages.schema import VALID_FOR_S

_TEXT_KEYS = ("id", "name")
"""The keys of a command whose values stay text even if they look like numbers."""
_SWITCH_KEYS = ("confirm", "held")
_SWITCH_VALUES = {"true": True, "false": False}
_TOKEN_BYTES = 18
_SECRETS_UMASK = 0o027
"""The owner's group may read a secret, and nobody else."""


class Clock(StrEnum):
    """Where the daemon takes the time from."""

    SYSTEM = "system"
    FEED = "feed"


def run(
    config_path: ConfigPath,
    clock: Annotated[Clock, typer.Option(help="`feed` takes time from the sentences, for simulators.")] = Clock.SYSTEM,
    alongside: Annotated[bool, typer.Option("--alongside", help="Raise only measured alarms until she moves.")] = False,
) -> None:
    """Run the daemon until it is stopped. SIGHUP makes it read the configuration again."""
    from keelwatch.onboard.cli.work.loading import load_for_daemon
    from keelwatch.onboard.service.daemon import Daemon
    from keelwatch.onboard.service.log_limit import RateLimit

    config = load_config(config_path)
    if not config.input:
        raise InputError(f'{config_path}: input is missing. Add [[input]] with a url such as "udp://127.0.0.1:10110"')
    for handler in logging.getLogger().handlers:
        handler.addFilter(RateLimit())
    with closing(Daemon(config_path, config, on_feed_time=clock is Clock.FEED)) as daemon:
        if hasattr(signal, "SIGHUP"):
            signal.signal(signal.SIGHUP, lambda *_: daemon.reload.set())
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # numba can swallow a KeyboardInterrupt while it loads a kernel
        setup = load_for_daemon(config_path)
        # Only now, so that these signals still end a long panel solve at once.
        for signal_number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(signal_number, lambda *_: daemon.stop.set())
        daemon.run(setup, alongside)


def _narrate_until_silent(subscriber: Subscriber, as_json: bool) -> None:
    """Print each state until none has come for as long as one is valid. Then say so, if any was printed."""
    narrator = Narrator(every=1, as_json=as_json)
    has_printed = False
    while received := subscriber.receive(VALID_FOR_S):
        topic, message = received
        if topic == "state":
            narrator.tell(message)
            has_printed = True
    if has_printed:
        say_beside_states("NO ADVICE: the daemon is silent, and the lines above are out of date", as_json)


def watch(endpoint: Annotated[str, typer.Argument()] = DEFAULT_ENDPOINT, as_json: Json = False) -> None:
    """Show the daemon's advice, a line each second."""
    with Subscriber(endpoint) as subscriber, suppress(KeyboardInterrupt):
        remark(f"Waiting for advice on {endpoint}")
        while True:
            _narrate_until_silent(subscriber, as_json)


def _read_figures(pairs: list[str]) -> dict[str, str | float | bool]:
    """Read KEY=VALUE arguments, with a number, true or false wherever the value is one."""
    figures: dict[str, str | float | bool] = {}
    for pair in pairs:
        key, _, text = pair.partition("=")
        if key in _SWITCH_KEYS:
            figures[key] = _SWITCH_VALUES.get(text.lower(), text)
            continue
        number = None if key in _TEXT_KEYS else as_number(text)
        figures[key] = text if number is None else number
    return figures


def _endpoint_to_call(listening_endpoint: str) -> str:
    """Return where to reach a daemon on this computer: on loopback, if it listens on every interface."""
    return listening_endpoint.replace("//0.0.0.0:", "//127.0.0.1:").replace("//*:", "//127.0.0.1:")


def send(
    config_path: ConfigPath,
    command: Annotated[str, typer.Argument(help=f"One of {', '.join(COMMANDS)}.", show_default=False)],
    figures: Annotated[list[str] | None, typer.Argument(metavar="[KEY=VALUE]...", show_default=False)] = None,
) -> None:
    """Give the running daemon a command, such as `loading gm_m=1.2` or `acknowledge id=grounding_risk`.

    Add `confirm=true` to an entry that was held.
    """
    from keelwatch.drivers.zeromq.command_socket import send_command

    table = load_config(config_path).commands
    request = {"command": command, **_read_figures(figures or [])}
    reply = read_reply(send_command(_endpoint_to_call(table.endpoint), table.keys, request))
    if reply.refusal is None:
        say("Obeyed")
    if reply.in_force:
        say(reply.in_force)
    if reply.is_held:
        raise InputError(f"held: {reply.refusal}. Here that is written confirm=true")
    if reply.refusal is not None:
        raise InputError(f"refused: {reply.refusal}")


def _make_token(path: Path) -> None:
    """Write a new token for the display, unless there is one."""
    with writing(path):
        if not path.exists():
            path.write_text(f"{secrets.token_urlsafe(_TOKEN_BYTES)}\n")


def _tablet_url(display: DisplayTable, token: str) -> str:
    """Return the address at which another device opens the display."""
    host, port = display.address
    if host in ("0.0.0.0", "::"):
        host = socket.gethostname()
    elif ":" in host:
        host = f"[{host}]"
    scheme = "https" if display.certificate else "http"
    return f"{scheme}://{host}:{port}/#{token}"


def pair(config_path: ConfigPath) -> None:
    """Make the token and the keys that the configuration names, and print the address for a tablet."""
    from keelwatch.drivers.zeromq.command_socket import make_keys
    from keelwatch.onboard.display.access import read_token

    config = load_config(config_path)
    token_path = config.display.token_file
    keys_folder = config.commands.keys
    if not token_path and not keys_folder:
        raise InputError(f"{config_path}: names no secret. Add display.token_file or commands.keys")
    os.umask(_SECRETS_UMASK)
    if token_path:
        _make_token(token_path)
        say(f"Open on the tablet: {_tablet_url(config.display, read_token(token_path))}")
    if keys_folder:
        with writing(keys_folder):
            make_keys(keys_folder)
        say(f"A ZeroMQ client needs bridge.key_secret and daemon.key from {keys_folder}")
