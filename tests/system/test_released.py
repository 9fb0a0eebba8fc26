"""What released versions stored and offered, which every later version must still open and offer."""

import asyncio
import gzip
import json
import shlex
import shutil
import time
import urllib.request

import aiohttp
import jsonschema
import pytest
import typer.main

import keelwatch
from keelwatch.drivers.storage import potential_store
from keelwatch.onboard.cli.app import app
from keelwatch.onboard.service.state_keeper import state_path
from tests.support.common import command, shared
from tests.support.live import Feed, configured, daemon

RELEASE = "released/37f6bbe"
RECORDED_CYCLES = 95


def released(name):
    return shared(f"{RELEASE}/{name}")


def surface():
    return json.loads(released("surface.json").read_text())


def field_paths(value, path=""):
    """Yield the path of each field in a JSON value, written as in surface.json."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from field_paths(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from field_paths(inner, f"{path}[]")


def recorded(kind):
    """Return the records of one kind from the released recording, read without Keelwatch."""
    (part,) = released("recording").glob("*.jsonl.gz")
    records = map(json.loads, gzip.decompress(part.read_bytes()).splitlines())
    return [record for record in records if record["kind"] == kind]


async def first_message(url):
    async with aiohttp.ClientSession() as session, session.ws_connect(url) as stream:
        return await stream.receive_json(timeout=30)


@pytest.fixture
def released_cache(tmp_path, monkeypatch):
    """A cache that holds only the released panel solutions."""
    folder = tmp_path / "cache"
    folder.mkdir()
    for name, digest in recorded("start")[0]["files"].items():
        if name.startswith("potentials-"):
            packed = released(f"recording/files/{digest}.gz").read_bytes()
            (folder / name).write_bytes(gzip.decompress(packed))
    monkeypatch.setenv("KEELWATCH_CACHE", str(folder))
    return folder


def test_the_python_api_keeps_its_names():
    names = ["InputError", "Setup", "__version__", "load", "plan", "stability", "states", "windows"]
    assert set(names) <= set(keelwatch.__all__)
    for name in names:
        assert getattr(keelwatch, name)


def test_every_released_command_keeps_its_flags():
    commands = typer.main.get_command(app).commands
    for name, flags in surface()["flags"].items():
        offered = {flag for parameter in commands[name].params for flag in parameter.opts}
        assert set(flags) <= offered, name


def test_released_panel_solutions_are_used_without_a_new_solve(released_cache):
    solves = []
    keelwatch.load(released("keelwatch.toml"), progress=lambda done, total: solves.append(done))
    assert potential_store.cache_folder() == released_cache
    assert solves == []


@pytest.mark.parametrize("name", ["plan", "windows", "stability", "check"])
def test_a_released_command_line_prints_every_released_field(released_cache, name):
    (line,) = (line for line in surface()["json_fields"] if line.startswith(name))
    printed = command(*shlex.split(line), "--json", cwd=released("")).stdout
    assert set(surface()["json_fields"][line]) <= set(field_paths(json.loads(printed)))


def test_the_released_recording_replays_whole_in_the_released_schema():
    printed = command("replay", "recording", "--json", cwd=released("")).stdout
    states = [json.loads(line) for line in printed.splitlines()]
    assert len(states) == RECORDED_CYCLES

    validator = jsonschema.Draft202012Validator(json.loads(released("messages.schema.json").read_text()))
    for state in states:
        validator.validate(state)
    fields = {path for state in states for path in field_paths(state)}
    assert set(surface()["json_fields"]["replay recording"]) <= fields

    for state, record in zip(states, recorded("cycle"), strict=True):
        assert state["ukc"]["status"] == record["ukc"][0]
        if record["ukc"][1] is not None:
            assert state["ukc"]["touch_probability"] == pytest.approx(record["ukc"][1], rel=2e-3)
        assert state["capsize"]["status"] == record["capsize"][0]

    last = states[-1]
    assert last["inputs"]["hs_m"]["value"] == 1.3
    assert last["inputs"]["water_level_m"]["value"] == 1.1
    assert last["basis"]["loading"]["gm_m"] == 2.7
    assert {alert["id"]: alert["state"] for alert in last["alerts"]} == {"grounding_risk": "acknowledged"}


def test_the_released_saved_state_is_restored_by_the_daemon(tmp_path, released_cache):
    saved = json.loads(released("state.json").read_text())
    saved["utc_s"] = time.time()
    feed = Feed()
    with configured(tmp_path, [feed.url]) as live:
        ship_and_port = released("keelwatch.toml").read_text().partition("[[input]]")[0]
        links = "".join(live.config.read_text().partition("[[input]]")[1:])
        live.config.write_text(ship_and_port + links)
        shutil.copy(released("bar.csv"), tmp_path)
        state_path(live.config).write_text(json.dumps(saved))
        with live.running():
            state = live.until(lambda state: state["basis"]["loading"]["gm_m"] == 2.7, cycles=90)

    assert state["inputs"]["hs_m"]["value"] == 1.3
    assert state["inputs"]["water_level_m"]["value"] == 1.1
    (alarm,) = (alert for alert in state["alerts"] if alert["id"] == "grounding_risk")
    assert alarm["state"] == "acknowledged"
    assert alarm["text"] == f"Last known: {saved['alerts']['grounding_risk']['text']}"


def test_the_display_answers_on_every_released_route(tmp_path):
    bodies = {"/api/command": {"command": "silence"}, "/api/what_if": {"speed_kn": 6}}
    with Feed() as feed, daemon(tmp_path, [feed.url]) as live:
        live.until(lambda state: state["ukc"]["status"] == "ok")
        for route in surface()["routes"]:
            method, path = route.split()
            if path == "/api/stream":
                assert asyncio.run(first_message(f"http://{live.listen}{path}"))["schema"] == 1
                continue
            body = json.dumps(bodies.get(path, {})).encode() if method == "POST" else None
            request = urllib.request.Request(f"http://{live.listen}{path}", body, {"Content-Type": "application/json"})
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=120) as reply:
                assert reply.status == 200, route
