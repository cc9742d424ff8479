"""`solve`: each combination of a model, by either method."""

from collections.abc import Callable
from dataclasses import replace

from limitopt.adaptive.bracket import bracket
from limitopt.adaptive.candidates import quick_lower_bound, upper_bound, with_expected_load
from limitopt.adaptive.given_pattern import given_pattern, with_yield_lines
from limitopt.adaptive.proof import Case, Proof, unscaled_alone
from limitopt.adaptive.rigid import yield_lines
from limitopt.adaptive.rounds import Method, Round
from limitopt.adaptive.settings import (
    DEFAULT_GAP,
    DEFAULT_MAX_ELEMENTS,
    DEFAULT_TIME_LIMIT,
    LEAST_GAP,
    Settings,
    check_method,
    check_whole,
)
from limitopt.analysis.check import require_model
from limitopt.analysis.result import Result
from limitopt.base.errors import InputError, LimitoptError
from limitopt.base.limits import MAX_TRIANGLES
from limitopt.bounds.solver import solver_name
from limitopt.bounds.statics import check_lower_degree
from limitopt.geometry.plan import FIXED
from limitopt.mesh.stability import can_move_loads
from limitopt.mesh.start import START_ELEMENTS, starting_meshes
from limitopt.mesh.tagging import MeshedSlab
from limitopt.model import Model

# A run stopped before it has any upper bound may take this many more seconds to find one.
_GRACE = 10.0


def unscaled_proof(slab: MeshedSlab, method: Method, settings: Settings) -> Proof:
    """Whether the unscaled loads alone are carried; and if not, what share of them is."""
    if method == "pattern":
        return Proof()
    slab = with_expected_load(replace(slab, plan=unscaled_alone(slab.plan)), settings)
    settings = replace(settings, stage=", ".join(filter(None, [settings.stage, "unscaled loads"])))
    quick = Proof().improved(None, quick_lower_bound(slab, settings))
    if quick.low >= 1:
        return Proof() if method == "rigid" else quick
    if method == "rigid":
        return yield_lines(slab, settings)

    def decided(proof: Proof) -> bool:
        return proof.low >= 1 or (proof.high < 1 and proof.gap <= settings.gap)

    # A close call gets a tighter gap, but only half the time that is left.
    half = (settings.seconds + settings.time_limit) / 2
    closer = replace(settings, gap=max(settings.gap / 10, LEAST_GAP), time_limit=half)
    return bracket(slab, closer, decided)


def _with_mechanism(proof: Proof, slab: MeshedSlab, settings: Settings) -> Proof:
    if proof.upper is None:
        proof = proof.improved(
            upper_bound(slab, 1, Settings(time_limit=_GRACE, solver_name=settings.solver_name))
        )
    if proof.upper is None:
        cause = settings.halt() or "the solver failed"
        raise LimitoptError(f"the run ended before any bound was found ({cause})")
    return proof


def _solve_case(name: str | None, slab: MeshedSlab, method: Method, settings: Settings) -> Case:
    if settings.lower_degree is not None:
        check_lower_degree(slab, settings.lower_degree)
    unscaled = unscaled_proof(slab, method, settings) if can_move_loads(slab, FIXED) else None
    if method == "pattern":
        slab = with_yield_lines(slab)
        return Case(name, slab.plan, given_pattern(slab, settings), unscaled)
    case = Case(name, slab.plan, Proof(), unscaled)
    if case.overloaded:
        return case
    if (tell := settings.progress) and not case.carries_unscaled:
        settings = replace(settings, progress=lambda latest: tell(latest.unproved()))
    slab = with_expected_load(slab, settings)
    proof = (yield_lines if method == "rigid" else bracket)(slab, settings)
    return replace(case, main=_with_mechanism(proof, slab, settings))


def solve(
    model: Model,
    gap: float = DEFAULT_GAP,
    *,
    method: Method = "bracket",
    time_limit: float = DEFAULT_TIME_LIMIT,
    max_elements: int = DEFAULT_MAX_ELEMENTS,
    start_elements: int = START_ELEMENTS,
    solver: str | None = None,
    upper_degree: int | None = None,
    lower_degree: int | None = None,
    move_nodes: bool = True,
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
    `applied` also finds the state under the applied loads.
    """
    require_model("solve", model)
    check_method(method)
    if method != "bracket" and (upper_degree not in (None, 1) or lower_degree is not None):
        raise InputError(
            f"the {method} method has degree 1 and no lower bound: leave the degrees out"
        )
    if applied and method != "bracket":
        raise InputError("only the bracket has moments, and so a state under the applied loads")
    check_whole("the number of starting elements", start_elements, 1, MAX_TRIANGLES)
    settings = Settings(
        gap=gap,
        time_limit=time_limit,
        max_elements=max_elements,
        solver_name=solver_name(solver),
        upper_degree=upper_degree,
        lower_degree=lower_degree,
        move_nodes=move_nodes,
        parallel=parallel,
        progress=progress,
    )
    slabs = starting_meshes(model, min(start_elements, max(max_elements // 2, 1)))
    cases = []
    for done, (name, slab) in enumerate(slabs.items()):
        # Each combination gets an equal share of the time that is left.
        now = min(settings.seconds, time_limit)
        limit = now + (time_limit - now) / (len(slabs) - done)
        own = replace(settings, time_limit=limit, stage=name or "")
        cases.append(_solve_case(name, slab, method, own))
    result = Result(model, method, float(gap), settings.seconds, tuple(cases))
    wanted = applied and not settings.cancelled.is_set()
    return result.with_applied(time_limit=time_limit, solver=solver) if wanted else result
