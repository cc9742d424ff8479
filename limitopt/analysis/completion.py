"""What is added to a finished result for its picture and its report."""

from dataclasses import replace
from functools import partial
from typing import TypeVar

from limitopt.adaptive.applied import applied_state
from limitopt.adaptive.rigid import yield_lines
from limitopt.adaptive.settings import Settings
from limitopt.bounds.solver import solver_name
from limitopt.results.collapse import Collapse

# The search trades this gap for fewer lines, which suits a check by hand.
_GAP_OF_LINES = 0.05

R = TypeVar("R", bound=Collapse)


def with_applied(result: R, time_limit: float, solver: str | None) -> R:
    settings = Settings(time_limit=time_limit, solver_name=solver_name(solver))
    # The governing combination comes first, in case the time runs out.
    cases = sorted(result._stated_cases, key=lambda each: each is not result._case)
    found = settings.results_of([partial(applied_state, case, settings) for case in cases])
    states = {case.name: state for case, state in zip(cases, found, strict=True)}
    return replace(result, _states=states)


def with_yield_lines(result: R, time_limit: float, solver: str | None) -> R:
    settings = Settings(_GAP_OF_LINES, time_limit, solver_name=solver_name(solver))
    found = yield_lines(result._upper_bound.mechanism.slab, settings).upper
    return replace(result, _straight={result.combination: found}) if found else result
