"""The real process, over a real pty and real sockets, read by a plain ZeroMQ subscriber."""

import json
import os
import pty
import socket
import subprocess
import time
from contextlib import ExitStack, closing, contextmanager
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.common import ROOT, START, command, fix, free_port, nmea, write_coaster
from tests.support.live import daemon, live_fix, process, standing


def plug_in(link):
    master, slave = pty.openpty()
    link.unlink(missing_ok=True)
    link.symlink_to(os.ttyname(slave))
    return master, slave


def test_three_inputs_at_once_each_lost_and_back(tmp_path):
    device, tcp_port, udp_port = tmp_path / "ttyUSB0", free_port(), free_port(socket.SOCK_DGRAM)
    urls = f"serial://{device}?baud=4800", f"tcp://127.0.0.1:{tcp_port}", f"udp://127.0.0.1:{udp_port}"
    with daemon(tmp_path, urls) as listener:

        @contextmanager
        def feeds():
            with ExitStack() as stack:
                master, slave = plug_in(device)
                stack.callback(os.close, master)
                stack.callback(os.close, slave)
                server = stack.enter_context(socket.create_server(("127.0.0.1", tcp_port)))
                server.settimeout(60)
                tcp = stack.enter_context(server.accept()[0])
                udp = stack.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))

                def send():
                    os.write(master, f"{live_fix()}\r\nnoise\r\n".encode())
                    for piece in (b"$HEHDT,1", nmea("HEHDT,1.5,T")[8:].encode() + b"\r\n"):
                        tcp.sendall(piece)
                    udp.sendto(
                        f"{nmea('VWVHW,,T,,M,7.5,N,,K')}\r\n{nmea('SDDPT,9.0,-0.5')}".encode(), ("127.0.0.1", udp_port)
                    )

                yield send

        def complete(state):
            sources = [state["inputs"][name]["source"] for name in ("latitude_deg", "heading_deg", "measured_ukc_m")]
            return sources == ["GP", "HE", "SD"] and state["ukc"]["status"] == "ok" and not standing(state)

        assert listener.state()["ukc"]["status"] == "unknown"
        with feeds() as send:
            state = listener.until(complete, send)
        assert [
            state["inputs"][name]["value"] for name in ("heading_deg", "speed_through_water_kn", "measured_ukc_m")
        ] == [1.5, 7.5, 8.5]
        assert state["capsize"]["status"] == "ok"
        assert state["health"]["inputs"][0]["refused"]["not a sentence"] > 0

        lost = listener.until(lambda s: s["ukc"]["status"] == "unknown" and standing(s), cycles=15)
        assert lost["ukc"]["touch_probability"] is None
        assert list(standing(lost)) == ["position_lost"]  # one cause, one alert
        assert standing(lost)["position_lost"].startswith("No position, speed, heading or depth for")
        with feeds() as send:
            listener.until(complete, send)
        assert [a["state"] for a in listener.alerts if a["id"] == "position_lost"][-2:] == [
            "unacknowledged",
            "rectified",
        ]


@pytest.mark.long
@pytest.mark.safety
def test_the_same_voyage_gives_the_same_advice_live_and_in_replay(tmp_path):
    rough = {"sea": {"hs_m": 1.2, "tp_s": 9}}
    config = write_coaster(tmp_path, **rough)
    voyage = command("simulate", config, "--depart", START, "--speed", 12, "--minutes", 7).stdout
    (tmp_path / "voyage.log").write_text(voyage)
    replayed = [
        json.loads(line) for line in command("replay", config, tmp_path / "voyage.log", "--json").stdout.splitlines()
    ]
    assert {state["ukc"]["status"] for state in replayed} >= {"alarm", "ok"}

    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        url = f"tcp://127.0.0.1:{server.getsockname()[1]}"
        with daemon(tmp_path, [url], "--clock", "feed", **rough) as listener, closing(server.accept()[0]) as feed:
            time.sleep(1)  # ZeroMQ drops what is published before the subscription arrives
            feed.sendall(voyage.encode())
            live = [listener.state() for _ in replayed]
            assert listener.state()["seq"] == len(replayed) + 1  # time goes on when the feed stops
    assert all(state.pop("health") for state in live)
    assert live == replayed


def test_watch_and_the_example_subscriber_show_the_advice_and_a_second_daemon_is_refused(tmp_path):
    port = free_port(socket.SOCK_DGRAM)
    with ExitStack() as stack, socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
        with daemon(tmp_path, [f"udp://127.0.0.1:{port}"], tide={"level_m": -3}) as listener:
            commands = (
                ("-m", "keelwatch", "watch"),
                ("-m", "keelwatch", "watch", "--json"),
                (ROOT / "examples/subscriber.py",),
            )
            plain, as_json, example = (
                stack.enter_context(process(*words, listener.endpoint, stdout=subprocess.PIPE)).stdout
                for words in commands
            )
            listener.until(lambda state: state["alerts"], lambda: udp.sendto(fix(0).encode(), ("127.0.0.1", port)))
            assert any("ALARM: Grounding risk at Bar" in plain.readline() for _ in range(10))
            assert json.loads(as_json.readline())["schema"] == 1
            assert any("alarm" in example.readline() for _ in range(10))
            assert "publish.endpoint" in command("run", tmp_path / "keelwatch.toml", status=2).stderr
        assert any(line.startswith("NO ADVICE") for line in plain)


def test_changed_files_are_taken_up_and_a_bad_or_half_written_one_leaves_the_last_good_in_use(tmp_path):
    def table(header, figures):
        times = (datetime.now(UTC) + timedelta(minutes=minutes) for minutes in (-30, 0, 60, 120))
        return "".join([f"time,{header}\n", *(f"{time:%FT%TZ},{figures}\n" for time in times)])

    tide, sea, channel = (tmp_path / f"{name}.csv" for name in ("tide", "sea", "channel"))
    tide.write_text(table("level_m", 0.3))
    sea.write_text(table("hs_m,tp_s,from_deg", "0.5,6,270"))
    files = {"tide": {"level_m": None, "file": tide}, "sea": {"hs_m": None, "tp_s": None, "file": sea}}
    place = "127.0.0.1", free_port(socket.SOCK_DGRAM)
    with (
        daemon(tmp_path, ["udp://{}:{}".format(*place)], **files) as listener,
        socket.socket(type=socket.SOCK_DGRAM) as udp,
    ):

        def until(level_m, hs_m, bar_m, *faults):
            def is_so(state):
                told = standing(state).get("file_refused", "")
                assert str(tmp_path) not in told
                bars_m = [round(each["water_depth_m"] - each["tide_m"], 2) for each in state["ukc"]["segments"][1:2]]
                found = [state["inputs"][name]["value"] for name in ("water_level_m", "hs_m")] + bars_m
                return found == [level_m, hs_m, bar_m] and bool(told) == bool(faults) and all(f in told for f in faults)

            lines = f"{nmea('GPGLL,5400.05,N,00800.00,E,,A')}\n{nmea('GPVTG,0,T,,M,1.5,N,,K')}\n".encode()
            listener.until(is_so, lambda: udp.sendto(lines, place))

        until(0.3, 0.5, 7.5)
        legs = channel.read_text()
        tide.write_text(table("level_m", 1.25)[:-2])
        sea.write_text("<html>Not found</html>\n")
        channel.write_text(legs[: legs.index("Inner")])
        until(0.3, 0.5, 7.5, "tide.csv: does not end", "sea.csv: no header", "now ends at Bar")
        tide.write_text(table("level_m", 1.25))
        sea.write_text(table("hs_m,tp_s,from_deg", "0.7,6,270"))
        channel.write_text(legs.replace("7.5", "9.5"))
        until(1.25, 0.7, 9.5)


def test_inspect_shows_what_arrives_on_an_input():
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"tcp://127.0.0.1:{server.getsockname()[1]}"
        with process("-m", "keelwatch", "inspect", url, "--seconds", 1, stdout=subprocess.PIPE) as running:
            server.settimeout(60)
            with server.accept()[0] as peer:
                peer.sendall(f"{live_fix()}\n{nmea('GPGSV,1')}\n$SDDPT,9.0,0.0\n".encode())
                printed = running.stdout.read()
    assert all(
        words in printed for words in ("GPRMC 1", "not_used: GPGSV", "allow_no_checksum", "speed_over_ground_kn")
    )
