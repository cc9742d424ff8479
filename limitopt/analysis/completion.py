"""What is added to a finished result for its picture and its report."""

from dataclasses import replace
from functools import partial
from typing import TypeVar

from limitopt.adaptive.applied import applied_state, solve_state_under
from limitopt.adaptive.options import Options
from limitopt.adaptive.rigid import yield_lines
from limitopt.adaptive.run import Run
from limitopt.bounds.solver import solver_name
from limitopt.geometry.arranging import all_arrangements, patterned_bays
from limitopt.results.applied import CombinationStates
from limitopt.results.collapse import Collapse
from limitopt.verification.moments import LowerBound

# The search trades this gap for fewer lines, which suits a check by hand.
_GAP_OF_LINES = 0.05
# Where elastic theory does not hold, every arrangement is solved if they have this many triangles
# in all. If not, this many are solved of those that the elastic fields point to.
_FURTHER_TRIANGLES, _MOST_POINTED_TO = 30_000, 8

R = TypeVar("R", bound=Collapse)


def _further_states(states: CombinationStates, run: Run) -> tuple[LowerBound, ...]:
    """Return states in place of an elastic envelope that does not hold: all, if they are few."""
    state, elastic = states.patterned, states.elastic
    if state is None or (elastic and elastic.holds):
        return ()
    solved = [each.field.slab.plan.arrangement for each in states.named.values() if each]
    slab, wanted = state.field.slab, list(elastic.doubtful[:_MOST_POINTED_TO] if elastic else ())
    if 2 ** len(patterned_bays(slab.plan)) * len(slab.mesh) <= _FURTHER_TRIANGLES:
        wanted += all_arrangements(slab.plan)
    wanted = [each for each in dict.fromkeys(wanted) if each not in solved]
    found = run.results_of([partial(solve_state_under, state, each, run) for each in wanted])
    return tuple(filter(None, found))


def with_applied(result: R, time_limit: float, solver: str | None) -> R:
    """Return the result with each combination's state under the applied loads."""
    run = Run(Options(time_limit=time_limit, solver_name=solver_name(solver)))
    # The governing combination comes first and all bays loaded last, in case the time runs out.
    cases = sorted(
        result._stated_cases, key=lambda each: (each is not result._case, each not in result._cases)
    )
    found = run.results_of([partial(applied_state, case, run) for case in cases])
    result = replace(result, _states={c.name: state for c, state in zip(cases, found, strict=True)})
    further = {c.name: _further_states(result._states_of(c), run) for c in result._cases}
    return replace(result, _further_states=further)


def with_yield_lines(result: R, time_limit: float, solver: str | None) -> R:
    """Return the result with straight yield lines for the governing combination, if found."""
    run = Run(Options(_GAP_OF_LINES, time_limit, solver_name=solver_name(solver)))
    found = yield_lines(result._upper_bound.mechanism.slab, run).upper_bound
    return replace(result, _straight={result.combination: found}) if found else result
