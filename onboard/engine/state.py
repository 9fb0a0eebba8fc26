"""The engine's state, and how it is saved. One format serves a restart and the start of a recording's part.

Each component is a dataclass whose fields are all that it remembers, and those fields are the saved format. A new field
needs only a default. To rename, remove or change one, raise `STATE_VERSION` and add a step to migrations.py.
"""

from dataclasses import dataclass, field
from functools import cache

from pydantic import ConfigDict, FiniteFloat, JsonValue, TypeAdapter

from keelwatch.drivers.readings import AlertCommand
from keelwatch.onboard.advice.advisor import Advisor
from keelwatch.onboard.advice.jobs import JobLedger
from keelwatch.onboard.alerts.alerter import Alerter
from keelwatch.onboard.engine.seen_sources import SeenSource, seen_sources
from keelwatch.onboard.fusion.fusion import Fusion
from keelwatch.onboard.setup.environment import Part

STATE_VERSION = 2

_SAVED_STEP = 0.02
"""A design choice, in metres or as a factor: a finding that changes by less can wait for the next regular saving."""


@dataclass
class EngineState:
    fusion: Fusion = field(default_factory=Fusion)
    advisor: Advisor = field(default_factory=Advisor)
    alerter: Alerter = field(default_factory=Alerter)
    jobs: JobLedger = field(default_factory=JobLedger)
    sequence: int = 0
    revision: int = 0
    refused_files: dict[Part, str] = field(default_factory=dict)
    refused_configuration: str | None = None
    has_lost_entries: bool = False
    alert_commands: list[tuple[AlertCommand, bool]] = field(default_factory=list)
    """Those that other bridge systems have given since the last cycle, and whether each was obeyed."""
    seen_sources: list[SeenSource] = field(default_factory=list)
    """Those from before the last restart."""
    input_names: list[str] = field(default_factory=list)
    """Those of the configuration, by which the next one shows that an input has been removed."""

    def after_restart(self, shift_s: float, now_s: float) -> "EngineState":
        """Return what outlasts a restart, on a steady clock that reads `shift_s` more.

        That is the alerts, the entries, which instruments have been seen, and what they have found.
        """
        return EngineState(
            fusion=self.fusion.after_restart(shift_s, now_s),
            advisor=self.advisor.after_restart(shift_s),
            alerter=self.alerter.after_restart(shift_s),
            has_lost_entries=self.has_lost_entries,
            seen_sources=seen_sources(self.fusion.sensors, self.seen_sources),
            input_names=list(self.input_names),
        )

    def findings_in_brief(self) -> tuple[object, ...]:
        """Return a value that changes when an instrument is first seen, or a finding changes enough to be saved."""
        watch = self.alerter.input_watch
        grounding = self.advisor.grounding
        roll = self.advisor.capsize.roll.findings
        sizes = grounding.sounder.shortfall_m, grounding.motion.factor, roll.implied_hs_m
        steps = [round(size / _SAVED_STEP) for size in sizes]
        seen = len(watch.usable_s), watch.has_had_log, watch.has_had_compass
        return *steps, *seen, roll.is_gm_low, self.advisor.soundings.is_low


@dataclass(frozen=True)
class SavedState:
    version: int
    steady_s: FiniteFloat
    utc_s: FiniteFloat
    engine: EngineState
    decoders: dict[str, JsonValue] = field(default_factory=dict)
    """The state of each link's decoder, in its protocol's own form."""

    def to_plain(self) -> dict[str, JsonValue]:
        """Return a copy as JSON values. The engine's later changes do not reach it."""
        plain: dict[str, JsonValue] = _adapter().dump_python((self,), mode="json", warnings="error")[0]
        return plain

    @classmethod
    def from_plain(cls, plain: object) -> "SavedState":
        """Read a state of the present version. Raises ValueError."""
        return _adapter().validate_python((plain,))[0]

    def after_restart(self, now_s: float, stopped_s: float) -> EngineState:
        """Return the state to begin with, at a steady time that is `stopped_s` after this was saved."""
        return self.engine.after_restart(now_s - stopped_s - self.steady_s, now_s)


@cache
def _adapter() -> TypeAdapter[tuple[SavedState]]:
    """Return the adapter of a state in a tuple.

    pydantic writes a NaN inside an untyped value as null unless the adapter itself says otherwise, and the adapter of a
    bare dataclass takes no settings.
    """
    return TypeAdapter(tuple[SavedState], config=ConfigDict(ser_json_inf_nan="constants"))
