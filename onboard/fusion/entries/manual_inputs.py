"""What has been entered or confirmed on the bridge: the route, the loading, the sea and the tide."""

from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

from pydantic import FiniteFloat, JsonValue

from keelwatch.models.water.tide import FixedTide
from keelwatch.models.waves.outlook import HeldSea
from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.config.loadings import LoadingFigures, with_loading
from keelwatch.onboard.config.tables import Config
from keelwatch.onboard.fusion.entries.commands import (
    ChooseRoute,
    Direction,
    EnterLoading,
    EnterSea,
    EnterTide,
    EntryName,
    Withdraw,
    has_figures,
)
from keelwatch.onboard.fusion.entries.configured import Typed, Written, configured_figures, dated, figures_in
from keelwatch.onboard.fusion.entries.figures import STATION, SeaFigures, TideSite
from keelwatch.onboard.fusion.entries.refusals import check_reading
from keelwatch.onboard.setup.settings import FusionSettings

GOOD_FOR_S = 3 * 3600
"""How long a typed value counts as fresh. A sea state is by custom taken to last three hours."""

Figures = TypeVar("Figures", EnterLoading, EnterSea, EnterTide)


@dataclass(frozen=True)
class Entry(Generic[Figures]):
    figures: Figures
    """They are all None where the configuration's were confirmed."""
    steady_s: FiniteFloat
    utc_s: FiniteFloat
    configured: JsonValue
    """The configuration's figures that it stands in for, as they were. Earlier releases kept their whole table."""


@dataclass(frozen=True)
class HeldEntry:
    """An entry that is not used until it is confirmed."""

    request: dict[str, str | int | float | bool | None]
    """As it came, so that any display can repeat it."""
    reason: str


@dataclass(frozen=True)
class LoadingInForce:
    prepared: LoadingFigures
    """The loading that the advice rests on."""
    awaited: LoadingFigures | None
    """The loading that was entered, while it is not yet prepared."""
    refusal: str | None
    """Why the awaited loading could not be prepared."""
    last_good: LoadingFigures | None = None
    """The last entered loading that could be prepared, if a restart or a reload has put another in its place."""

    @property
    def deeper_m(self) -> float:
        """How much deeper she floats than the prepared loading has it."""
        if self.awaited is None:
            return 0.0
        fore_m = self.awaited.draught_fore_m - self.prepared.draught_fore_m
        aft_m = self.awaited.draught_aft_m - self.prepared.draught_aft_m
        return max(0.0, fore_m, aft_m)

    @property
    def to_prepare(self) -> LoadingFigures | None:
        """The loading to prepare next. The last good one comes first, since its panels are solved already."""
        if self.last_good:
            return self.last_good
        return None if self.refusal else self.awaited


@dataclass
class ManualInputs:
    route: str = ""
    direction: Direction | None = None
    loading: Entry[EnterLoading] | None = None
    sea: Entry[EnterSea] | None = None
    tide: Entry[EnterTide] | None = None
    loading_refusal: str | None = None
    route_chosen_s: FiniteFloat | None = None
    """It tells one choice of a route from the next, even if both are the same."""
    last_good_loading: LoadingFigures | None = None
    """The last entered loading that was prepared."""
    tide_site: TideSite = STATION
    """Where the entered level was read."""
    held: dict[EntryName, HeldEntry] = field(default_factory=dict)
    lapsed: list[EntryName] = field(default_factory=list)
    """The entries that a change of the configuration has ended, until the bridge has taken note."""
    written: dict[Typed, Written] = field(default_factory=dict)
    last_sea: SeaFigures | None = None
    """The last sea that was in force. An entry is compared with it while the sea is unknown."""

    @property
    def standing(self) -> list[EntryName]:
        """The entries that could be withdrawn."""
        names: list[EntryName] = ["route"] if self.route else []
        if self.loading and has_figures(self.loading.figures):
            names.append("loading")
        if self.sea and has_figures(self.sea.figures):
            names.append("sea")
        if self.tide and has_figures(self.tide.figures):
            names.append("tide")
        return names

    @property
    def route_choice(self) -> tuple[str, Direction | None, float | None]:
        """What changes whenever a route is chosen or withdrawn."""
        return self.route, self.direction, self.route_chosen_s

    # Making an entry. Each method raises ValueError with the remedy, and then changes nothing.

    def choose_route(self, command: ChooseRoute, settings: FusionSettings, steady_s: float) -> None:
        """Choose a route and a direction."""
        routes = settings.environment.routes
        name = command.name or settings.environment.route_name
        if name not in routes:
            raise ValueError(f"there is no such route. The routes are: {', '.join(routes) or 'none'}")
        self.route = name
        self.direction = command.direction
        self.route_chosen_s = steady_s

    def enter_loading(self, command: EnterLoading, settings: FusionSettings, steady_s: float, utc_s: float) -> None:
        """Enter some figures of a loading, keeping those entered before."""
        figures = _merged(self.loading, command)
        with_loading(settings.written, _whole_loading(figures, settings.written))  # to refuse an impossible one
        self.loading = Entry(figures, steady_s, utc_s, configured_figures(Typed.LOADING, settings.written))
        self.loading_refusal = None

    def enter_sea(self, command: EnterSea, settings: FusionSettings, steady_s: float, utc_s: float) -> None:
        """Enter all the figures of an observed sea, or confirm the typed one."""
        if has_figures(command) and None in (command.hs_m, command.tp_s, command.from_deg):
            raise ValueError("there is no sea in force to take the other figures from. Give hs_m, tp_s and from_deg")
        figures = _merged(self.sea, command)
        if figures.hs_m is None and not isinstance(settings.environment.sea, HeldSea):
            raise ValueError("there is no typed sea to confirm. Give hs_m, tp_s and from_deg")
        self.sea = Entry(figures, steady_s, utc_s, configured_figures(Typed.SEA, settings.written))

    def enter_tide(
        self, command: EnterTide, site: TideSite, settings: FusionSettings, steady_s: float, utc_s: float
    ) -> None:
        """Enter a level that was read at a site, or confirm the typed level."""
        if command.level_m is not None:
            check_reading(command.level_m, site, settings, utc_s)
            self.tide_site = site
        elif not isinstance(settings.environment.tide, FixedTide):
            raise ValueError("there is no typed level to confirm. Give level_m")
        figures = command if command.level_m is not None else _merged(self.tide, command)
        self.tide = Entry(figures, steady_s, utc_s, configured_figures(Typed.TIDE, settings.written))

    def withdraw(self, command: Withdraw) -> None:
        """Withdraw the entry that is held and, unless the command is only about that, the one that stands."""
        name = command.entry
        ends_standing_entry = name in self.standing and not command.held
        if not ends_standing_entry and name not in self.held:
            done = "held" if command.held else "entered"
            raise ValueError(f"Nothing to withdraw: no {name} is {done}")
        self.held.pop(name, None)
        if ends_standing_entry:
            self._end(name)

    def settle(self, name: EntryName) -> None:
        """Note that the bridge has given its word on an entry, so that nothing about it is outstanding."""
        self.held.pop(name, None)
        self.lapsed = [each for each in self.lapsed if each != name]

    def note_sea(self, sea: Sea | None) -> None:
        """Keep the sea in force, if there is one."""
        if sea:
            self.last_sea = SeaFigures.of(sea)

    # What follows from the configuration.

    def drop_superseded(self, settings: FusionSettings) -> None:
        """Drop what was entered in place of figures that the configuration has changed since: it is the later word."""
        config = settings.written
        if self.route and self.route not in settings.environment.routes:
            self._lapse("route", is_overruled=True)
        if self.sea and _is_superseded(Typed.SEA, self.sea, config):
            self._lapse("sea", _is_overruled(Typed.SEA, self.sea, config))
        if self.tide and _is_superseded(Typed.TIDE, self.tide, config):
            self._lapse("tide", _is_overruled(Typed.TIDE, self.tide, config))
        if self.loading and _is_superseded(Typed.LOADING, self.loading, config):
            self._drop_superseded_loading(self.loading, config)

    def wanted_loading(self, config: Config) -> LoadingFigures:
        """Return the loading that was entered, with the configuration's figures for those that were not."""
        return _whole_loading(self.loading.figures if self.loading else EnterLoading(), config)

    def loading_in_force(self, settings: FusionSettings) -> LoadingInForce:
        """Return the loading that is prepared, and the one that should be if that is another."""
        prepared = LoadingFigures.of(settings.loading)
        wanted = self.wanted_loading(settings.written)
        if wanted == prepared:
            return LoadingInForce(prepared, awaited=None, refusal=None)
        last_good = None if self.last_good_loading == prepared else self.last_good_loading
        return LoadingInForce(prepared, wanted, self.loading_refusal, last_good)

    def note_prepared(self, settings: FusionSettings) -> None:
        """Keep the prepared loading as the last good one, if it is the one that is wanted."""
        prepared = LoadingFigures.of(settings.loading)
        if prepared == self.wanted_loading(settings.written):
            self.last_good_loading = prepared if "loading" in self.standing else None

    def note_unprepared(self, loading: LoadingFigures, fault: str | None, settings: FusionSettings) -> None:
        """Take note of a loading that could not be prepared, so that it is not tried again."""
        if loading == self.last_good_loading:
            self.last_good_loading = None
        if loading == self.loading_in_force(settings).awaited:
            self.loading_refusal = fault

    def ages_s(self, settings: FusionSettings, steady_s: float, file_age_s: float | None) -> dict[Typed, float | None]:
        """Return the age of each typed value: that of its entry, or else that of its figures in the configuration."""
        ages_s = {kind: self._written_age_s(kind, settings, steady_s, file_age_s) for kind in Typed}
        for kind, entry in ((Typed.SEA, self.sea), (Typed.TIDE, self.tide), (Typed.LOADING, self.loading)):
            if entry:
                ages_s[kind] = steady_s - entry.steady_s
        return ages_s

    def after_restart(self, shift_s: float) -> "ManualInputs":
        """Return the same entries on a steady clock that reads `shift_s` more. A refused loading is tried again."""

        def shifted(entry: Entry[Figures] | None) -> Entry[Figures] | None:
            return replace(entry, steady_s=entry.steady_s + shift_s) if entry else None

        return replace(
            self,
            loading=shifted(self.loading),
            sea=shifted(self.sea),
            tide=shifted(self.tide),
            loading_refusal=None,
            held=dict(self.held),
            written={kind: Written(each.figures, each.steady_s + shift_s) for kind, each in self.written.items()},
        )

    def _written_age_s(
        self, kind: Typed, settings: FusionSettings, steady_s: float, file_age_s: float | None
    ) -> float | None:
        """Return the age of the configuration's figures, which an edit of the rest of its file does not renew."""
        if file_age_s is None:
            return None
        figures = configured_figures(kind, settings.written)
        self.written[kind] = dated(self.written.get(kind), figures, steady_s, file_age_s)
        return max(steady_s - self.written[kind].steady_s, file_age_s)

    def _drop_superseded_loading(self, entry: Entry[EnterLoading], config: Config) -> None:
        """Drop each entered figure whose own key has changed, and keep the others."""
        was = figures_in(Typed.LOADING, entry.configured)
        now = configured_figures(Typed.LOADING, config)
        entered = entry.figures.model_dump(exclude_none=True)
        kept = {key: value for key, value in entered.items() if was.get(key) == now[key]}
        is_overruled = any(value != now[key] for key, value in entered.items() if key not in kept)
        self._lapse("loading", is_overruled)
        if kept:
            self.loading = replace(entry, figures=EnterLoading(**kept), configured=now)

    def _lapse(self, name: EntryName, is_overruled: bool) -> None:
        self._end(name)
        if is_overruled and name not in self.lapsed:
            self.lapsed = [*self.lapsed, name]

    def _end(self, name: EntryName) -> None:
        match name:
            case "route":
                self.route = ""
                self.direction = None
                self.route_chosen_s = None
            case "loading":
                self.loading = None
                self.loading_refusal = None
                self.last_good_loading = None
            case "sea":
                self.sea = None
            case "tide":
                self.tide = None


def _is_superseded(kind: Typed, entry: Entry[Figures], config: Config) -> bool:
    return figures_in(kind, entry.configured) != configured_figures(kind, config)


def _is_overruled(kind: Typed, entry: Entry[Figures], config: Config) -> bool:
    """Tell whether an entry gave figures, and other ones than the configuration gives now."""
    entered = figures_in(kind, entry.figures.model_dump(exclude_none=True))
    return bool(entered) and entered != configured_figures(kind, config)


def _merged(entry: Entry[Figures] | None, command: Figures) -> Figures:
    """Return the command's figures, with the earlier entry's for those that it leaves out."""
    if entry is None:
        return command
    return entry.figures.model_copy(update=command.model_dump(exclude_none=True))


def _whole_loading(entered: EnterLoading, config: Config) -> LoadingFigures:
    """Return the entered figures, with the configuration's for those that were not entered."""
    return LoadingFigures(
        draught_fore_m=entered.draught_fore_m or config.loading.draught_fore_m,
        draught_aft_m=entered.draught_aft_m or config.loading.draught_aft_m,
        gm_m=entered.gm_m or config.loading.gm_m,
    )
