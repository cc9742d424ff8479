"""Where the gap between the bounds lies.

On a common mesh, upper − lower is the dissipation less the work that the moment field does on
the mechanism. No safe field does more than is dissipated, so every part is non-negative.
"""

import numpy as np

from limitopt.mesh.tagging import ByEntity
from limitopt.model.criteria import DOUBLE_TWIST
from limitopt.verification.mechanism import UpperBound, pinned_means
from limitopt.verification.moments import LowerBound
from limitopt.verification.polynomials import mean_product


def local_gaps(upper: UpperBound, lower: LowerBound) -> ByEntity:
    """Return the gap at each triangle, edge and vertex. The bounds must share one mesh."""
    field, slab = lower.field, lower.field.slab
    mesh, ribs, w, reactions = slab.mesh, slab.ribs, upper.deflections, lower.reactions
    bending = sum(
        weight * mean_product(field.moments[..., c], upper.curvatures[..., c], 3)
        for c, weight in enumerate(DOUBLE_TWIST)
    )
    # A support that moves while its reaction is not at its limit is part of the gap too.
    pushing = mean_product(reactions.triangles, w.triangles, 3)
    pushing[slab.on_pinned] = pinned_means(slab, pushing)[slab.pinned_index]
    triangles = upper.in_triangles + upper.in_supports.triangles - mesh.areas * (bending + pushing)

    turning = mean_product(lower.normal_moments, upper.rotations, 2)
    edges = (
        upper.in_hinges
        + upper.in_supports.edges
        - mesh.lengths * (turning + mean_product(reactions.edges, w.edges, 2))
    )
    in_ribs = mesh.lengths[ribs.edge] * mean_product(field.rib_moments, upper.rib_curvatures, 2)
    np.add.at(edges, ribs.edge, upper.in_ribs - in_ribs)

    vertices = upper.in_supports.vertices - reactions.vertices * w.vertices
    before, after = ribs.joints.T
    piece, end = np.maximum(before, after), np.where(after < 0, -1, 0)
    at_joints = upper.in_joints - field.rib_moments[piece, end] * upper.joint_rotations
    np.add.at(vertices, ribs.ends[piece, end], at_joints)
    return ByEntity(triangles, edges, vertices)
