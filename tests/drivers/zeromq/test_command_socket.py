"""Real ZeroMQ sockets on loopback."""

from contextlib import closing

import pytest

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.zeromq.command_socket import LONGEST_REFUSED, CommandServer, make_keys, send_command

ANY_PORT = "tcp://127.0.0.1:*"


def echo(command):
    return {"heard": command}


def test_a_command_gets_its_reply():
    with closing(CommandServer(ANY_PORT, None, echo)) as server:
        assert send_command(server.endpoint, None, {"command": "silence"}) == {"heard": {"command": "silence"}}


def test_an_oversized_command_is_refused_and_a_huge_one_is_not_read():
    with closing(CommandServer(ANY_PORT, None, echo)) as server:
        for length in (4096, 1_000_000):
            reply = send_command(server.endpoint, None, {"id": "x" * length})
            assert reply["ok"] is False
            assert "at most 4,096 bytes" in reply["error"]
        with pytest.raises(InputError, match="no answer"):
            send_command(server.endpoint, None, {"id": "x" * LONGEST_REFUSED}, timeout_s=0.3)
        assert send_command(server.endpoint, None, {"id": "x"}) == {"heard": {"id": "x"}}


def test_with_keys_only_a_client_that_has_them_is_answered(tmp_path):
    make_keys(tmp_path)
    with closing(CommandServer(ANY_PORT, tmp_path, echo)) as server:
        assert send_command(server.endpoint, tmp_path, {"command": "silence"}) == {"heard": {"command": "silence"}}
        with pytest.raises(InputError, match="no answer"):
            send_command(server.endpoint, None, {"command": "silence"}, timeout_s=0.3)
