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
from keelwatch.onboard.fusion.fusion import Fusion
from keelwatch.onboard.setup.environment import Part

STATE_VERSION = 2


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

    def after_restart(self, shift_s: float, now_s: float) -> "EngineState":
        """Return what outlasts a restart, on a steady clock that reads `shift_s` more.

        That is the alerts, the entries and a wave sensor's last report.
        """
        fusion = self.fusion.after_restart(shift_s, now_s)
        return EngineState(fusion=fusion, alerter=Alerter(self.alerter.board.after_restart()))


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
