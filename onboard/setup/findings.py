"""A record of what was assumed about the ship, and of what does not add up."""

from dataclasses import dataclass, field


@dataclass
class Findings:
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    stability_notes: list[str] = field(default_factory=list)
    """Carried in every piece of capsize advice."""

    def given_or(self, key: str, given: float | None, default: float, basis: str) -> float:
        """The user's figure, or else the default, which is then listed."""
        if given is not None:
            return given
        self.assumptions.append(f"{key} = {float(f'{default:.3g}'):g}: {basis}")
        return default
