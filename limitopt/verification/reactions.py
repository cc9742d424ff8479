"""The force on each support, from a checked moment field."""

import numpy as np

from limitopt.base.arrays import Floats, Ints
from limitopt.geometry.plan import FIXED, GREATEST, HELD, LEAST, RESTING, SCALED, hold_of
from limitopt.mesh.places import unlimited
from limitopt.mesh.tagging import MeshedSlab
from limitopt.verification.moments import LowerBound


def _load_values(bound: LowerBound) -> Floats:
    values = bound.field.slab.plan.load_values
    return values[:, FIXED] + bound.factor * values[:, SCALED]


def total_load(bound: LowerBound) -> float:
    """In the model's units, from the plan's areas and lengths and not from the mesh."""
    plan = bound.field.slab.plan
    return float(plan.load_totals @ _load_values(bound)) * plan.scale.force


def _shared(slab: MeshedSlab, forces: Floats, place: Ints, owner: Ints, limits: Floats) -> Floats:
    """The force at each place, summed by support. Each pair gives a place, its owner and limits.

    The firmest of the supports that can act in a force's direction take it: equally if they have
    no limit, and otherwise in proportion to their limits.
    """
    strengths = np.abs(np.where(forces[place] >= 0, limits[:, GREATEST], limits[:, LEAST]))
    ranks = np.where(np.isinf(strengths), hold_of(limits), 0)
    firmest = np.zeros(len(forces), dtype=int)
    np.maximum.at(firmest, place, ranks)
    weights = np.where(ranks > 0, 1.0, strengths) * (ranks == firmest[place])
    totals = np.bincount(place, weights, len(forces))
    shares = weights / np.where(totals > 0, totals, 1.0)[place]
    return np.asarray(np.bincount(owner, shares * forces[place], len(slab.plan.supports)), float)


def support_forces(bound: LowerBound) -> Floats:
    """Upwards, in the model's units. Sides and walls that meet share the force at that point."""
    slab, reactions = bound.field.slab, bound.reactions
    mesh, plan, limits = slab.mesh, slab.plan, slab.plan.support_limits
    forces = plan.unit_loads.direct @ _load_values(bound)
    in_triangles = mesh.areas * reactions.triangles.mean(axis=1)
    forces += np.bincount(slab.footprint + 1, in_triangles, len(limits))[1:]

    # A support reaches the rim of its area, or the ends of its line, only where it has no limit.
    by_segment = np.full(len(plan.segments) + 1, -1)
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
    under = np.repeat(np.where(slab.on_pinned, -1, slab.footprint), 3)
    rims = np.unique(np.column_stack([mesh.side_edge, under])[under >= 0], axis=0)
    lines, points = np.vstack(on_edges), np.vstack(at_points)
    edge, owner = np.vstack([lines, rims]).T
    along = mesh.lengths * reactions.edges.mean(axis=1)
    reach = np.vstack([limits[lines[:, 1]], unlimited(limits[rims[:, 1]])])
    forces += _shared(slab, along, edge, owner, reach)

    ends = np.unique(np.column_stack([mesh.edges[edge].ravel(), np.repeat(owner, 2)]), axis=0)
    vertex, owner = np.vstack([points, ends]).T
    reach = np.vstack([limits[points[:, 1]], unlimited(limits[ends[:, 1]])])
    forces += _shared(slab, reactions.vertices, vertex, owner, reach)
    return np.asarray(forces * plan.scale.force)
