"""The slow work on capsize: simulating a cell, and the other measures."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from keelwatch.models.capsize.cell_probability import CellSimulator
from keelwatch.models.capsize.ensemble import Cell
from keelwatch.models.capsize.rare_events import Estimate
from keelwatch.onboard.advice.capsize.measures import MeasuresCase, SimulatedMeasures, measurer_for
from keelwatch.onboard.advice.jobs import Urgency
from keelwatch.onboard.setup.settings import CapsizeSettings


@dataclass(frozen=True)
class CellAnswer:
    """An `Estimate` as plain figures."""

    probability: float
    is_upper_bound: bool
    log_error: float
    passing: tuple[tuple[float, float], ...]
    kind: Literal["cell"] = "cell"

    @classmethod
    def of(cls, estimate: Estimate) -> "CellAnswer":
        passing = tuple((float(score), float(chance)) for score, chance in estimate.passing)
        return cls(float(estimate.probability), bool(estimate.is_upper_bound), float(estimate.log_error), passing)

    @cached_property
    def estimate(self) -> Estimate:
        return Estimate(self.probability, self.is_upper_bound, self.log_error, 0, self.passing)


@dataclass(frozen=True)
class CellJob:
    """Estimates the probability of capsize in one cell."""

    key: str
    urgency: Urgency
    simulator: CellSimulator
    cell: Cell
    seed: int

    def steps(self) -> Iterator[CellAnswer]:
        yield CellAnswer.of(self.simulator.estimate(self.cell, self.seed))


@dataclass(frozen=True)
class MeasuresAnswer:
    measures: SimulatedMeasures
    kind: Literal["measures"] = "measures"


@dataclass(frozen=True)
class MeasuresJob:
    """Works out green water, the safe basin and the stability criterion. Their seeds are fixed."""

    key: str
    settings: CapsizeSettings
    case: MeasuresCase
    urgency = Urgency.ADVICE

    def steps(self) -> Iterator[MeasuresAnswer]:
        yield MeasuresAnswer(measurer_for(self.settings).simulate(self.case))
