"""Alert sentences against pynmeagps, and deltas against Signal K's own schema, from the real daemon."""

import json
import re
import socket
import sys
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import jsonschema
import pytest
import referencing
from pynmeagps import NMEAReader

from keelwatch.drivers.bridge_alerts import Action
from keelwatch.drivers.nmea0183.alert_sentences import AlertTalker
from keelwatch.onboard.messages.signalk import signalk_delta
from tests.support.bridge import Bridge
from tests.support.common import NASTY, START_S, free_port, nmea
from tests.support.live import Feed, daemon

SCHEMAS = Path(sys.prefix) / "share/signalk/package/schemas"


def signalk_validator(reference):
    if not SCHEMAS.exists():
        pytest.skip("Signal K's schema is not installed; `make test` fetches it where there is npm")
    schemas = [json.loads(path.read_text()) for path in (*SCHEMAS.glob("*.json"), *SCHEMAS.glob("groups/*.json"))]
    registry = referencing.Registry().with_resources((s["id"], referencing.Resource.from_contents(s)) for s in schemas)
    return jsonschema.Draft4Validator(
        {"$ref": schemas[0]["id"].partition("/schemas/")[0] + f"/schemas/{reference}"}, registry=registry
    )


def parsed(line):
    assert len(line) <= 82
    return NMEAReader.parse(line, validate=1)


@pytest.fixture
def alarmed(tmp_path, remembered_cells):
    legs = f'name,lat,lon,depth_m\nOuter,54,8,14\n"{NASTY}",54.01,8,5\nEnd,54.02,8,\n'
    bridge = Bridge(tmp_path, legs=legs)
    bridge.run(5)
    return bridge.cycle


def test_deltas_meet_signal_ks_schema_and_a_name_stays_text(alarmed):
    sent = json.loads(signalk_delta(alarmed.result))
    signalk_validator("delta.json").validate(sent)
    values = {each["path"]: each["value"] for each in sent["updates"][0]["values"]}
    notification = {
        "value": values["notifications.keelwatch.groundingRisk"],
        "$source": "keelwatch",
        "timestamp": alarmed.state["time"],
    }
    signalk_validator("groups/notifications.json#/definitions/notification").validate(notification)
    assert NASTY in notification["value"]["message"]
    assert notification["value"]["method"] == ["visual", "sound"]
    assert values["environment.depth.belowKeel"] is None
    assert values["navigation.underKeelClearance.status"] == "alarm"


@pytest.mark.parametrize("is_legacy", [False, True])
def test_a_name_with_delimiters_stays_one_field_of_a_sentence(alarmed, is_legacy):
    action = Action("To é,*$!\\^\r\n" + "," * 50, ("To é,*$!\\^\r\n",))
    alerts = [
        replace(alarmed.result.alerts.shown[0], id=str(n), number=n, title="", action=action) for n in range(1, 8)
    ]
    sentences = [
        parsed(f"{line}\r\n") for line in AlertTalker("II", "KWT", is_legacy).sentences(START_S, alerts, [], [])
    ]
    text = sentences[1].alarmtext if is_legacy else sentences[1].alerttxt
    assert re.sub(r"\^(..)", lambda code: chr(int(code[1], 16)), text).endswith("To é,*$!\\^\r\n")
    assert sum(each.numAlerts for each in sentences if each.msgID == "ALC") == (0 if is_legacy else 7)


def test_a_bridge_alert_system_hears_an_alarm_silences_and_acknowledges_it_and_is_refused(tmp_path):
    with ExitStack() as stack:
        feed, server = stack.enter_context(Feed()), stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        legacy, listener = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)), ("127.0.0.1", free_port())
        legacy.bind(("127.0.0.1", 0))
        outputs = [
            {"url": f"tcp://127.0.0.1:{server.getsockname()[1]}"},
            {"url": f"udp://127.0.0.1:{legacy.getsockname()[1]}", "format": "alr"},
            {"url": "tcp-listen://{}:{}".format(*listener), "format": "signalk"},
        ]
        live = stack.enter_context(daemon(tmp_path, [feed.url], output=outputs))
        server.settimeout(90), legacy.settimeout(20)
        peer = stack.enter_context(server.accept()[0])
        peer.settimeout(20)
        lines, seen = stack.enter_context(peer.makefile("rb")), set()

        def until(kind, **fields):
            for _, line in zip(range(40), lines, strict=False):
                seen.add((sentence := parsed(line)).msgID)
                if sentence.msgID == kind and all(getattr(sentence, key) == value for key, value in fields.items()):
                    return sentence
            return pytest.fail(f"no {kind} with {fields}")

        def order(identifier, letter):
            peer.sendall(f"{nmea(f'CAACN,101500.00,KWT,{identifier},1,{letter},C')}\r\n".encode())

        live.state()
        feed.more = [nmea("SDDPT,0.7,-0.5")]
        first = until("ALF", alertstate="V")
        assert first.alertpriority == "A"
        assert first.alerttxt == "LOW CLEARANCE"
        assert first.alertid == "10002"
        assert until("ALF", senNum=2).alerttxt == "Slow down"
        stranger = stack.enter_context(socket.create_connection(listener, timeout=20))
        stranger.sendall(f"{nmea('CAACN,101500.00,KWT,10002,1,A,C')}\r\n".encode())
        assert until("ARC").alertcmd == "A"
        assert json.loads(stranger.makefile().readline())["context"] == "vessels.self"
        order(10002, "S")
        assert until("ALF", alertstate="S").revisionctr == "2"
        order(10002, "O")
        assert until("ARC").alertcmd == "O"
        order(10002, "A")
        until("ALF", alertstate="A")
        feed.more.append(nmea("IIXDR,A,40,D,ROLL"))
        while True:
            line, sender = legacy.recvfrom(100)
            if (old := parsed(line)).msgID == "ALR" and old.alarmnum == "004":
                break
        assert old.alarmcond == "A"
        assert old.alarmstate == "V"
        legacy.sendto(f"{nmea('CAACK,004')}\r\n".encode(), sender)
        until("ALF", alertid="10004", alertstate="A")
        until("ALC")  # the first cycle's list is dropped if the link has not opened by then
        assert seen == {"ALF", "ALC", "ARC", "HBT"}
