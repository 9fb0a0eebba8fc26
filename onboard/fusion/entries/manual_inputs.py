"""What has been entered or confirmed on the bridge: the route, the loading, the sea and the tide."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Generic, TypeVar

import numpy as np
from pydantic import FiniteFloat, JsonValue

from keelwatch.models.water.tide import FixedTide
from keelwatch.models.waves.outlook import HeldSea
from keelwatch.onboard.config.field_types import StrictModel
from keelwatch.onboard.config.loadings import LoadingFigures, with_loading
from keelwatch.onboard.fusion.entries.commands import ChooseRoute, Direction, EnterLoading, EnterSea, EnterTide
from keelwatch.onboard.setup.gauge import MOST_SURPLUS_M, prediction_of
from keelwatch.onboard.setup.settings import FusionSettings

GOOD_FOR_S = 3 * 3600
"""How long a typed value counts as fresh. A sea state is by custom taken to last three hours."""

Figures = TypeVar("Figures", EnterLoading, EnterSea, EnterTide)


class Typed(StrEnum):
    """What can be typed, in the configuration or on the bridge."""

    SEA = "sea"
    TIDE = "tide"
    LOADING = "loading"


@dataclass(frozen=True)
class Entry(Generic[Figures]):
    figures: Figures
    """They are all None where the configuration's were confirmed."""
    steady_s: FiniteFloat
    utc_s: FiniteFloat
    configured: JsonValue
    """The configuration's table that it stands in for, as that was at the time."""


@dataclass(frozen=True)
class LoadingInForce:
    prepared: LoadingFigures
    """The loading that the advice rests on."""
    awaited: LoadingFigures | None
    """The loading that was entered, while it is not yet prepared."""
    refusal: str | None
    """Why the awaited loading could not be prepared."""

    @property
    def deeper_m(self) -> float:
        """How much deeper she floats than the prepared loading has it."""
        if self.awaited is None:
            return 0.0
        fore_m = self.awaited.draught_fore_m - self.prepared.draught_fore_m
        aft_m = self.awaited.draught_aft_m - self.prepared.draught_aft_m
        return max(0.0, fore_m, aft_m)


@dataclass
class ManualInputs:
    route: str = ""
    direction: Direction | None = None
    loading: Entry[EnterLoading] | None = None
    sea: Entry[EnterSea] | None = None
    tide: Entry[EnterTide] | None = None
    loading_refusal: str | None = None

    def choose_route(self, command: ChooseRoute, settings: FusionSettings) -> None:
        """Choose a route and a direction. Raises ValueError with the remedy."""
        routes = settings.environment.routes
        name = command.name or settings.environment.route_name
        if name not in routes:
            raise ValueError(f"there is no such route. The routes are: {', '.join(routes) or 'none'}")
        self.route = name
        self.direction = command.direction

    def enter_loading(self, command: EnterLoading, settings: FusionSettings, steady_s: float, utc_s: float) -> None:
        """Enter some figures of a loading, keeping those entered before. Raises ValueError with the remedy."""
        figures = _merged(self.loading, command)
        with_loading(settings.written, _whole_loading(figures, settings))  # to refuse an impossible one
        self.loading = Entry(figures, steady_s, utc_s, _dumped(settings.written.loading))
        self.loading_refusal = None

    def enter_sea(self, command: EnterSea, settings: FusionSettings, steady_s: float, utc_s: float) -> None:
        """Enter an observed sea, or confirm the typed one. Raises ValueError with the remedy."""
        figures = _merged(self.sea, command)
        if figures.hs_m is None and not isinstance(settings.environment.sea, HeldSea):
            raise ValueError("there is no typed sea to confirm. Give hs_m, tp_s and from_deg")
        self.sea = Entry(figures, steady_s, utc_s, _dumped(settings.written.sea))

    def enter_tide(self, command: EnterTide, settings: FusionSettings, steady_s: float, utc_s: float) -> None:
        """Enter a reading of the tide, or confirm the typed level. Raises ValueError with the remedy."""
        if command.level_m is not None:
            _check_level(command.level_m, settings, utc_s)
        elif not isinstance(settings.environment.tide, FixedTide):
            raise ValueError("there is no typed level to confirm. Give level_m")
        self.tide = Entry(_merged(self.tide, command), steady_s, utc_s, _dumped(settings.written.tide))

    def drop_superseded(self, settings: FusionSettings) -> None:
        """Drop each entry whose table in the configuration has changed since, as that is the later word."""
        if self.loading and self.loading.configured != _dumped(settings.written.loading):
            self.loading = None
        if self.sea and self.sea.configured != _dumped(settings.written.sea):
            self.sea = None
        if self.tide and self.tide.configured != _dumped(settings.written.tide):
            self.tide = None

    def loading_in_force(self, settings: FusionSettings) -> LoadingInForce:
        """Return the loading that is prepared, and the one that should be if that is another."""
        prepared = LoadingFigures.of(settings.loading)
        if self.loading:
            wanted = _whole_loading(self.loading.figures, settings)
        else:
            wanted = LoadingFigures.of(settings.written.loading)
        if wanted == prepared:
            return LoadingInForce(prepared, awaited=None, refusal=None)
        return LoadingInForce(prepared, awaited=wanted, refusal=self.loading_refusal)

    def ages_s(self, steady_s: float, configured_age_s: float | None) -> dict[Typed, float | None]:
        """Return the age of each typed value: that of its entry, or else that of the configuration."""

        def age_s(entry: Entry[Figures] | None) -> float | None:
            return steady_s - entry.steady_s if entry else configured_age_s

        return {Typed.SEA: age_s(self.sea), Typed.TIDE: age_s(self.tide), Typed.LOADING: age_s(self.loading)}

    def after_restart(self, shift_s: float) -> "ManualInputs":
        """Return the same entries on a steady clock that reads `shift_s` more."""

        def shifted(entry: Entry[Figures] | None) -> Entry[Figures] | None:
            return replace(entry, steady_s=entry.steady_s + shift_s) if entry else None

        return ManualInputs(self.route, self.direction, shifted(self.loading), shifted(self.sea), shifted(self.tide))


def _dumped(table: StrictModel | None) -> JsonValue:
    return table.model_dump(mode="json", exclude_defaults=True) if table else None


def _merged(entry: Entry[Figures] | None, command: Figures) -> Figures:
    """Return the command's figures, with the earlier entry's for those that it leaves out."""
    if entry is None:
        return command
    return entry.figures.model_copy(update=command.model_dump(exclude_none=True))


def _whole_loading(entered: EnterLoading, settings: FusionSettings) -> LoadingFigures:
    """Return the entered figures, with the configuration's for those that were not entered."""
    written = settings.written.loading
    return LoadingFigures(
        draught_fore_m=entered.draught_fore_m or written.draught_fore_m,
        draught_aft_m=entered.draught_aft_m or written.draught_aft_m,
        gm_m=entered.gm_m or written.gm_m,
    )


def _check_level(level_m: float, settings: FusionSettings, utc_s: float) -> None:
    """Raise ValueError if an entered level cannot be used."""
    tide = settings.environment.tide
    if tide is None:
        raise ValueError("there is no channel, so no tide is used")
    prediction = prediction_of(tide)
    if isinstance(prediction, FixedTide):
        return
    predicted_m = float(prediction.level_m(np.array(utc_s)))
    if not math.isfinite(predicted_m):
        raise ValueError("the tide file does not cover this time, and a reading only corrects it. Extend the file")
    if level_m > predicted_m + MOST_SURPLUS_M:
        raise ValueError(f"that is {level_m - predicted_m:.1f} m above the prediction. Give it above chart datum")
