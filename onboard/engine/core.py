"""Everything that can change the advice, as events. The daemon and the replay of its recording apply the same ones."""

from typing import NamedTuple

from keelwatch.drivers.json_text import Message
from keelwatch.drivers.nmea0183 import NMEA_0183
from keelwatch.drivers.protocol import Decoder
from keelwatch.drivers.readings import AlertCommand, Quantity
from keelwatch.onboard.alerts.board import RULES
from keelwatch.onboard.engine.advisor import Advisor, Cycle, Moment
from keelwatch.onboard.setup.setup import Setup

_NAMES = {rule.number: name for name, rule in RULES.items()}
_MOST_ASKED = 20


class Lines(NamedTuple):
    received_s: float
    link: str
    sender: str
    lines: list[bytes]


class Command(NamedTuple):
    received_s: float
    utc_s: float
    origin: str
    message: object


class Built(NamedTuple):
    """A setup for a new loading, or with no `loading` for a configuration read again; or why there is none."""

    loading: dict[str, float] | None
    setup: Setup | None
    fault: str | None = None


class Core:
    def __init__(self, setup: Setup, alongside: bool = False) -> None:
        self.advisor = Advisor(setup, alongside)
        self.decoders: dict[str, Decoder] = {}
        self._asked: list[tuple[AlertCommand, bool]] = []
        self._configure()

    def _configure(self) -> None:
        config = self.advisor.setup.config
        inputs = zip(config.input_names, config.input, strict=True)
        self.decoders = {
            name: NMEA_0183.make_decoder(config.sensors.ignore, each.allow_no_checksum) for name, each in inputs
        }
        self.decoders |= {name: NMEA_0183.make_decoder() for name in config.output_names}
        self._inputs = config.input_names
        links = zip(self.decoders, (*config.input, *config.output), strict=True)
        self._trusted = [name for name, each in links if each.takes_commands]

    def hear(self, event: Lines) -> None:
        """An output is listened to for alert commands alone."""
        if (decoder := self.decoders.get(event.link)) is None:
            return
        readings = [reading for line in event.lines for reading in decoder.decode(line)]
        for reading in readings:
            if reading.quantity is Quantity.ALERT_COMMAND:
                self._answer(reading.value, event)
        if event.link in self._inputs:
            self.advisor.hear(readings, event.received_s, event.link + f"@{event.sender}" * bool(event.sender))

    def _answer(self, asked: AlertCommand, event: Lines) -> None:
        if asked.manufacturer not in (None, self.advisor.setup.config.alerts.manufacturer):
            return
        name, order = _NAMES.get(asked.number), {"A": "acknowledge", "S": "silence"}.get(asked.letter)
        is_obeyed = asked.letter == "Q"
        if order and event.link in self._trusted and (name or (asked.number, order) == (0, "silence")):
            is_obeyed = self.advisor.obey({"command": order, "id": name}, event.received_s, 0)["ok"]
        self._asked = [*self._asked, (asked, is_obeyed)][-_MOST_ASKED:]

    def obey(self, event: Command) -> Message:
        return self.advisor.obey(event.message, event.received_s, event.utc_s)

    def take_up(self, event: Built) -> None:
        advisor = self.advisor
        if event.loading is None:
            if event.setup:
                advisor.take_up(event.setup)
                self._configure()
            advisor.note_fault("configuration", event.fault)
        elif event.setup:
            advisor.take_up(event.setup.with_environment(advisor.setup.environment))
        elif event.loading == advisor.desk.awaited(advisor.setup):
            advisor.desk.refusal = event.fault

    def step(self, moment: Moment) -> tuple[Cycle, list[tuple[AlertCommand, bool]]]:
        """With each alert command since the last, and whether it was obeyed."""
        asked, self._asked = self._asked, []
        return self.advisor.step(moment), asked
