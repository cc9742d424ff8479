"""What checked fields say of the supports that can yield, in the model's units."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from limitopt.base.arrays import Bools, Floats, norm
from limitopt.geometry.support_kinds import WallSupport, finite_strengths
from limitopt.mesh.tagging import ByEntity, MeshedSlab
from limitopt.verification.mechanism import UpperBound
from limitopt.verification.moments import LowerBound
from limitopt.verification.reactions import support_forces

# A part that dissipates less than this share is not said to give way.
_NEGLIGIBLE = 1e-3
# A mechanism that is nearly the best bends a little even where the best does not. So the slab is
# said to do no work below this share, at which twice its strength would add as little.
IDLE = 1e-2


class GivingWay(NamedTuple):
    """Holds the shares of a mechanism's dissipation in the slab and in the supports."""

    slab: float  # with its ribs
    supports: dict[str, float]  # by label, for those that yield

    @property
    def only_supports(self) -> bool:
        """Return whether supports yield while the slab does next to no work."""
        return bool(self.supports) and self.slab < IDLE


def on_soil(slab: MeshedSlab) -> Bools:
    """Return whether each triangle bears on soil."""
    return slab.plan.on_soil[slab.region]


def _moments_about_centre(bound: LowerBound) -> Floats:
    """Return each support's moments (supports, 2), from the middles of its places."""
    mesh = bound.field.slab.mesh
    middles = mesh.centroids[:, None], mesh.points[mesh.edges].mean(axis=1)[:, None], mesh.points
    moments = []
    for axis in (0, 1):
        # The levers are made positive, since a force's sign decides which support takes it.
        levers = (1 + each[..., axis] for each in middles)
        weighted = ByEntity(*map(np.multiply, bound.reactions, levers))
        moments.append(support_forces(replace(bound, reactions=weighted)) - support_forces(bound))
    return np.column_stack(moments)


def pushes_and_pulls(bound: LowerBound) -> tuple[Floats, Floats]:
    """Return the least upward and downward forces that give each support's resultant.

    A wall under a moment pushes along one part and pulls along another, which its force would hide.
    """
    plan, forces, moments = (
        bound.field.slab.plan,
        support_forces(bound),
        _moments_about_centre(bound),
    )
    sizes = np.abs(forces)
    for index, support in plan.supports_of(WallSupport).items():
        if support.has_line_reaction:
            points = plan.points[plan.segments[support.segments].ravel()]
            middle = (points.min(axis=0) + points.max(axis=0)) / 2
            couple = norm(moments[index] - forces[index] * middle)
            sizes[index] = max(sizes[index], couple / norm(points - middle).max())
    return (sizes + forces) / 2, (sizes - forces) / 2


def support_dissipation(bound: UpperBound) -> Floats:
    """Return the dissipation in each support, in the unit scale of `bound.dissipation`."""
    slab, w = bound.mechanism.slab, bound.deflections
    plan = slab.plan
    spent = np.bincount(slab.footprint + 1, bound.in_supports.triangles, len(plan.supports) + 1)[1:]
    for index, support in enumerate(plan.supports):
        sinking, rising = finite_strengths(np.array(support.limits))
        edges = np.isin(slab.segment, support.segments)
        sizes, values = slab.mesh.lengths[edges], w.edges[edges]
        if support.point is not None:
            sizes, values = np.ones(1), w.vertices[slab.vertex[support.point]].reshape(1, 1)
        spent[index] += sizes @ np.maximum(sinking * values, -rising * values).mean(axis=1)
    return np.asarray(spent, dtype=float)


def giving_way(bound: UpperBound) -> GivingWay:
    """Return how the dissipation is shared between the slab and the supports that yield."""
    shares = support_dissipation(bound) / (bound.dissipation or 1.0)
    pairs = zip(bound.mechanism.slab.plan.supports, shares.tolist(), strict=True)
    named = {support.label: share for support, share in pairs if share >= _NEGLIGIBLE}
    return GivingWay(max(1 - float(shares.sum()), 0.0), named)
