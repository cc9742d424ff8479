"""What is known of one case."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from limitopt.model import Model

Value = float | int | bool | str
Status = Literal["converged", "wide", "unloaded", "failed"]

# The note of a row with patterned loads has one of these, unless it failed or its factor is zero.
EVERY_ARRANGEMENT = "this holds for every arrangement of the patterned loads on whole bays"
TRIED_ARRANGEMENTS = "this holds for the arrangements of the patterned loads that were tried"


class Outcome(NamedTuple):
    """Holds the columns of the table that give one case's result, in order."""

    lower: float | None = None
    upper: float | None = None
    gap: float | None = None
    status: Status = "failed"
    combination: str = ""
    elements: int | None = None
    seconds: float | None = None
    note: str = ""


@dataclass(frozen=True)
class Row:
    """Holds one case of a sweep. `values` has each parameter, and the moving loads' position.

    `status` is "converged"; "wide", for valid bounds that a limit left wider than asked;
    "unloaded", if no scaled load stands on the span and the unscaled ones cause no collapse;
    or "failed", with the cause in `note`.
    """

    values: Mapping[str, Value]
    lower: float | None
    upper: float | None
    gap: float | None
    status: Status
    combination: str
    elements: int | None
    seconds: float | None
    note: str
    # Builds the case's model, given the combination that governs.
    _build: Callable[[str], Model | None] | None = field(default=None, repr=False, compare=False)

    @property
    def model(self) -> Model | None:
        """Return this case as an ordinary model, or None if it cannot be built or has no load."""
        return self._build(self.combination) if self._build else None


def one_line(text: str) -> str:
    return " ".join(text.split())


def explained(error: BaseException) -> str:
    """Return an error's message on one line, after its type unless limitopt raised it."""
    is_own = type(error).__module__ == "limitopt.base.errors"
    return one_line(str(error) if is_own else f"{type(error).__name__}: {error}")[:500]
