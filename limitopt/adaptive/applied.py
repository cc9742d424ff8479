"""Find the state under the applied loads, on a mesh that is fine enough in every bay."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from limitopt.adaptive.candidates import is_degenerate
from limitopt.adaptive.proof import Case
from limitopt.adaptive.run import Run
from limitopt.base.arrays import Floats
from limitopt.bounds.applied import least_energy_field
from limitopt.bounds.retrying import with_careful_retry
from limitopt.bounds.solver import Solver
from limitopt.geometry.arranging import arranged
from limitopt.geometry.bays import Arrangement
from limitopt.geometry.plan import Plan
from limitopt.geometry.subgrade import stiffness_radii
from limitopt.mesh.fans import with_fans
from limitopt.mesh.generation import triangulate
from limitopt.mesh.splitting import split_edges
from limitopt.mesh.tagging import MeshedSlab, tag
from limitopt.verification.moments import LowerBound, check_field

# A slab that does not carry factor 1 is shown at this share of its lower bound.
_JUST_UNDER = 0.99
# Above this share of the lower bound, only the bound's own mesh is likely to carry the load.
_NEAR_COLLAPSE = 0.85
# The longest side, as a share of half the longest span: at a support, and at midspan.
_SIDES = (0.35, 0.6)
# On a slab of very many bays the sides grow, so that it needs about this many triangles.
_MOST_TRIANGLES = 2000
_DEGREE = 3


def _from_supports(plan: Plan, points: Floats, *, or_rigid_zones: bool = False) -> Floats:
    """Return each point's distance to the nearest edge, wall or column that holds the slab."""
    parts = []
    if or_rigid_zones and plan.is_rigid.any():
        parts.append(shapely.boundary(shapely.union_all(plan.regions[plan.is_rigid])))
    for index, support in enumerate(plan.supports):
        if support.uniform:
            parts += list(plan.regions[plan.region_support == index])
        parts += [shapely.LineString(ends) for ends in plan.points[plan.segments[support.segments]]]
        if support.point is not None:
            parts.append(shapely.Point(plan.points[support.point]))
    if not parts:
        return np.full(len(points), plan.width)
    places = np.asarray(shapely.points(points))
    return shapely.STRtree(parts).query_nearest(places, return_distance=True, all_matches=False)[1]


def _span_scale(slab: MeshedSlab) -> float:
    """Return about half the longest span, or the breadth of a narrow slab."""
    mesh = slab.mesh
    reach = _from_supports(slab.plan, np.vstack([mesh.points, mesh.centroids])).max()
    if (radii := stiffness_radii(slab.plan)).any():
        # On soil the moments die away within a few radii.
        reach = min(reach, 2 * radii[radii > 0].min(), slab.plan.width / 2)
    least = np.sqrt(5 * mesh.areas.sum() / _MOST_TRIANGLES) / np.mean(_SIDES)
    return float(np.clip(reach, least, max(least, 2 * slab.plan.width)))


def _fine_in_every_bay(slab: MeshedSlab, span: float) -> MeshedSlab:
    """Split edges until none is too long for its distance from the supports."""
    # Splitting keeps every field that the mesh had, and so every load that it carried.
    while True:
        mesh = slab.mesh
        middles = mesh.points[mesh.edges].mean(axis=1)
        distances = _from_supports(slab.plan, middles, or_rigid_zones=True)
        too_long = mesh.lengths > span * np.interp(distances, (0, span), _SIDES)
        if not too_long.any():
            return slab
        slab = split_edges(slab, too_long)[0]


def _attempts(bound: LowerBound, factor: float) -> Iterator[tuple[MeshedSlab, int, float]]:
    """Yield the mesh, degree and factor of each attempt, with the best first."""
    own, degree = bound.field.slab, bound.field.degree
    plan, span = own.plan, _span_scale(own)
    if factor < _NEAR_COLLAPSE * bound.factor:
        # Well-shaped triangles give smoother shears.
        count = int(4 * own.mesh.areas.sum() / (_SIDES[1] * span) ** 2) + 1
        even = with_fans(tag(plan, triangulate(plan, count)))
        yield _fine_in_every_bay(even, span), max(_DEGREE, own.least_lower_degree), factor
    refined = _fine_in_every_bay(own, span)
    yield refined, max(degree, _DEGREE) if len(refined.mesh) < _MOST_TRIANGLES else degree, factor
    yield own, degree, factor
    if factor > _JUST_UNDER * bound.factor:
        yield own, degree, _JUST_UNDER * bound.factor


def _verified(slab: MeshedSlab, degree: int, factor: float, solver: Solver) -> LowerBound:
    return check_field(least_energy_field(slab, degree, factor, solver))


def _solver(slab: MeshedSlab, run: Run) -> Solver:
    return replace(run.solver(1e-5, 1e-8), degenerate=is_degenerate(slab))


def applied_state(case: Case, run: Run) -> LowerBound | None:
    """Return a field at factor 1, or just under the lower bound if that is less than 1.

    Return None if no field is found that verifies. For an overloaded slab the factor is on the
    unscaled loads alone, as its bounds are.
    """
    bound = case.governing_proof.lower_bound
    if bound is None or bound.factor <= 0 or case.governing_proof.upper == 0 or run.stop_reason():
        return None
    factor = 1.0 if bound.factor >= 1 else _JUST_UNDER * bound.factor
    for attempt in _attempts(bound, factor):
        found = with_careful_retry(partial(_verified, *attempt), _solver(bound.field.slab, run))
        if found is not None or run.stop_reason():
            return found
    return None


def solve_state_under(state: LowerBound, arrangement: Arrangement, run: Run) -> LowerBound | None:
    """Solve for the state under another arrangement, on the same mesh and at the same factor.

    Return None if the run has stopped or no field verifies, which does not show a collapse.
    """
    if run.stop_reason():
        return None
    field = state.field
    slab = replace(field.slab, plan=arranged(field.slab.plan, arrangement))
    if not slab.load_at(field.factor):
        return check_field(replace(field.times(0.0), slab=slab))
    return with_careful_retry(
        partial(_verified, slab, field.degree, field.factor), _solver(slab, run)
    )
