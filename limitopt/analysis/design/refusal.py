"""Say why there is no design, and claim no more than is proved."""

from contextlib import suppress
from typing import Any

import numpy as np

from limitopt.adaptive.design.problem import Problem
from limitopt.adaptive.design.search import strongest
from limitopt.adaptive.run import Run
from limitopt.adaptive.straightening import straightened
from limitopt.analysis.result import Result
from limitopt.analysis.solve import solve
from limitopt.base.errors import NoDesignError, VerificationError
from limitopt.base.text import figure, rounded_up
from limitopt.bounds.solver import SolveError
from limitopt.geometry.arranging import has_unscaled_pattern
from limitopt.model import Model
from limitopt.output.reliance import unusual_mechanism
from limitopt.results.mechanism import CollapseMechanism
from limitopt.verification.mechanism import UpperBound, check_mechanism
from limitopt.verification.supports import giving_way

# An unlimited capacity is tried at this many times the usual size.
_UNLIMITED = 200.0
_CAUSES = {
    "time limit": "the time limit ended the search: raise it",
    "element limit": "the element limit ended the search: raise it",
    "interrupted": "the run was interrupted",
    "solver": "no mesh that was tried has a safe moment field: raise a max, or design more steel",
}


def solved(model: Model, run: Run, **options: Any) -> Result:
    """Run `solve` in the time that is left, and pass any Ctrl-C on to the design."""
    left = max(run.seconds_left, 1e-3)
    result = solve(model, time_limit=left, **options)
    if result.stopped_by == "interrupted":
        run.cancelled.set()
    return result


def refuse_if_too_weak(problem: Problem, run: Run) -> None:
    """Raise NoDesignError if the strongest slab collapses. More steel never weakens a slab."""
    unknowns = problem.unknowns
    capacities = unknowns.capacities(strongest(problem, unknowns, _UNLIMITED))
    model = problem.built(capacities, problem.spacings.closest)
    # Most slabs that are too weak show it on the starting mesh.
    most, few = run.options.max_elements, min(run.options.max_elements, len(problem.start.mesh))
    for gap, elements in [(0.1, few), (0.1, most), (0.01, most), (0.002, most)]:
        if run.stop_reason():
            return
        result = solved(model, run, gap=gap, max_elements=elements)
        if result.upper < 1:
            raise _too_weak(problem, result, float(capacities.max()))
        if (result.lower or 0.0) >= 1 or (elements == most and not result.converged):
            return


def _without_bending(bound: UpperBound) -> UpperBound | None:
    """Return the mechanism as a rigid body that no support resists, if the loads still move it.

    No steel takes part in its work equation, so its factor holds however much there is.
    """
    with suppress(SolveError, VerificationError):
        rigid = check_mechanism(straightened(bound.mechanism, 0.0))
        parts = (rigid.in_triangles, rigid.in_hinges, rigid.in_ribs, rigid.in_joints)
        is_free = CollapseMechanism.of(rigid).stays_whole and not giving_way(rigid).supports
        if rigid.factor < 1 and is_free and not any(each.any() for each in parts):
            return rigid
    return None


def _fate(worst: Result, upper: float) -> str:
    fate = f"the collapse factor is at most {rounded_up(max(upper, 0.0))}"
    if worst.overloaded:
        fate = "the unscaled loads alone exceed the strength"
    if worst.combination is not None:
        fate += f" in combination '{worst.combination}'"
    if worst.coverage and (not worst.overloaded or has_unscaled_pattern(worst.plan)):
        fate += f" under the arrangement '{worst.arrangements[0].name}' of the patterned load"
    return fate


def _too_weak(problem: Problem, result: Result, largest: float) -> NoDesignError:
    cases = result.combinations.values() or [result]
    worst = min(cases, key=lambda case: case.upper)
    if rigid := _without_bending(worst._upper_bound):
        movement = " ".join(unusual_mechanism(CollapseMechanism.of(rigid)))
        return NoDesignError(
            f"no design exists: {_fate(worst, rigid.factor)}. {movement} "
            "Hold it down, or move its supports",
            proved=True,
        )
    fate = _fate(worst, worst.upper)
    if (parts := worst.mechanism.giving_way).only_supports:
        return NoDesignError(
            f"no design was found: {fate}, and what gives way is {', '.join(parts.supports)}, "
            "not the slab: strengthen that, or enlarge the slab"
        )
    if problem.spacings.choices:
        proved = bool(np.isfinite(problem.unknowns.most).all()) and not problem.spacings.compete
        return NoDesignError(
            f"no design {'within the limits exists' if proved else 'was found'}: with the bars as "
            f"close as min_spacing and the concrete allow, {fate}: take larger bars or a thicker "
            "slab, or design more of the steel",
            proved=proved,
        )
    if np.isfinite(problem.unknowns.most).all():
        return NoDesignError(
            f"no design within the limits exists: with every capacity at its maximum, {fate}: "
            "raise a max, or design more of the steel",
            proved=True,
        )
    return NoDesignError(
        "no design was found: with every capacity at its maximum, or as much as "
        f"{figure(largest, 2)} where it has none, {fate}: raise a max, or design more of the "
        "steel, such as the top steel"
    )


def none_found(stop: str) -> NoDesignError:
    """Return the error for a search that stopped before it found a design."""
    return NoDesignError(f"no design was found, though one may exist: {_CAUSES[stop]}")
