"""Solve on one mesh, and keep only what verification accepts."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np

from limitopt.adaptive.settings import Settings
from limitopt.adaptive.straightening import straightened
from limitopt.base.errors import VerificationError
from limitopt.bounds.conditioning import (
    WIDE_RANGE,
    ceiling_of,
    conditioned,
    has_wide_range,
    is_cut_down,
    least_resistance,
    static_ceiling,
)
from limitopt.bounds.lower import Multipliers, best_field
from limitopt.bounds.solver import DEFAULT_SOLVER, InfeasibleError, SolveError, Solver
from limitopt.bounds.upper import best_mechanism
from limitopt.geometry.plan import FIXED, SCALED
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

# The objective is tried at these multiples if the doubt in a field is this many gaps.
_HEAVIER, _MOST_DOUBT = (1000.0, 30.0), 1.0
# Below this gap the solver is held closer, and the degrees are raised.
FINE_GAP = 1e-3
# A solver's errors may come to this share of the least capacity.
_NOISE = 1e-5
# Rough solves may differ by this ratio, and by this share of the load that they expect.
_GAIN, _ROUGH_NOISE = 1.1, 1e-6

T = TypeVar("T")


class StaticSolution(NamedTuple):
    bound: LowerBound | None = None  # None if no field was found, or none that verifies
    multipliers: Multipliers | None = None  # a field that fails still shows where it was limited


def _accuracy(settings: Settings) -> float:
    return min(settings.gap / 25, 1e-2)


def _fineness(settings: Settings) -> float:
    """Below a gap of 0.1%, the solver's errors in very many rows add up to a share of it.

    Those of its multipliers hold a field back, and those of its unknowns add to a dissipation.
    """
    return max(FINE_GAP / settings.gap, 1.0)


def first_verified(attempt: Callable[[Solver], T], solvers: Iterable[Solver]) -> T | None:
    """What a quick solver gives, or failing that a more careful one."""
    for solver in solvers:
        try:
            return attempt(solver)
        except InfeasibleError:
            break
        except (SolveError, VerificationError):
            if solver.must_stop():
                break
    return None


def straightened_bound(bound: UpperBound, above: float) -> UpperBound:
    """Return the better of this bound and one that does not bend the capacities `above` a size."""
    with suppress(SolveError, VerificationError):
        straight = check_mechanism(straightened(bound.mechanism, above))
        return straight if straight.factor < bound.factor else bound
    return bound


def verified(mechanism: Mechanism, accuracy: float = 0.0) -> UpperBound:
    """Return the bound of a solver's mechanism, straightened if the solver's errors matter.

    They matter if their dissipation in capacities that were cut down is over `accuracy` of it.
    """
    bound, slab = check_mechanism(mechanism), mechanism.slab
    if is_cut_down(slab):
        as_solved = work_equation(mechanism, ceiling_of(slab)).factor
        if bound.factor - as_solved > accuracy * abs(as_solved):
            bound = straightened_bound(bound, ceiling_of(slab))
    noise = _NOISE * slab.plan.least_capacity * deflection_under_load(slab, bound.deflections)
    # So small a factor may be the solver's errors alone, in a slab that moves without bending.
    return straightened_bound(bound, 0.0) if 0 < bound.factor < noise else bound


def upper_bound(slab: MeshedSlab, degree: int, settings: Settings) -> UpperBound | None:
    """Return the best verified mechanism, or None if the mesh has none or the solver fails."""
    accuracy = _accuracy(settings)
    quick = replace(
        settings.solver(accuracy, accuracy / 50 / _fineness(settings)),
        weight=1 / _fineness(settings),
    )
    if is_cut_down(slab):
        # What the solver leaves of a deformation that should vanish is multiplied many times over.
        quick = settings.solver(accuracy / 30, 1e-10, careful=True)
    solvers = quick, replace(quick, careful=True)
    return first_verified(
        lambda each: verified(best_mechanism(slab, degree, each), accuracy), solvers
    )


def sharpened(bound: UpperBound, settings: Settings) -> UpperBound:
    """One pattern of rigid triangles, where an interior-point solver blends equally good ones."""
    if settings.solver_name != DEFAULT_SOLVER or settings.halt():
        return bound
    simplex = upper_bound(bound.mechanism.slab, 1, replace(settings, solver_name="SCIPY"))
    as_good = simplex is not None and simplex.factor <= bound.factor + 1e-7 * abs(bound.factor)
    return simplex if simplex is not None and as_good else bound


def _scaled_back(field: MomentField) -> MomentField:
    """Shrink a field that is just outside the criterion, if its loads and steel allow that."""
    if field.slab.plan.load_values[:, FIXED].any():
        return field
    if (excess := measure_field(field).yield_residual) <= 0:
        return field
    share = 1 - min(1.01 * excess, 1e-3)
    smaller = replace(field.times(share), factor=share * field.factor)
    return smaller if measure_field(smaller).yield_residual < excess / 2 else field


def is_degenerate(slab: MeshedSlab) -> bool:
    """Some face has little or no steel in some direction, which leaves moments little room."""
    criteria = conditioned(slab)[0].plan.criteria
    return any(c.lacks_steel(face, LITTLE_STEEL / 2) for c in criteria for face in (BOTTOM, TOP))


def static_solvers(slab: MeshedSlab, settings: Settings, about: float) -> tuple[Solver, Solver]:
    """Return a quick solver for a moment field of `about` this factor, and a careful one."""
    carried = float(np.clip(about * conditioned(slab)[0].span_load(SCALED), 1e-4, _USUAL_LOAD))
    degenerate = is_degenerate(slab)
    weight = (_DEGENERATE_OBJECTIVE if degenerate else _OBJECTIVE * _fineness(settings)) / carried
    usual = replace(settings.solver(_accuracy(settings), 1e-8), weight=weight)
    # Equilibration lets the firm pivots of a degenerate programme cost up to 1% of its optimum,
    # but it is the surer way to a field that verifies.
    quick = replace(usual, degenerate=degenerate, equilibrate=not degenerate)
    return quick, replace(usual, feasibility=1e-11, careful=True, degenerate=True)


def lower_bound(
    slab: MeshedSlab,
    degree: int,
    settings: Settings,
    about: float = np.inf,
    *,
    no_more: bool = False,
) -> StaticSolution:
    """`about` is the factor to expect, if known. To seek `no_more` than that is quicker."""
    quick, careful = (
        replace(each, enough=about if no_more else np.inf)
        for each in static_solvers(slab, settings, about)
    )
    found: list[Multipliers | None] = [None]

    def attempt(solver: Solver) -> LowerBound:
        field, multipliers = best_field(slab, degree, solver)
        found.append(multipliers)
        return check_field(_scaled_back(field))

    bound, multipliers = first_verified(attempt, (quick, careful)), found[-1]
    if bound and multipliers and multipliers.doubt > _MOST_DOUBT * settings.gap * bound.factor > 0:
        # The pivots have held the field back, as they do if its moments differ greatly in size.
        solvers = [replace(quick, weight=times * quick.weight) for times in _HEAVIER]
        heavier = first_verified(attempt, solvers)
        if heavier and heavier.factor > bound.factor:
            return StaticSolution(heavier, found[-1])
    return StaticSolution(bound, multipliers)


def quick_lower_bound(slab: MeshedSlab, settings: Settings) -> LowerBound | None:
    """A rough bound of the least degree."""
    return lower_bound(
        slab, slab.least_lower_degree, replace(settings, gap=max(settings.gap, 0.1))
    ).bound


def _expecting(slab: MeshedSlab, load: float) -> MeshedSlab:
    return replace(slab, plan=replace(slab.plan, expected_load=load))


def _rough_load(slab: MeshedSlab, expected: float, settings: Settings) -> float | None:
    """Return roughly what the slab carries with its capacities cut down to suit this load."""
    rough = replace(settings.solver(0.05, 1e-6), degenerate=True)
    try:
        field = best_field(_expecting(slab, expected), slab.least_lower_degree, rough)[0]
    except SolveError:
        return None
    return slab.load_at(max(field.factor, 0.0))


def with_expected_load(slab: MeshedSlab, settings: Settings) -> MeshedSlab:
    """Where resistances differ widely, find which of them govern, from the weakest upwards."""
    if not has_wide_range(slab):
        return slab
    least = least_resistance(slab)
    load = max(least, slab.span_load(FIXED))
    rough_load = cache(lambda expected: _rough_load(slab, expected, settings))
    while True:
        carried = 10 * load if (found := rough_load(load)) is None else found
        if static_ceiling(slab.plan, load) > slab.plan.capacities.max() or settings.halt():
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
