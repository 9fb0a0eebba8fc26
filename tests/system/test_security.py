"""The guards of the display and the command socket, on a daemon of the test's own."""

import asyncio
import json
import socket
import ssl
from contextlib import AsyncExitStack, suppress

import aiohttp
import pytest
import trustme
import zmq

import keelwatch
from keelwatch.drivers.zeromq.command_socket import make_keys, send_command
from tests.support.common import command, write_coaster
from tests.support.live import Feed, configured, daemon, is_ok

TIDE = {"command": "tide", "level_m": 0.5}


def status(url, body=None, tls=True, **headers):
    """Of a POST, or without a body of opening the stream."""

    async def ask():
        async with aiohttp.ClientSession(headers={"Content-Type": "application/json"} | headers) as session:
            if body is not None:
                return (await session.post(f"{url}/api/command", data=json.dumps(body), ssl=tls)).status
            try:
                async with session.ws_connect(f"{url}/api/stream", ssl=tls) as stream:
                    return 200 * ("ukc" in await stream.receive_json())
            except aiohttp.WSServerHandshakeError as error:
                return error.status

    return asyncio.run(ask())


@pytest.mark.parametrize(
    ("tables", "remedy"),
    [({"display": {"listen": "0.0.0.0:8080"}}, "token_file"), ({"commands": {"endpoint": "tcp://*:5557"}}, "keys")],
)
def test_listening_beyond_loopback_needs_a_secret(tmp_path, tables, remedy):
    with pytest.raises(keelwatch.InputError, match=remedy):
        keelwatch.load(write_coaster(tmp_path, **tables))


def test_another_sites_page_can_neither_command_nor_read_and_50_displays_make_no_cycle_late(tmp_path):
    with Feed() as feed, daemon(tmp_path, [feed.url]) as live:
        url, port = f"http://{live.listen}", live.listen.partition(":")[2]
        live.until(is_ok)
        renamed = {"Host": f"other.example:{port}", "Origin": f"http://other.example:{port}"}
        for headers in ({"Origin": "http://other.example"}, {"Origin": "null"}, renamed):
            assert status(url, TIDE, **headers) == 403
            assert status(url, **headers) == 403
        assert status(url, TIDE, **{"Content-Type": "text/plain"}) == 415
        assert status(url, TIDE | {"padding": " " * 5000}) == 413
        assert status(url, TIDE | {"level_m": float("nan")}) == 400
        # What a page's request can be made to look like: two frames of ZeroMQ's oldest protocol after a greeting.
        with socket.create_connection(("127.0.0.1", int(live.commands.rpartition(":")[2])), timeout=5) as raw:
            text = json.dumps(TIDE).encode()
            raw.sendall(b"POST".ljust(81) + b"\x01\x01" + bytes([len(text) + 1, 0]) + text)
            with suppress(ConnectionResetError):
                assert b"ok" not in b"".join(iter(lambda: raw.recv(100), b""))
        assert status(url, Origin=url) == 200

        async def watch():
            async with AsyncExitStack() as stack:
                session = await stack.enter_async_context(aiohttp.ClientSession())
                streams = [await stack.enter_async_context(session.ws_connect(f"{url}/api/stream")) for _ in range(49)]
                return [[(await each.receive_json())["health"]["late_cycles"] for each in streams] for _ in range(6)]

        with socket.socket() as stalled, zmq.Context() as context, context.socket(zmq.SUB) as deaf:
            stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1)
            stalled.connect(("127.0.0.1", int(port)))
            upgrade = "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: "
            stalled.sendall(
                f"GET /api/stream HTTP/1.1\r\nHost: {live.listen}\r\n{upgrade}{'A' * 22}==\r\n\r\n".encode()
            )
            deaf.rcvhwm, deaf.rcvbuf = 1, 1
            deaf.subscribe(b"")
            deaf.connect(live.endpoint)
            before = [live.state() for _ in range(3)][-1] and live.until(is_ok)["health"]["late_cycles"]
            assert asyncio.run(watch())[-1] == [before] * 49
        assert live.until(is_ok)["inputs"]["water_level_m"]["value"] == 0.3


def test_with_secrets_only_a_paired_client_is_obeyed_and_tls_is_used(tmp_path):
    authority, tls = trustme.CA(), ssl.create_default_context()
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "own.pem")
    authority.configure_trust(tls)
    secrets = {"display": {"token_file": "token", "certificate": "own.pem"}, "commands": {"keys": "keys"}}
    with Feed() as feed, configured(tmp_path, [feed.url], **secrets) as live:
        url, _, token = command("pair", live.config).stdout.split()[4].partition("/#")
        make_keys(tmp_path / "others")
        (tmp_path / "others/daemon.key").write_bytes((tmp_path / "keys/daemon.key").read_bytes())
        with live.running():
            live.state()
            for given in ("", "Bearer wrong"):
                assert [status(url, body, tls, Authorization=given) for body in (TIDE, None)] == [401, 401]
            for keys in (None, tmp_path / "others"):
                with pytest.raises(keelwatch.InputError, match="no answer"):
                    send_command(live.commands, keys, TIDE, timeout_s=1)
            assert live.until(is_ok)["inputs"]["water_level_m"]["value"] == 0.3
            assert [status(url, body, tls, Authorization=f"Bearer {token}") for body in (TIDE, None)] == [200, 200]
            command("send", live.config, "tide", "level_m=1,5")
            live.until(lambda state: state["inputs"]["water_level_m"]["value"] == 1.5)
            assert "refused" in command("send", live.config, "tide", "level_m=high", status=2).stderr
