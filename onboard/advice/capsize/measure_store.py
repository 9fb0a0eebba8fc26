"""The other measures of capsize that have been worked out, and how a cycle comes by those that have not."""

from dataclasses import dataclass, field

from keelwatch.models.capsize.cells import Situation
from keelwatch.onboard.advice.capsize.held_figure import HELD_FOR_S
from keelwatch.onboard.advice.capsize.jobs import MeasuresJob
from keelwatch.onboard.advice.capsize.measures import Measures, MeasuresCase, SimulatedMeasures, measurer_for
from keelwatch.onboard.advice.fingerprints import cell_fingerprint, sea_fingerprint
from keelwatch.onboard.advice.jobs import JobRequests
from keelwatch.onboard.setup.settings import CapsizeSettings

REMEMBERED_CASES = 256


@dataclass
class MeasureStore:
    answers: dict[str, SimulatedMeasures] = field(default_factory=dict)
    """By key, the oldest first."""
    last: SimulatedMeasures | None = None
    last_s: float | None = None
    """When the last were the right ones, or None if they have only just come."""

    def add(self, key: str, measures: SimulatedMeasures) -> None:
        """Keep an answer, and make room for it."""
        self.answers[key] = measures
        if len(self.answers) > REMEMBERED_CASES:
            del self.answers[next(iter(self.answers))]
        self.last = measures
        self.last_s = None

    def latest(
        self, settings: CapsizeSettings, now: Situation, steady_s: float, jobs: JobRequests
    ) -> tuple[Measures | None, bool]:
        """Return the measures, and whether newer ones are awaited. The last ones stand in for a few seconds.

        They raise only cautions, whose delays are far longer than that.
        """
        case = MeasuresCase.of(settings.ship, now)
        key = f"measures {cell_fingerprint(case.cell)} {sea_fingerprint(case.sea)} {case.wind_kn}"
        is_ready = key in self.answers
        if is_ready:
            self.last = self.answers[key]
        else:
            jobs.ask(MeasuresJob(key, settings, case))
        if is_ready or self.last_s is None:
            self.last_s = steady_s
        if self.last is None or steady_s - self.last_s > HELD_FOR_S:
            return None, True
        return measurer_for(settings).completed(self.last, now), not is_ready
