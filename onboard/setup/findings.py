"""A record of what was assumed about the ship, and of what does not add up."""

from dataclasses import dataclass, field


@dataclass
class Findings:
    """What is found while a ship is prepared, in words for the user and in the order of finding."""

    assumptions: list[str] = field(default_factory=list)
    """Each default that stands in for a fact."""
    warnings: list[str] = field(default_factory=list)
    """Inputs that disagree with each other, or that had to be mended."""
    stability_notes: list[str] = field(default_factory=list)
    """Limits of her stability data, which every piece of capsize advice carries."""

    def given_or(self, key: str, given: float | None, default: float, basis: str) -> float:
        """Return the user's figure. If there is none, list the default as an assumption and return that."""
        if given is not None:
            return given
        rounded = float(f"{default:.3g}")  # printed again, so that 1230 is not shown as 1.23e+03
        self.assumptions.append(f"{key} = {rounded:g}: {basis}")
        return default
