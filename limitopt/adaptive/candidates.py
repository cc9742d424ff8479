"""Solve on one mesh, and keep only what verification accepts."""

from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from limitopt.adaptive.run import Run
from limitopt.adaptive.straightening import straightened
from limitopt.base.errors import VerificationError
from limitopt.bounds.conditioning import (
    WIDE_RANGE,
    conditioned,
    has_capped_capacities,
    has_wide_range,
    kinematic_cap,
    least_resistance,
    static_cap,
)
from limitopt.bounds.lower import Multipliers, best_field
from limitopt.bounds.retrying import first_verified, with_careful_retry
from limitopt.bounds.solver import DEFAULT_SOLVER, SolveError, Solver
from limitopt.bounds.upper import best_mechanism
from limitopt.geometry.plan import SCALED, UNSCALED
from limitopt.mesh.fields import Mechanism, MomentField
from limitopt.mesh.tagging import MeshedSlab
from limitopt.model.criteria import BOTTOM, LITTLE_STEEL, TOP
from limitopt.verification.mechanism import (
    UpperBound,
    check_mechanism,
    deflection_under_load,
    work_equation,
)
from limitopt.verification.moments import LowerBound, check_field, measure_field

# The size to which the static objective is weighted, if the slab carries no more than the usual
# load, in units of its largest capacity. See `Solver.weight`.
_OBJECTIVE, _DEGENERATE_OBJECTIVE, _USUAL_LOAD = 5e-2, 1e-3, 5.0

# The objective is tried at these multiples if a field's dual error is over this many gaps.
_HEAVIER, _LARGEST_DUAL_ERROR = (1000.0, 30.0), 1.0
# Below this gap the solver's tolerances are tightened, and the degrees are raised.
FINE_GAP = 1e-3
# A solver's errors may come to this share of the least capacity.
_NOISE = 1e-5
# Rough solves may differ by this ratio, and by this share of the load that they expect.
_GAIN, _ROUGH_NOISE = 1.1, 1e-6


class StaticSolution(NamedTuple):
    """Holds the result of one lower-bound solve: the verified bound and its plastic multipliers."""

    bound: LowerBound | None = None  # None if no field was found, or none that verifies
    multipliers: Multipliers | None = None  # a field that fails still shows where it was limited


def _accuracy(run: Run) -> float:
    return min(run.options.gap / 25, 1e-2)


def _tolerance_scale(run: Run) -> float:
    """Return the factor by which tolerances are tightened, which is 1 down to a gap of 0.1%."""
    # Below that gap, the solver's errors in very many rows add up to a share of it. Those of its
    # multipliers lower a field's factor, and those of its unknowns add to a dissipation.
    return max(FINE_GAP / run.options.gap, 1.0)


def straightened_bound(bound: UpperBound, above: float) -> UpperBound:
    """Return the better of this bound and one that does not bend the capacities `above` a size."""
    with suppress(SolveError, VerificationError):
        straight = check_mechanism(straightened(bound.mechanism, above))
        return straight if straight.factor < bound.factor else bound
    return bound


def verified(mechanism: Mechanism, accuracy: float = 0.0) -> UpperBound:
    """Return the bound of a solver's mechanism, straightened if the solver's errors matter.

    They matter if their dissipation in capped capacities is over `accuracy` of the factor.
    """
    bound, slab = check_mechanism(mechanism), mechanism.slab
    if has_capped_capacities(slab):
        as_solved = work_equation(mechanism, kinematic_cap(slab)).factor
        if bound.factor - as_solved > accuracy * abs(as_solved):
            bound = straightened_bound(bound, kinematic_cap(slab))
    noise = _NOISE * slab.plan.least_capacity * deflection_under_load(slab, bound.deflections)
    # So small a factor may be the solver's errors alone, in a slab that moves without bending.
    return straightened_bound(bound, 0.0) if 0 < bound.factor < noise else bound


def upper_bound(slab: MeshedSlab, degree: int, run: Run) -> UpperBound | None:
    """Return the best verified mechanism, or None if the mesh has none or the solver fails."""
    accuracy = _accuracy(run)
    quick = replace(
        run.solver(accuracy, accuracy / 50 / _tolerance_scale(run)),
        weight=1 / _tolerance_scale(run),
    )
    if has_capped_capacities(slab):
        # What the solver leaves of a deformation that should vanish is multiplied many times over.
        quick = run.solver(accuracy / 30, 1e-10, careful=True)
    return with_careful_retry(
        lambda each: verified(best_mechanism(slab, degree, each), accuracy), quick
    )


def by_simplex(bound: UpperBound, run: Run) -> UpperBound:
    """Return a simplex solution on the same mesh if it is as good, and otherwise this bound.

    It is one pattern of rigid triangles, where an interior-point solver blends equally good ones.
    """
    if run.options.solver_name != DEFAULT_SOLVER or run.stop_reason():
        return bound
    simplex = upper_bound(bound.mechanism.slab, 1, run.with_options(solver_name="SCIPY"))
    as_good = simplex is not None and simplex.factor <= bound.factor + 1e-7 * abs(bound.factor)
    return simplex if simplex is not None and as_good else bound


def _scaled_back(field: MomentField) -> MomentField:
    """Shrink a field that is just outside the criterion, if its loads and steel allow that."""
    if field.slab.plan.load_values[:, UNSCALED].any():
        return field
    if (excess := measure_field(field).yield_residual) <= 0:
        return field
    share = 1 - min(1.01 * excess, 1e-3)
    smaller = replace(field.times(share), factor=share * field.factor)
    return smaller if measure_field(smaller).yield_residual < excess / 2 else field


def is_degenerate(slab: MeshedSlab) -> bool:
    """Return whether some face has little or no steel in some direction.

    The static programme then has few strictly feasible points.
    """
    criteria = conditioned(slab)[0].plan.criteria
    return any(c.lacks_steel(face, LITTLE_STEEL / 2) for c in criteria for face in (BOTTOM, TOP))


def static_solver(slab: MeshedSlab, run: Run, about: float) -> Solver:
    """Return a quick solver for a moment field of `about` this factor."""
    carried = float(np.clip(about * conditioned(slab)[0].span_load(SCALED), 1e-4, _USUAL_LOAD))
    degenerate = is_degenerate(slab)
    weight = (_DEGENERATE_OBJECTIVE if degenerate else _OBJECTIVE * _tolerance_scale(run)) / carried
    usual = replace(run.solver(_accuracy(run), 1e-8), weight=weight)
    # Equilibration lets the regularisation of a degenerate programme cost up to 1% of its optimum,
    # but it is the surer way to a field that verifies.
    return replace(usual, degenerate=degenerate, equilibrate=not degenerate)


def lower_bound(
    slab: MeshedSlab,
    degree: int,
    run: Run,
    about: float = np.inf,
    *,
    no_more: bool = False,
) -> StaticSolution:
    """Return the verified bound of the best moment field on this mesh, with its multipliers.

    `about` is the factor to expect, if known. With `no_more` the solver seeks no higher factor than
    that, which is quicker.
    """
    quick = replace(static_solver(slab, run, about), enough=about if no_more else np.inf)
    found: list[Multipliers | None] = [None]

    def attempt(solver: Solver) -> LowerBound:
        field, multipliers = best_field(slab, degree, solver)
        found.append(multipliers)
        return check_field(_scaled_back(field))

    bound, multipliers = with_careful_retry(attempt, quick), found[-1]
    if (
        bound
        and multipliers
        and multipliers.dual_error > _LARGEST_DUAL_ERROR * run.options.gap * bound.factor > 0
    ):
        # The solver's regularisation has lowered the factor, as when moments differ greatly.
        solvers = [replace(quick, weight=times * quick.weight) for times in _HEAVIER]
        heavier = first_verified(attempt, solvers)
        if heavier and heavier.factor > bound.factor:
            return StaticSolution(heavier, found[-1])
    return StaticSolution(bound, multipliers)


def quick_lower_bound(slab: MeshedSlab, run: Run) -> LowerBound | None:
    """Return a rough lower bound from a field of the least degree, or None if none verifies."""
    return lower_bound(
        slab, slab.least_lower_degree, run.with_options(gap=max(run.options.gap, 0.1))
    ).bound


def _expecting(slab: MeshedSlab, load: float) -> MeshedSlab:
    return replace(slab, plan=replace(slab.plan, expected_load=load))


def _rough_load(slab: MeshedSlab, expected: float, run: Run) -> float | None:
    """Return roughly what the slab carries with its capacities capped to suit this load."""
    rough = replace(run.solver(0.05, 1e-6), degenerate=True)
    try:
        field = best_field(_expecting(slab, expected), slab.least_lower_degree, rough)[0]
    except SolveError:
        return None
    return slab.load_at(max(field.factor, 0.0))


def with_expected_load(slab: MeshedSlab, run: Run) -> MeshedSlab:
    """Return the slab with an estimate of its collapse load, if its resistances differ widely.

    Rough solves find which of the resistances govern, from the weakest upwards.
    """
    if not has_wide_range(slab):
        return slab
    least = least_resistance(slab)
    load = max(least, slab.span_load(UNSCALED))
    rough_load = cache(lambda expected: _rough_load(slab, expected, run))
    while True:
        carried = 10 * load if (found := rough_load(load)) is None else found
        if static_cap(slab.plan, load) > slab.plan.capacities.max() or run.stop_reason():
            break
        if carried >= 2 * load:
            load = carried
            continue
        # Supports that act as a lever need moments far beyond those that the load suggests.
        raised = WIDE_RANGE * load
        if (rough_load(raised) or 0.0) < _GAIN * carried + _ROUGH_NOISE * raised:
            break
        load = least = raised
    return _expecting(slab, max(carried, least))
