"""Events as the records of a recording, and back."""

import hashlib
import logging
from functools import cache
from importlib.metadata import version
from pathlib import Path

from keelwatch.drivers.files.access import noting
from keelwatch.drivers.json_text import Message, to_json
from keelwatch.drivers.storage.recordings import FORMAT_VERSION
from keelwatch.drivers.times import format_time
from keelwatch.onboard.config.loadings import FIGURES
from keelwatch.onboard.engine import checkpoint
from keelwatch.onboard.engine.advisor import Cycle, Moment
from keelwatch.onboard.engine.core import Built, Command, Core, Lines
from keelwatch.onboard.setup.environment import PARTS, Update
from keelwatch.onboard.setup.prepare import build
from keelwatch.onboard.setup.setup import Setup

LOG = logging.getLogger(__name__)


@cache
def software() -> str:
    """The version, and a digest of the code that gives the advice."""
    digest, folder = hashlib.sha256(), Path(__file__).parent.parent
    for name in ("models", "drivers", "onboard"):
        for path in sorted(each for pattern in ("*.py", "*.toml") for each in (folder.parent / name).rglob(pattern)):
            digest.update(path.read_bytes())
    return f"{version('keelwatch')}+{digest.hexdigest()[:10]}"


def advice_digest(cycle: Cycle) -> str:
    return hashlib.sha256(to_json({"state": cycle.state, "alerts": cycle.alerts}).encode()).hexdigest()[:16]


def _setup_fields(setup: Setup) -> Message:
    loading = {key: getattr(setup.config.loading, key) for key in FIGURES}
    return {"config": str(setup.path), "files": setup.all_contents, "prepared_for": loading}


def start_record(core: Core, now_s: float, utc_s: float) -> Message:
    header = {"kind": "start", "format": FORMAT_VERSION, "software": software(), "time": format_time(utc_s)}
    state = {"steady_s": now_s, "saved": core.advisor.saved(now_s), "checkpoint": None}
    try:
        state["checkpoint"] = checkpoint.encode(core)
    except (TypeError, ValueError):  # the inputs are still worth having
        LOG.exception("This part of the recording will not replay exactly")
    return header | _setup_fields(core.advisor.setup) | state


def event_record(event: Lines | Command | Built | Update) -> Message:
    if isinstance(event, Lines):
        return {"kind": "lines", **event._asdict(), "lines": [line.decode("latin-1") for line in event.lines]}
    if isinstance(event, Command):
        return {"kind": "command", **event._asdict()}
    if isinstance(event, Update):
        return {"kind": "waters", "part": event.part, "fault": event.fault, "files": event.contents}
    return {"kind": "setup", "loading": event.loading, "fault": event.fault} | (
        _setup_fields(event.setup) if event.setup else {}
    )


def cycle_record(moment: Moment, cycle: Cycle) -> Message:
    """With the gist of the advice in plain words, which can be read without any Keelwatch."""
    ukc, capsize = cycle.state["ukc"], cycle.state["capsize"]
    gist = {
        "seq": cycle.state["seq"],
        "ukc": [ukc["status"], ukc["touch_probability"], ukc["advised_speed_kn"]],
        "capsize": [capsize["status"], capsize["probability"]],
        "alerts": [[alert[key] for key in ("id", "priority", "state", "text")] for alert in cycle.alerts],
    }
    return {"kind": "cycle", "moment": moment._asdict(), "digest": advice_digest(cycle), **gist}


def _setup(record: Message) -> Setup:
    return build(Path(record["config"]), record["files"], record["prepared_for"])


def core_at_start(record: Message) -> Core:
    """Other software begins from the alerts and entries alone, as after a restart."""
    setup = _setup(record)
    if record["software"] == software() and record["checkpoint"]:
        route = record["saved"]["entries"]["route"]
        return checkpoint.decode(record["checkpoint"], setup.on_route(route))
    core = Core(setup)
    core.advisor.restore(record["saved"], record["steady_s"], 0)
    return core


def apply(core: Core, record: Message) -> Cycle | None:
    match record["kind"]:
        case "lines":
            lines = [line.encode("latin-1") for line in record["lines"]]
            core.hear(Lines(record["received_s"], record["link"], record["sender"], lines))
        case "command":
            core.obey(Command(*(record[key] for key in Command._fields)))
        case "waters":
            setup = core.advisor.setup
            with noting(record["files"]):
                fields = None if record["fault"] else PARTS[record["part"]](setup.path, setup.config)
            core.advisor.update_waters(Update(record["part"], fields, record["files"], record["fault"]))
        case "setup":
            core.take_up(Built(record["loading"], _setup(record) if "files" in record else None, record["fault"]))
        case "cycle":
            return core.step(Moment(**record["moment"]))[0]
    return None
