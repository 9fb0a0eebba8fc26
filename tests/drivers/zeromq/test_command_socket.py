"""Real ZeroMQ sockets on loopback."""

from contextlib import closing

import pytest

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.zeromq.command_socket import CommandServer, make_keys, send_command

ANY_PORT = "tcp://127.0.0.1:*"


def echo(command):
    return {"heard": command}


def test_a_command_gets_its_reply():
    with closing(CommandServer(ANY_PORT, None, echo)) as server:
        assert send_command(server.endpoint, None, {"command": "silence"}) == {"heard": {"command": "silence"}}


def test_with_keys_only_a_client_that_has_them_is_answered(tmp_path):
    make_keys(tmp_path)
    with closing(CommandServer(ANY_PORT, tmp_path, echo)) as server:
        assert send_command(server.endpoint, tmp_path, {"command": "silence"}) == {"heard": {"command": "silence"}}
        with pytest.raises(InputError, match="no answer"):
            send_command(server.endpoint, None, {"command": "silence"}, timeout_s=0.3)
