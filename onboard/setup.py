"""A configuration with its files read and its ship prepared: all that the advisor starts from."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from keelwatch.models.grounding.keel_motion import KeelMotion
from keelwatch.models.grounding.track import Handling
from keelwatch.models.ship.hull import Hull
from keelwatch.models.ship.response import Coverage
from keelwatch.models.ship.ship import Ship
from keelwatch.models.uncertainty import Uncertainty
from keelwatch.onboard.config import Config
from keelwatch.onboard.findings import Findings
from keelwatch.onboard.waters import Waters


@dataclass(frozen=True)
class Setup:
    """Made by `keelwatch.load`. Its fields are internal."""

    path: Path
    config: Config
    waters: Waters
    ship: Ship
    hull: Hull
    errors: Uncertainty
    coverage: Coverage
    handling: Handling
    findings: Findings

    @cached_property
    def keel_motion(self) -> KeelMotion:
        return KeelMotion(self.ship, self.config.sea.depth_m)
