"""What a set of entries would lead to."""

from collections.abc import Callable
from dataclasses import dataclass

from keelwatch.models.waves.spectrum import Sea
from keelwatch.onboard.fusion.entries.manual_inputs import ManualInputs
from keelwatch.onboard.fusion.picture import Picture
from keelwatch.onboard.fusion.rivals import RivalSea
from keelwatch.onboard.fusion.values import Value
from keelwatch.onboard.messages.cycle_result import CycleResult
from keelwatch.onboard.setup.setup import Setup


@dataclass(frozen=True)
class Outcome:
    """A cycle that was run on a copy of the engine at the time of a command. It is never published."""

    setup: Setup
    entries: ManualInputs
    result: CycleResult

    @property
    def picture(self) -> Picture:
        return self.result.picture

    @property
    def seas(self) -> list[Value[Sea]]:
        """Each sea that counts: the one that is shown, and its rivals."""
        rivals = [rival.sea for rival in self.picture.rivals if isinstance(rival, RivalSea)]
        return [sea for sea in (self.picture.sea, *rivals) if sea.value]

    @property
    def route_name(self) -> str | None:
        return self.result.route_name


Trial = Callable[[ManualInputs], Outcome]
"""Runs such a cycle with other entries."""
