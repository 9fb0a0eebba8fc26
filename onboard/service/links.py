"""Every socket and port of the daemon, opened from one configuration."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import TypeVar

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.json_text import Message, to_json
from keelwatch.drivers.nmea0183 import NMEA_0183
from keelwatch.drivers.nmea0183.alert_sentences import AlertTalker
from keelwatch.drivers.readings import AlertCommand
from keelwatch.drivers.signalk import deltas
from keelwatch.drivers.transport.links import POLL_S, Batch, Link
from keelwatch.drivers.zeromq.bus import Publisher
from keelwatch.drivers.zeromq.command_socket import CommandServer
from keelwatch.onboard.config.loader import reading_key
from keelwatch.onboard.config.tables import Config
from keelwatch.onboard.display.server import DisplayServer
from keelwatch.onboard.engine.advisor import Cycle
from keelwatch.onboard.engine.core import Lines

LOG = logging.getLogger(__name__)
TABLES = "input", "output", "alerts", "publish", "commands", "display"
Server = TypeVar("Server", CommandServer, DisplayServer)


class Links:
    """Raises InputError. `obey` takes where a command came from, and the command."""

    def __init__(
        self, path: Path, config: Config, hear: Callable[[Lines], None], obey: Callable[[str, object], Message]
    ) -> None:
        self._path, self._config, self._stop = path, config, threading.Event()
        with ExitStack() as self._stack:
            with reading_key(path, "publish.endpoint"):
                self.publisher = self._stack.enter_context(Publisher(config.publish.endpoint))
            commands = config.commands.endpoint, config.commands.keys, partial(obey, "socket")
            self.commands = self._server("commands", lambda: CommandServer(*commands))
            self.display = self._server("display", lambda: DisplayServer(config.display, obey))
            self._stack = self._stack.pop_all()

        def link(name: str, url: str, is_output: bool) -> Link:
            def deliver(batch: Batch) -> None:
                hear(Lines(time.monotonic(), name, *batch))

            return Link(url, NMEA_0183, deliver, self._stop, is_output)

        self.inputs = {
            name: link(name, each.url, False) for name, each in zip(config.input_names, config.input, strict=True)
        }
        self.outputs = {
            name: link(name, each.url, True) for name, each in zip(config.output_names, config.output, strict=True)
        }
        speaker = config.alerts.talker, config.alerts.manufacturer
        self._talkers = [
            None if each.format == "signalk" else AlertTalker(*speaker, each.format == "alr") for each in config.output
        ]

    def _server(self, table: str, start: Callable[[], Server]) -> Server | None:
        """An address that was only a default may be taken: the advice matters more."""
        if not getattr(self._config, table).enabled:
            return None
        try:
            with reading_key(self._path, table):
                return self._stack.enter_context(closing(start()))
        except InputError as error:
            if table in self._config.model_fields_set:
                raise
            LOG.warning("Going on without [%s]: %s", table, error)
            return None

    def start(self, is_limited: bool) -> None:
        for link in (self.inputs | self.outputs).values():
            link.is_limited = is_limited
            link.start()
        if self.display:
            LOG.info("Display at %s", self.display.url)
        if self.commands:
            LOG.info("Commands on %s", self.commands.endpoint)
        LOG.info("Publishing on %s", self.publisher.endpoint)

    def send(self, cycle: Cycle, health: Message, asked: Sequence[tuple[AlertCommand, bool]]) -> None:
        state = to_json(cycle.state | {"health": health})
        for alert in cycle.alerts:
            self.publisher.send("alert", to_json(alert))
        self.publisher.send("state", state)
        if self.display:
            self.display.show(state, cycle.view)
        for link, talker in zip(self.outputs.values(), self._talkers, strict=True):
            lines = (
                talker.sentences(cycle.state, cycle.alerts, asked)
                if talker
                else [to_json(deltas.delta(cycle.state, cycle.alerts))]
            )
            link.send([f"{line}\r\n".encode() for line in lines])

    def close(self) -> None:
        self._stop.set()
        self._stack.close()
        for link in (self.inputs | self.outputs).values():
            if link.is_alive():
                link.join(2 * POLL_S)
