"""Every socket and port of the daemon, opened from one configuration."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TypeVar

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.json_text import to_json
from keelwatch.drivers.nmea0183 import NMEA_0183
from keelwatch.drivers.nmea0183.alert_sentences import AlertTalker
from keelwatch.drivers.transport.links import POLL_S, Batch, Link
from keelwatch.drivers.zeromq.bus import Publisher
from keelwatch.drivers.zeromq.command_socket import CommandServer
from keelwatch.onboard.config.loader import reading_key
from keelwatch.onboard.config.tables import Config
from keelwatch.onboard.display.server import DisplayServer
from keelwatch.onboard.engine.cycle import Cycle
from keelwatch.onboard.engine.events import LinesReceived
from keelwatch.onboard.fusion.entries.replies import Reply
from keelwatch.onboard.messages.schema import HealthFields
from keelwatch.onboard.messages.signalk import signalk_delta
from keelwatch.onboard.messages.state import reply_message, with_health

LOG = logging.getLogger(__name__)

_TABLES = ("input", "output", "alerts", "publish", "commands", "display")
Server = TypeVar("Server", CommandServer, DisplayServer)


def need_reopening(old: Config, new: Config) -> bool:
    """Tell whether two configurations differ in anything that the connections are opened from."""
    return any(getattr(old, table) != getattr(new, table) for table in _TABLES)


class Connections:
    """Opens the servers at once, and the inputs and outputs at `start`. Raises InputError.

    `deliver` is given the lines that arrive. `execute` is given where a command came from, and the command.
    """

    def __init__(
        self,
        path: Path,
        config: Config,
        deliver: Callable[[LinesReceived], None],
        execute: Callable[[str, object], Reply],
    ) -> None:
        self._path = path
        self._config = config
        self._deliver = deliver
        self._stop = threading.Event()
        self._open_servers(execute)

        self.inputs: dict[str, Link] = {}
        self.outputs: dict[str, Link] = {}
        self._talkers: dict[str, AlertTalker] = {}
        for name, table in zip(config.input_names, config.input, strict=True):
            self.inputs[name] = self._link(name, table.url, is_output=False)
        for name, output in zip(config.output_names, config.output, strict=True):
            self.outputs[name] = self._link(name, output.url, is_output=True)
            if output.format != "signalk":
                is_legacy = output.format == "alr"
                self._talkers[name] = AlertTalker(config.alerts.talker, config.alerts.manufacturer, is_legacy)

    @property
    def links(self) -> dict[str, Link]:
        """The inputs and the outputs, by name."""
        return self.inputs | self.outputs

    def start(self, is_limited: bool) -> None:
        """Open the inputs and outputs, with or without a limit on their rate."""
        for link in self.links.values():
            link.is_limited = is_limited
            link.start()
        if self._display:
            LOG.info("Display at %s", self._display.url)
        if self._commands:
            LOG.info("Commands on %s", self._commands.endpoint)
        LOG.info("Publishing on %s", self._publisher.endpoint)

    def publish(self, cycle: Cycle, health: HealthFields) -> None:
        """Send a cycle's advice everywhere. Nothing here waits for a receiver."""
        state = to_json(with_health(cycle.state, health))
        for alert in cycle.alert_changes:
            self._publisher.send("alert", to_json(alert))
        self._publisher.send("state", state)
        if self._display:
            self._display.show(state, cycle)
        for name, link in self.outputs.items():
            link.send([f"{line}\r\n".encode() for line in self._output_lines(name, cycle)])

    def close(self) -> None:
        self._stop.set()
        self._servers.close()
        for link in self.links.values():
            if link.is_alive():
                link.join(2 * POLL_S)

    def _output_lines(self, name: str, cycle: Cycle) -> list[str]:
        result = cycle.result
        talker = self._talkers.get(name)
        if talker is None:
            return [signalk_delta(result)]
        return list(
            talker.sentences(result.picture.utc_s, result.alerts.shown, result.alerts.changed, cycle.alert_commands)
        )

    def _open_servers(self, execute: Callable[[str, object], Reply]) -> None:
        """Open the publisher, the command socket and the display. If one fails, those before it are closed."""
        config = self._config

        def open_commands() -> CommandServer:
            table = config.commands
            return CommandServer(table.endpoint, table.keys, lambda given: reply_message(execute("socket", given)))

        with ExitStack() as stack:
            with reading_key(self._path, "publish.endpoint"):
                self._publisher = stack.enter_context(Publisher(config.publish.endpoint))
            self._commands = self._optional_server(stack, "commands", open_commands)
            self._display = self._optional_server(stack, "display", lambda: DisplayServer(config.display, execute))
            self._servers = stack.pop_all()

    def _optional_server(self, stack: ExitStack, table: str, open_server: Callable[[], Server]) -> Server | None:
        """Open a server if it is enabled. If its address is only the default and is taken, go on without it."""
        if not getattr(self._config, table).enabled:
            return None
        try:
            with reading_key(self._path, table):
                return stack.enter_context(closing(open_server()))
        except InputError as error:
            if table in self._config.model_fields_set:
                raise
            LOG.warning("Going on without [%s]: %s", table, error)
            return None

    def _link(self, name: str, url: str, is_output: bool) -> Link:
        def deliver(batch: Batch) -> None:
            sender, lines = batch
            self._deliver(LinesReceived(time.monotonic(), name, sender, lines))

        return Link(url, NMEA_0183, deliver, self._stop, is_output)
