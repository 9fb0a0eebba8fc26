"""Advice as lines for people. Text from users' files is printed as it is, never as markup."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

from keelwatch.drivers.files.text_files import printable
from keelwatch.drivers.json_text import Message
from keelwatch.onboard.advice import words
from keelwatch.onboard.setup.prepare import load
from keelwatch.onboard.setup.setup import Setup


def say(line: str = "") -> None:
    print(line, flush=True)


def remark(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


@contextmanager
def progress_bar(task: str, unit: str) -> Iterator[Callable[[float, int], None]]:
    """Is told how much is done and how much there is. Without a terminal it prints a line for each fifth."""
    console, fifths = Console(stderr=True), set[int]()
    bar = Progress(
        task,
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
    )
    row = bar.add_task(task)

    def progress(done: float, total: int) -> None:
        if console.is_terminal:
            bar.start()
            bar.update(row, completed=done, total=total)
        elif (fifth := int(5 * done / total)) not in fifths:
            fifths.add(fifth)
            remark(f"{task}: {round(done, 1):g} of {total} {unit}")

    try:
        yield progress
    finally:
        if bar.live.is_started:
            bar.stop()


def load_with_progress(path: Path, all_depths: bool = False) -> Setup:
    with progress_bar("Building response surfaces", "panel solves") as progress:
        setup = load(path, progress=progress, all_depths=all_depths)
    for warning in setup.findings.warnings:
        remark(f"Warning: {warning}")
    return setup


def status_words(advice: Message, probability: float | None) -> str:
    status: str = advice["status"] if advice["status"] in ("ok", "inactive") else advice["status"].upper()
    return f"{status} ({advice['reason'] if probability is None else words.odds(probability)})"


def bands_words(ukc: Message) -> str:
    bands = " and ".join(f"{low:g}" if low == high else f"{low:g}-{high:g}" for low, high in ukc["safe_speeds_kn"])
    return f"safe {bands} kn" if bands else "no safe speed"


def state_line(state: Message) -> str:
    ukc, capsize, speed_kn = state["ukc"], state["capsize"], state["inputs"]["speed_through_water_kn"]["value"]
    parts = [state["time"][11:19], "   - kn" if speed_kn is None else f"{speed_kn:4.1f} kn"]
    if ukc["reason"] != "no channel":
        parts.append(f"grounding {status_words(ukc, ukc['touch_probability'])}")
    if ukc["segments"]:
        parts[-1] += f", {bands_words(ukc)}"
    parts.append(f"capsize {status_words(capsize, capsize['probability'])}")
    if state["mode"] == "alongside":
        parts.append("ALONGSIDE")
    return "  ".join(parts)


def alert_line(alert: Message, time: str) -> str:
    text = (
        f"cleared: {alert['id'].replace('_', ' ')}"
        if alert["state"] == "normal"
        else f"{alert['priority'].upper()}: {alert['text']}"
    )
    return f"{printable(time[11:19])}  {printable(text)}"


class Narrator:
    """Prints each change of alert, and a state when something that matters has changed or `every` have passed.

    It works from the states alone, which are complete, so a lost `alert` message loses nothing.
    """

    def __init__(self, every: int) -> None:
        self._every, self._unprinted = every, 0
        self._gist: object = None
        self._alerts: dict[str, tuple[Message, object]] = {}

    def tell(self, state: Message) -> None:
        ukc, capsize = state["ukc"], state["capsize"]
        gist = ukc["status"], ukc["reason"], capsize["status"], capsize["reason"], state["mode"]
        self._unprinted += 1
        if gist != self._gist or self._unprinted >= self._every:
            say(state_line(state))
            self._gist, self._unprinted = gist, 0
        safer = capsize["safer"] and (capsize["safer"]["heading_deg"], capsize["safer"]["speed_kn"])
        advice = {"capsize": safer, "grounding": ukc["advised_speed_kn"] and round(ukc["advised_speed_kn"])}
        alerts = {
            alert["id"]: (alert, advice.get(alert["id"].split("_")[0]))
            for alert in state["alerts"]
            if alert["state"] != "rectified"
        }
        for name, (alert, action) in alerts.items():
            known = self._alerts.get(name)
            if known is None or (action is not None and action != known[1] and alert["text"] != known[0]["text"]):
                say(alert_line(alert, state["time"]))
                self._alerts[name] = alert, action
            else:
                self._alerts[name] = alert, known[1]
        for name in [name for name in self._alerts if name not in alerts]:
            say(alert_line(self._alerts.pop(name)[0] | {"state": "normal"}, state["time"]))
