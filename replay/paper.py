"""What the passage plan and the voyage report share: one HTML file that needs nothing else, and a CSV."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from importlib.resources import files
from typing import Any

import jinja2
import matplotlib
from matplotlib.figure import Figure

from keelwatch.drivers.json_text import Message
from keelwatch.onboard.advice import words
from keelwatch.onboard.setup.assumptions import assumptions
from keelwatch.onboard.setup.setup import Setup

STYLE: Any = {"font.size": 8, "svg.hashsalt": "keelwatch", "axes.grid": True, "grid.alpha": 0.3}


@dataclass(frozen=True)
class PaperTable:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    is_words: bool = False


@dataclass(frozen=True)
class Paper:
    html: str
    csv: str


def figure(value: float | None, places: int = 2) -> str:
    return "?" if value is None or value != value else f"{value:.{places}f}".replace("-", "−")


def chance(probability: float | None) -> str:
    return "unknown" if probability is None else words.odds(probability)


def under_keel_m(segment: Message) -> float | None:
    """After squat and heel, before the waves."""
    parts = segment["static_ukc_m"], segment["squat_m"], segment["heel_m"]
    return None if None in parts else round(parts[0] - parts[1] - parts[2], 3)


def new_figure(height_in: float) -> Figure:
    return Figure((7.3, height_in), layout="constrained")


def svg(chart: Figure) -> str:
    """Its letters are drawn as outlines, so it needs no font."""
    text = io.StringIO()
    with matplotlib.rc_context(STYLE):
        chart.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return text.getvalue()[text.getvalue().index("<svg") :]


def as_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""

    def inert(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip()[:1] in tuple("=+-@") else cell

    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows([header, *(map(inert, row) for row in rows)])
    return text.getvalue()


def page(setup: Setup, **parts: object) -> str:
    template = jinja2.Template(files(__package__).joinpath("paper.html").read_text("utf-8"), autoescape=True)
    assumed = [*setup.findings.warnings, *assumptions(setup.config, setup.findings, setup.environment.channel)]
    brief = [line.partition(": ")[0] if " = " in line else line for line in assumed]
    return str(template.render(vessel=setup.config.vessel.name, version=version("keelwatch"), assumed=brief, **parts))
