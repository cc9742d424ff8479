"""The options that the user gives for a run."""

from dataclasses import dataclass
from numbers import Integral, Real

from limitopt.base.errors import InputError
from limitopt.bounds.solver import DEFAULT_SOLVER
from limitopt.mesh.fields import MAX_DEGREE

DEFAULT_GAP = 0.01
DEFAULT_TIME_LIMIT = 300.0
DEFAULT_MAX_ELEMENTS = 30_000
# Lower bounds are held a millionth inside the capacities, so the gap cannot close much further.
LEAST_GAP = 1e-5


def check_whole(name: str, value: object, least: int, most: float = float("inf")) -> None:
    """Raise InputError unless the value is a whole number from `least` to `most`."""
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        reach = f"from {least} to {most}" if most < float("inf") else f"of at least {least}"
        raise InputError(f"{name} must be a whole number {reach}, not {value!r}")


@dataclass(frozen=True)
class Options:
    """Holds the aims and limits of a run, which are checked when they are given."""

    gap: float = DEFAULT_GAP
    time_limit: float = DEFAULT_TIME_LIMIT
    max_elements: int = DEFAULT_MAX_ELEMENTS
    solver_name: str = DEFAULT_SOLVER
    upper_degree: int | None = None
    lower_degree: int | None = None
    move_nodes: bool = True
    parallel: bool = True
    until_decided: bool = False
    start_elements: int | None = None  # None if the first mesh is given, and may not be made anew

    def __post_init__(self) -> None:
        if not (isinstance(self.gap, Real) and LEAST_GAP <= self.gap < 1):
            raise InputError(
                f"the gap must be a share from {LEAST_GAP:g} (0.001%) to below 1 (100%), "
                f"not {self.gap!r}"
            )
        if not (isinstance(self.time_limit, Real) and self.time_limit > 0):
            raise InputError(f"the time limit must be above 0 seconds, not {self.time_limit!r}")
        check_whole("the element limit", self.max_elements, 1)
        if self.upper_degree is not None:
            check_whole("the upper degree", self.upper_degree, 1, MAX_DEGREE)
        if self.lower_degree is not None:
            check_whole("the lower degree", self.lower_degree, 2, MAX_DEGREE)
