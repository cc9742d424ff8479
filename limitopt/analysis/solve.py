"""`solve`: each combination of a model, by either method."""

from collections.abc import Callable

from limitopt.adaptive.combinations import solve_combinations
from limitopt.adaptive.method import Method
from limitopt.adaptive.options import (
    DEFAULT_GAP,
    DEFAULT_MAX_ELEMENTS,
    DEFAULT_TIME_LIMIT,
    Options,
    check_whole,
)
from limitopt.adaptive.rounds import Round
from limitopt.adaptive.run import Run
from limitopt.analysis.check import require_model
from limitopt.analysis.result import Result
from limitopt.base.errors import InputError
from limitopt.base.gaps import read_gap
from limitopt.base.limits import MAX_TRIANGLES
from limitopt.base.time_shares import TimeShares
from limitopt.bounds.solver import solver_name
from limitopt.bounds.statics import check_lower_degree
from limitopt.mesh.start import START_ELEMENTS, starting_meshes
from limitopt.model import Model


def solve(
    model: Model,
    gap: float | str = DEFAULT_GAP,
    *,
    method: str = "bracket",
    time_limit: float = DEFAULT_TIME_LIMIT,
    max_elements: int = DEFAULT_MAX_ELEMENTS,
    start_elements: int = START_ELEMENTS,
    solver: str | None = None,
    upper_degree: int | None = None,
    lower_degree: int | None = None,
    move_nodes: bool = True,
    until_decided: bool = False,
    applied: bool = False,
    parallel: bool = True,
    progress: Callable[[Round], None] | None = None,
) -> Result:
    """Bracket the collapse factor until (upper − lower) / upper ≤ `gap`.

    `method="rigid"` finds a yield-line pattern and its upper bound instead, and
    `method="pattern"` gives the upper bound of the model's own `yield_lines`. A limit, Ctrl-C or a
    failed solve returns the best verified bounds so far, with `converged` false. `solver` is any
    cvxpy solver; degrees left as None are chosen as the run goes. `parallel` solves both bounds
    at once, in threads. `progress` is called after each mesh. Raises InputError for a bad model.
    `until_decided` stops each combination once its bracket lies wholly above or below 1.
    `applied` also finds the state under the applied loads, within the same time limit.
    """
    require_model("solve", model)
    method = Method.named(method)
    if not method.has_lower_bound and (upper_degree not in (None, 1) or lower_degree is not None):
        raise InputError(
            f"the {method} method has degree 1 and no lower bound: leave the degrees out"
        )
    if applied and not method.has_lower_bound:
        raise InputError("only the bracket has moments, and so a state under the applied loads")
    if until_decided and not method.has_lower_bound:
        raise InputError(
            "only the bracket has a lower bound, and so can decide that a slab is adequate"
        )
    check_whole("the number of starting elements", start_elements, 1, MAX_TRIANGLES)
    run = Run(
        Options(
            gap=read_gap(gap),
            time_limit=time_limit,
            max_elements=max_elements,
            solver_name=solver_name(solver),
            upper_degree=upper_degree,
            lower_degree=lower_degree,
            move_nodes=move_nodes,
            parallel=parallel,
            until_decided=until_decided,
        ),
        progress=progress,
    )
    start_elements = min(start_elements, max(max_elements // 2, 1))
    slabs = starting_meshes(model, start_elements)
    # Yield lines that may not move keep to the first mesh, as any run does to the model's own.
    if model.slab.mesh is None and (move_nodes or method.has_lower_bound):
        run = run.with_options(start_elements=start_elements)
    if lower_degree is not None:
        for slab in slabs.values():
            check_lower_degree(slab, lower_degree)
    shares = TimeShares(run.started, time_limit, has_state=applied)
    cases = solve_combinations(slabs, method, run.with_options(time_limit=shares.bounds_by))
    result = Result(model, method.value, float(run.options.gap), run.seconds, tuple(cases))
    if applied and not run.cancelled.is_set():
        return result.with_applied(time_limit=shares.for_state, solver=solver)
    return result
