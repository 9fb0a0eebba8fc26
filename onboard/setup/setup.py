"""A configuration with its files read and its ship prepared: all that the advisor starts from."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from keelwatch.drivers.files.access import Contents
from keelwatch.models.grounding.keel_motion import KeelMotion
from keelwatch.models.numerics.uncertainty import Uncertainty
from keelwatch.models.route.track import Handling
from keelwatch.models.ship.hull import Hull
from keelwatch.models.ship.response import Coverage
from keelwatch.models.ship.ship import Ship
from keelwatch.onboard.config.tables import Config, Spot
from keelwatch.onboard.setup.environment import Environment
from keelwatch.onboard.setup.findings import Findings


@dataclass(frozen=True)
class Setup:
    """Made by `keelwatch.load`. Its fields are internal."""

    path: Path
    config: Config
    environment: Environment
    ship: Ship
    hull: Hull
    errors: Uncertainty
    coverage: Coverage
    handling: Handling
    findings: Findings
    written: Config
    """As the file has it. `config` may have another loading."""
    contents: Contents
    """The files and the panel solutions that it was made from, besides those of the waters."""

    @property
    def all_contents(self) -> Contents:
        return {
            path: data for read in (*self.environment.contents.values(), self.contents) for path, data in read.items()
        }

    def on_route(self, name: str) -> "Setup":
        return self.with_environment(replace(self.environment, route=name))

    def with_environment(self, environment: Environment) -> "Setup":
        """It keeps the motions that have been worked out."""
        other = replace(self, environment=environment)
        vars(other).update(keel_motion=self.keel_motion, sensor_motion=self.sensor_motion)
        return other

    @cached_property
    def keel_motion(self) -> KeelMotion:
        return KeelMotion(self.ship, self.config.sea.depth_m)

    @cached_property
    def sensor_motion(self) -> KeelMotion:
        """Its three points are the heave at the motion sensor, the roll and the pitch."""
        spot = self.config.vessel.motion_sensor or Spot()
        return self.keel_motion.of_points(np.array([(1, spot.port_m, -spot.forward_m), (0, 1, 0), (0, 0, 1.0)]))
