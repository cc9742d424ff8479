"""The force on each support, from a checked moment field."""

import numpy as np

from limitopt.base.arrays import Floats
from limitopt.geometry.plan import FIXED, SCALED
from limitopt.verification.moments import LowerBound


def _load_values(bound: LowerBound) -> Floats:
    values = bound.field.slab.plan.load_values
    return values[:, FIXED] + bound.factor * values[:, SCALED]


def total_load(bound: LowerBound) -> float:
    """In the model's units, from the plan's areas and lengths and not from the mesh."""
    plan = bound.field.slab.plan
    return float(plan.load_totals @ _load_values(bound)) * plan.scale.force


def support_forces(bound: LowerBound) -> Floats:
    """Upwards, in the model's units. Sides and walls that meet share the force at that point."""
    slab, reactions = bound.field.slab, bound.reactions
    mesh, plan, holds = slab.mesh, slab.plan, slab.support_hold
    # The firmest support of a place takes its force. The last entry stands for none.
    by_segment = np.full(len(plan.segments) + 1, -1)
    for index, support in enumerate(plan.supports):
        by_segment[support.segments[holds[by_segment[support.segments]] < support.hold]] = index
    beside = np.where(slab.on_pinned, -1, slab.footprint)[mesh.edge_triangles].max(axis=1)
    by_edge = by_segment[slab.segment]
    by_edge = np.where(holds[beside] > holds[by_edge], beside, by_edge)

    columns = [
        (slab.vertex[s.point], i) for i, s in enumerate(plan.supports) if s.point is not None
    ]
    meeting = np.column_stack([mesh.edges.ravel(), np.repeat(by_edge, 2)])
    vertex, owner = np.unique(np.vstack([meeting, np.array(columns, int).reshape(-1, 2)]), axis=0).T
    firmest = holds[owner] == slab.vertex_hold[vertex]
    vertex, owner = vertex[firmest], owner[firmest]

    forces = np.append(plan.direct_loads @ _load_values(bound), 0.0)
    np.add.at(forces, slab.footprint, mesh.areas * reactions.triangles.mean(axis=1))
    np.add.at(forces, by_edge, mesh.lengths * reactions.edges.mean(axis=1))
    np.add.at(forces, owner, reactions.vertices[vertex] / np.bincount(vertex)[vertex])
    return np.asarray(forces[:-1] * plan.scale.force)
