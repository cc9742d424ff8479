"""Try again when a solver fails, or when verification refuses what it gives."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

from limitopt.base.errors import VerificationError
from limitopt.bounds.solver import InfeasibleError, SolveError, Solver

# The second attempt asks for nearly all the digits that there are.
_CLOSEST = 1e-11

T = TypeVar("T")


def first_verified(attempt: Callable[[Solver], T], solvers: Iterable[Solver]) -> T | None:
    """Return what the attempt gives with the first of these solvers that does not fail it.

    Return None if all fail, if the programme has no solution, or if the run must stop.
    """
    for solver in solvers:
        try:
            return attempt(solver)
        except InfeasibleError:
            break
        except (SolveError, VerificationError):
            if solver.must_stop():
                break
    return None


def with_careful_retry(attempt: Callable[[Solver], T], quick: Solver) -> T | None:
    """Return what the attempt gives with this solver, or else with a slower and surer one."""
    careful = replace(quick, feasibility=_CLOSEST, careful=True, degenerate=True, equilibrate=True)
    return first_verified(attempt, (quick, careful))
