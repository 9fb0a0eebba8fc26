"""Real sockets on loopback, and a real pty."""

import os
import pty
import queue
import socket
import termios
import threading
import time
from contextlib import contextmanager
from dataclasses import replace

from keelwatch.drivers.nmea0183 import NMEA_0183
from keelwatch.drivers.transport import serial_port, tcp
from keelwatch.drivers.transport.links import Link
from tests.support.common import free_port, wait_for

DEPTH = b"$SDDPT,9.0,0.0*5E"


@contextmanager
def opened(url, protocol=NMEA_0183):
    stop = threading.Event()
    batches = queue.Queue()
    feed = Link(url, protocol, batches.put, stop)
    feed.start()
    wait_for(lambda: feed.fault is None)
    try:
        yield feed, batches
    finally:
        stop.set()
        feed.join()


def test_multicast_datagrams_are_read_and_fragments_kept_apart_by_sender():
    group = "239.192.0.4", free_port(socket.SOCK_DGRAM)
    with opened("udp://{}:{}?interface=127.0.0.1".format(*group)) as (_, batches):
        with socket.socket(type=socket.SOCK_DGRAM) as one, socket.socket(type=socket.SOCK_DGRAM) as other:
            for sender in (one, other):
                sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton("127.0.0.1"))
                sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 0)
            one.sendto(DEPTH[:8], group)
            other.sendto(b"UdPbC\0\\s:SD0001*00\\" + DEPTH + b"\r\n" + DEPTH, group)
            one.sendto(DEPTH[8:] + b"\r\n", group)
        assert batches.get(timeout=5) == ("127.0.0.1", [b"UdPbC\0\\s:SD0001*00\\" + DEPTH, DEPTH])
        assert batches.get(timeout=5).frames == [DEPTH]


def test_a_listener_reads_several_peers_and_makes_room_for_a_new_one(monkeypatch):
    monkeypatch.setattr(tcp, "MOST_PEERS", 2)
    place = "127.0.0.1", free_port()
    with opened("tcp-listen://{}:{}".format(*place)) as (_, batches):
        peers = []
        for _ in range(3):
            peers.append(socket.create_connection(place, timeout=5))
            peers[-1].sendall(DEPTH + b"\n$SDD")
            assert batches.get(timeout=5).frames == [DEPTH]
        assert peers[0].recv(1) == b""
        peers[1].sendall(DEPTH[4:] + b"\n")
        assert batches.get(timeout=5).frames == [DEPTH]
        for peer in peers:
            peer.close()


def test_a_silent_peer_is_closed_before_it_is_opened_again(monkeypatch):
    monkeypatch.setattr(tcp, "SILENT_PEER_S", 0.5)
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(5)
        with opened(f"tcp://127.0.0.1:{server.getsockname()[1]}"), server.accept()[0] as first, server.accept()[0]:
            assert first.recv(1, socket.MSG_DONTWAIT) == b""


def test_the_baud_rate_is_found(monkeypatch):
    """A pty has no real rate, so this end sends noise unless the other is set to 9600."""
    monkeypatch.setattr(serial_port, "TRYING_BAUD_S", 0.2)
    master, slave = pty.openpty()
    with opened(f"serial://{os.ttyname(slave)}?baud=auto") as (_, batches):

        def is_heard():
            os.write(master, DEPTH + b"\r\n" if termios.tcgetattr(slave)[4] == termios.B9600 else b"\xf8\x80\xfe")
            return not batches.empty() and DEPTH in batches.get().frames

        wait_for(is_heard)
        for _ in range(30):
            time.sleep(0.02)
            is_heard()
        assert termios.tcgetattr(slave)[4] == termios.B9600
    os.close(master)
    os.close(slave)


def test_a_flood_is_dropped_and_counted():
    place = "127.0.0.1", free_port()
    with opened("tcp-listen://{}:{}".format(*place)) as (feed, batches), socket.create_connection(place) as peer:
        peer.sendall(b"garbage\n" * 100_000)
        wait_for(lambda: feed.dropped + sum(len(lines) for _, lines in list(batches.queue)) == 100_000)
        assert feed.dropped > 0


class DatagramFramer:
    """Takes each datagram for one frame, whatever is in it."""

    def feed_datagram(self, data):
        return [data]


def test_a_link_cuts_frames_as_its_protocol_says():
    place = "127.0.0.1", free_port(socket.SOCK_DGRAM)
    protocol = replace(NMEA_0183, make_framer=DatagramFramer)
    with (
        opened("udp://{}:{}".format(*place), protocol) as (_, batches),
        socket.socket(type=socket.SOCK_DGRAM) as sender,
    ):
        sender.sendto(b"\x01\n\x02", place)
        assert batches.get(timeout=5).frames == [b"\x01\n\x02"]
