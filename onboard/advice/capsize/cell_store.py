"""The cells that have been simulated, and how a cycle comes by those that have not."""

from dataclasses import dataclass, field

from keelwatch.models.capsize.cell_probability import CellSimulator, cell_seed
from keelwatch.models.capsize.ensemble import Cell
from keelwatch.models.capsize.rare_events import Estimate
from keelwatch.models.capsize.risk import REMEMBERED_CELLS
from keelwatch.onboard.advice.capsize.jobs import CellAnswer, CellJob
from keelwatch.onboard.advice.fingerprints import cell_fingerprint
from keelwatch.onboard.advice.jobs import JobRequests, Urgency

MOST_FURTHER_CELLS = 8
"""Besides those that her status needs, a cycle asks for this many, which is about what a worker does in a second."""


@dataclass
class CellStore:
    answers: dict[str, CellAnswer] = field(default_factory=dict)
    """By key, the least lately used first."""

    def get(self, key: str) -> CellAnswer | None:
        """Return a cell's answer if there is one, and note that it was used."""
        answer = self.answers.pop(key, None)
        if answer:
            self.answers[key] = answer
        return answer

    def ready_estimate(self, cell: Cell, _is_essential: bool) -> Estimate | None:
        """Return a cell's estimate if there is one. This is a `CellLookup` that asks for nothing."""
        answer = self.get(_key(cell))
        return answer.estimate if answer else None

    def add(self, key: str, answer: CellAnswer) -> None:
        """Keep an answer, and make room for it."""
        self.answers[key] = answer
        if len(self.answers) > REMEMBERED_CELLS:
            del self.answers[next(iter(self.answers))]


class CycleCells:
    """The `CellLookup` of one cycle. It never simulates a cell, but asks for a job that does."""

    def __init__(self, store: CellStore, simulator: CellSimulator, jobs: JobRequests) -> None:
        self._store = store
        self._simulator = simulator
        self._jobs = jobs
        self._further_keys: set[str] = set()
        self._may_screen = True
        self.miss_count = 0
        """How often a cell was wanted and was not ready."""

    def __call__(self, cell: Cell, is_essential: bool) -> Estimate | None:
        key = _key(cell)
        answer = self._store.get(key)
        if answer is None and is_essential:
            answer = self._screen(key, cell)
        if answer:
            return answer.estimate

        self.miss_count += 1
        if is_essential:
            self.ask_at_once(cell)
        elif key in self._further_keys or len(self._further_keys) < MOST_FURTHER_CELLS:
            self._further_keys.add(key)
            self._ask(key, cell, Urgency.DETAIL)
        return None

    def ask_at_once(self, cell: Cell) -> None:
        """Ask for a cell that her status needs, unless it is ready."""
        key = _key(cell)
        if key not in self._store.answers:
            self._ask(key, cell, Urgency.PRESENT_RISK)

    def _screen(self, key: str, cell: Cell) -> CellAnswer | None:
        """Try the screen, which is quick enough for the cycle and settles a calm cell without any wait.

        Once a cell is not calm she must wait for a job anyway, so no more are screened.
        """
        if not self._may_screen or self._jobs.is_pending(key):
            return None
        bound = self._simulator.screen(cell, cell_seed(cell))
        if bound is None:
            self._may_screen = False
            return None
        answer = CellAnswer.of(bound)
        self._store.add(key, answer)
        return answer

    def _ask(self, key: str, cell: Cell, urgency: Urgency) -> None:
        self._jobs.ask(CellJob(key, urgency, self._simulator, cell, cell_seed(cell)))


def _key(cell: Cell) -> str:
    return f"cell {cell_fingerprint(cell)}"
