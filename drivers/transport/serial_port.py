"""A serial port, at a given baud rate or at one that is found by trying."""

import logging
import time
from itertools import cycle

import serial

from keelwatch.drivers.protocol import InputProtocol
from keelwatch.drivers.transport.addresses import AUTO_BAUD, Address
from keelwatch.drivers.transport.batches import POLL_S, TIMEOUT_S, Batch, Batches, Outbox, drain

LOG = logging.getLogger(__name__)

BAUD_RATES = (4800, 38400, 9600, 19200, 57600, 115200)
"""In the order in which they are tried, with the two standard rates of NMEA 0183 first."""

TRYING_BAUD_S = 2.2
"""How long noise is listened to at a new rate: long enough for two turns of a talker that sends once a second."""

GARBLED_S = 10.0
"""How long noise is put up with at a rate that has worked."""


class _BaudTrial:
    """Judges one baud rate by what arrives. Silence says nothing about it."""

    def __init__(self) -> None:
        self.has_worked = False
        self._garbled_since_s: float | None = None

    def note_sound_frame(self) -> None:
        self.has_worked = True
        self._garbled_since_s = None

    def note_noise(self) -> None:
        if self._garbled_since_s is None:
            self._garbled_since_s = time.monotonic()

    def has_failed(self) -> bool:
        """Return whether there have been bytes without a sound frame for too long."""
        patience_s = GARBLED_S if self.has_worked else TRYING_BAUD_S
        return self._garbled_since_s is not None and time.monotonic() - self._garbled_since_s > patience_s


def serial_batches(address: Address, protocol: InputProtocol, outbox: Outbox) -> Batches:
    """Yield what a serial port receives. With no rate given, move to the next whenever one gives only noise."""
    finds_baud = address.number == AUTO_BAUD
    rates = cycle(BAUD_RATES if finds_baud else [address.number])
    framer = protocol.make_framer()
    trial = _BaudTrial()
    with serial.Serial(address.place, next(rates), timeout=POLL_S, write_timeout=TIMEOUT_S) as port:
        while True:
            for frame in drain(outbox):
                port.write(frame)
            data = port.read(port.in_waiting or 1)
            frames = framer.feed(data)
            if finds_baud and any(map(protocol.is_sound_frame, frames)):
                if not trial.has_worked:
                    LOG.info("%s: %d baud", address.place, port.baudrate)
                trial.note_sound_frame()
            elif finds_baud and data:
                trial.note_noise()
                if trial.has_failed():
                    port.baudrate = next(rates)
                    framer = protocol.make_framer()
                    trial = _BaudTrial()
            yield Batch("", frames)
