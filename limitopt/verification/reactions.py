"""The force on each support, from a checked moment field."""

import numpy as np
from scipy.sparse import csr_array

from limitopt.base.arrays import Floats, Ints
from limitopt.geometry.plan import SCALED, UNSCALED
from limitopt.geometry.support_kinds import GREATEST, HELD, LEAST, RESTING, hold_of
from limitopt.mesh.entities import ByEntity, unlimited
from limitopt.mesh.tagging import MeshedSlab
from limitopt.verification.moments import LowerBound


def _load_values(bound: LowerBound) -> Floats:
    values = bound.field.slab.plan.load_values
    return values[:, UNSCALED] + bound.factor * values[:, SCALED]


def total_load(bound: LowerBound) -> float:
    """Return the total load at the bound's factor, in the model's units."""
    # It is found from the plan's areas and lengths, and not from the mesh.
    plan = bound.field.slab.plan
    return float(plan.load_totals @ _load_values(bound)) * plan.scale.force


def _shares(count: int, pairs: Ints, limits: Floats, supports: int) -> tuple[csr_array, csr_array]:
    """Return each support's share of a downward reaction at `count` places, and of an upward one.

    Each pair is a place and a support that reaches it, with these limits there. The firmest of the
    supports that can act in a force's direction take it: equally if they have no limit, and
    otherwise in proportion to their limits.
    """
    (place, owner), found = pairs.T, []
    for side in (LEAST, GREATEST):
        strengths = np.abs(limits[:, side])
        ranks = np.where(np.isinf(strengths), hold_of(limits), 0)
        firmest = np.zeros(count, dtype=int)
        np.maximum.at(firmest, place, ranks)
        weights = np.where(ranks > 0, 1.0, strengths) * (ranks == firmest[place])
        totals = np.bincount(place, weights, count)
        shares = weights / np.where(totals > 0, totals, 1.0)[place]
        found.append(csr_array((shares, (owner, place)), (supports, count)))
    return found[LEAST], found[GREATEST]


def _held_places(slab: MeshedSlab) -> tuple[Ints, Ints]:
    """Return the pairs of an edge and a support along it, and of a vertex and a point column."""
    plan = slab.plan
    limits, by_segment = plan.support_limits, np.full(len(plan.segments) + 1, -1)
    on_edges, at_points = [np.zeros((0, 2), dtype=int)], [np.zeros((0, 2), dtype=int)]
    for index, support in enumerate(plan.supports):
        edges = np.flatnonzero(np.isin(slab.segment, support.segments))
        if support.hold in (HELD, RESTING):
            # Of two such supports along one line, the first takes the force.
            edges = edges[hold_of(limits[by_segment[slab.segment[edges]]]) < support.hold]
            by_segment[slab.segment[edges]] = index
        on_edges.append(np.column_stack([edges, np.full(len(edges), index)]))
        if support.point is not None:
            at_points.append(np.array([[slab.vertex[support.point], index]]))
    return np.vstack(on_edges), np.vstack(at_points)


class Sharing:
    """Divides the reactions on a mesh among the supports. Walls that meet share that point."""

    def __init__(self, slab: MeshedSlab) -> None:
        mesh, limits, count = slab.mesh, slab.plan.support_limits, len(slab.plan.supports)
        lines, points = _held_places(slab)
        # A support reaches the rim of its area, or the ends of its line, only if it has no limit.
        under = np.repeat(np.where(slab.on_pinned, -1, slab.footprint), 3)
        rims = np.unique(np.column_stack([mesh.side_edge, under])[under >= 0], axis=0)
        edges = np.vstack([lines, rims])
        reach = np.vstack([limits[lines[:, 1]], unlimited(limits[rims[:, 1]])])
        self._of_edges, self._lengths = _shares(len(mesh.edges), edges, reach, count), mesh.lengths
        edge, owner = edges.T
        ends = np.unique(np.column_stack([mesh.edges[edge].ravel(), np.repeat(owner, 2)]), axis=0)
        reach = np.vstack([limits[points[:, 1]], unlimited(limits[ends[:, 1]])])
        self._of_vertices = _shares(len(mesh.points), np.vstack([points, ends]), reach, count)

    def taken(self, reactions: ByEntity, lines: Floats, forces: Floats) -> Floats:
        """Return each support's part of these line loads (E,) and forces (V,).

        They are shared as the `reactions` at the same places are, which depends on their sign.
        """
        kinds = [
            (self._of_edges, self._lengths * lines, reactions.edges.mean(axis=1) >= 0),
            (self._of_vertices, forces, reactions.vertices >= 0),
        ]
        return np.asarray(
            sum(
                down @ (values * ~is_up) + up @ (values * is_up)
                for (down, up), values, is_up in kinds
            )
        )


def support_forces(bound: LowerBound, sharing: Sharing | None = None) -> Floats:
    """Return the upward force on each support, in the model's units."""
    slab, reactions = bound.field.slab, bound.reactions
    plan, sharing = slab.plan, sharing or Sharing(slab)
    forces = plan.unit_loads.direct @ _load_values(bound)
    in_triangles = slab.mesh.areas * reactions.triangles.mean(axis=1)
    forces += np.bincount(slab.footprint + 1, in_triangles, len(plan.supports) + 1)[1:]
    forces += sharing.taken(reactions, reactions.edges.mean(axis=1), reactions.vertices)
    return np.asarray(forces * plan.scale.force)
