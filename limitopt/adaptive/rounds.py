"""The records by which a run reports its progress and its end."""

from dataclasses import dataclass, replace
from typing import Literal, Self

Stop = Literal["done", "time limit", "element limit", "interrupted", "solver"]


@dataclass(frozen=True)
class Round:
    """Holds the best verified bounds after the solve on one mesh."""

    elements: int
    lower: float | None
    upper: float
    seconds: float
    stage: str = ""  # the combination, or "unscaled loads", if the run has several stages

    @property
    def gap(self) -> float | None:
        """Return the relative gap, or None if the method gives no lower bound."""
        return None if self.lower is None else relative_gap(self.lower, self.upper)

    def unproved(self) -> Self:
        """Return the round with any lower bound set to zero.

        A field gives no lower bound until the unscaled loads are shown to be carried.
        """
        return replace(self, lower=self.lower and 0.0)


def relative_gap(lower: float, upper: float) -> float:
    """Return (upper − lower) / upper, or zero if the bounds meet or `upper` is not positive."""
    return max(0.0, 1 - lower / upper) if upper > 0 else 0.0
