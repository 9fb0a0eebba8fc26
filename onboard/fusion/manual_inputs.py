"""Checking what the bridge enters, and saying what the advice rests on until a new loading is prepared."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from keelwatch.drivers.json_text import Message
from keelwatch.models.water.tide import FixedTide, GaugedTide
from keelwatch.models.waves.outlook import HeldSea
from keelwatch.onboard.advice.capsize.advisor import CapsizeAdvice
from keelwatch.onboard.advice.grounding.assessment import GroundingAdvice
from keelwatch.onboard.advice.status import Verdict
from keelwatch.onboard.alerts.conditions import Conditions, when
from keelwatch.onboard.config.loadings import FIGURES, with_loading
from keelwatch.onboard.fusion import orders
from keelwatch.onboard.fusion.entries import Entries, Entry
from keelwatch.onboard.messages.state import rounded
from keelwatch.onboard.setup.environment import MOST_SURPLUS_M
from keelwatch.onboard.setup.setup import Setup

Advice = TypeVar("Advice", GroundingAdvice, CapsizeAdvice)


def _check_tide(setup: Setup, level_m: float, utc_s: float) -> None:
    tide = setup.environment.tide
    if tide is None:
        raise ValueError("there is no channel, so no tide is used")
    if not isinstance(prediction := tide.prediction if isinstance(tide, GaugedTide) else tide, FixedTide):
        predicted_m = float(prediction.level_m(np.array(utc_s)))
        if not np.isfinite(predicted_m):
            raise ValueError("the tide file does not cover this time, and a reading only corrects it. Extend the file")
        if level_m > predicted_m + MOST_SURPLUS_M:
            raise ValueError(f"that is {level_m - predicted_m:.1f} m above the prediction. Give it above chart datum")


class Desk:
    def __init__(self) -> None:
        self.entries = Entries()
        self.refusal: str | None = None
        """Why the loading that was entered could not be prepared."""

    def enter(
        self, order: orders.Route | orders.Loading | orders.Sea | orders.Tide, setup: Setup, now_s: float, utc_s: float
    ) -> None:
        """Raises ValueError with the remedy."""
        entries = self.entries
        if isinstance(order, orders.Route):
            if (name := order.name or setup.environment.route_name) not in setup.environment.routes:
                raise ValueError(
                    f"there is no such route. The routes are: {', '.join(setup.environment.routes) or 'none'}"
                )
            entries.route, entries.direction = name, order.direction
            return
        kind = type(order).__name__.lower()
        figures = entries.figures(kind) | order.model_dump(exclude_none=True)
        if kind == "loading":
            with_loading(setup.written, figures)
            self.refusal = None
        elif kind == "tide" and order.model_dump(exclude_none=True):
            _check_tide(setup, figures["level_m"], utc_s)
        elif kind == "tide" and not isinstance(setup.environment.tide, FixedTide):
            raise ValueError("there is no typed level to confirm. Give level_m")
        elif kind == "sea" and not (figures or isinstance(setup.environment.sea, HeldSea)):
            raise ValueError("there is no typed sea to confirm. Give hs_m, tp_s and from_deg")
        entries.made[kind] = Entry(figures, now_s, utc_s)

    def awaited(self, setup: Setup) -> dict[str, float] | None:
        """The loading in full, if it is not the one that the setup was prepared for."""
        figures = {
            key: self.entries.figures("loading").get(key, getattr(setup.written.loading, key)) for key in FIGURES
        }
        return figures if any(getattr(setup.config.loading, key) != figures[key] for key in FIGURES) else None

    def deeper_m(self, setup: Setup) -> float:
        awaited = self.awaited(setup)
        return max(0, *(awaited[key] - getattr(setup.config.loading, key) for key in FIGURES[:2])) if awaited else 0.0

    def qualified(self, advice: Advice, setup: Setup) -> Advice:
        if self.awaited(setup) is None or advice.status in (Verdict.UNKNOWN, Verdict.INACTIVE):
            return advice
        old = setup.config.loading
        note = f"This rests on the last loading: {old.in_words}"
        status = Verdict.WARNING if advice.status is Verdict.OK else advice.status
        return replace(advice, status=status, notes=(note, *advice.notes))

    def conditions(self, setup: Setup) -> Conditions:
        is_awaited, deeper_m = self.awaited(setup) is not None, self.deeper_m(setup)
        yield "loading_refused", when(is_awaited and self.refusal is not None, fault=self.refusal)
        deeper = f", {deeper_m:.2f} m deeper" * (deeper_m > 0)
        yield "preparing", when(is_awaited and self.refusal is None, deeper=deeper)

    def message(self, setup: Setup, loading_age_s: float | None) -> Message:
        return {
            "route": setup.environment.route_name,
            "direction": self.entries.direction,
            "loading": {key: getattr(setup.config.loading, key) for key in FIGURES},
            "loading_age_s": rounded(loading_age_s, 0),
            "awaited_loading": self.awaited(setup),
        }
