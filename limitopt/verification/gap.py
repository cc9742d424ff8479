"""Where the gap between the bounds lies.

On a common mesh, upper − lower is the dissipation less the work that the moment field does on
the mechanism. No safe field does more than is dissipated, so every part is non-negative.
"""

import numpy as np
from scipy.special import comb, factorial

from limitopt.base.arrays import Floats, Ints
from limitopt.mesh.fields import exponents
from limitopt.mesh.tagging import Places
from limitopt.mesh.triangles import Mesh
from limitopt.model.criteria import DOUBLE_TWIST
from limitopt.verification.mechanism import UpperBound, pinned_means
from limitopt.verification.moments import LowerBound


def _mean_product(a: Floats, b: Floats, corners: int) -> Floats:
    """The mean of the product of two polynomials on each triangle (3 corners) or line (2)."""
    if not a.size or not b.size:
        return np.zeros(len(a))

    def powers(count: int) -> Ints:
        if corners == 2:
            return np.column_stack([np.arange(count)[::-1], np.arange(count)])
        return exponents(round((np.sqrt(8 * count + 1) - 3) / 2))

    def orderings(k: Ints) -> Floats:
        return np.asarray(factorial(k.sum(axis=-1)) / factorial(k).prod(axis=-1))

    of_a, of_b = powers(a.shape[1])[:, None], powers(b.shape[1])[None]
    terms = comb((of_a + of_b)[0, 0].sum() + corners - 1, corners - 1)
    table = orderings(of_a) * orderings(of_b) / orderings(of_a + of_b) / terms
    return np.asarray(((a @ table) * b).sum(axis=1))


def local_gaps(upper: UpperBound, lower: LowerBound) -> Places:
    """The gap in each triangle, on each edge and at each vertex. Both share one mesh."""
    field, slab = lower.field, lower.field.slab
    mesh, ribs, w, reactions = slab.mesh, slab.ribs, upper.deflections, lower.reactions
    bending = sum(
        weight * _mean_product(field.moments[..., c], upper.curvatures[..., c], 3)
        for c, weight in enumerate(DOUBLE_TWIST)
    )
    # A resting support that pushes where the slab lifts is part of the gap too.
    pushing = _mean_product(reactions.triangles, w.triangles, 3)
    pushing[slab.on_pinned] = pinned_means(slab, pushing)[slab.pinned_index]
    triangles = upper.in_triangles - mesh.areas * (bending + pushing)

    turning = _mean_product(lower.normal_moments, upper.rotations, 2)
    edges = upper.in_hinges - mesh.lengths * (turning + _mean_product(reactions.edges, w.edges, 2))
    in_ribs = mesh.lengths[ribs.edge] * _mean_product(field.rib_moments, upper.rib_curvatures, 2)
    np.add.at(edges, ribs.edge, upper.in_ribs - in_ribs)

    vertices = -reactions.vertices * w.vertices
    before, after = ribs.joints.T
    piece, end = np.maximum(before, after), np.where(after < 0, -1, 0)
    at_joints = upper.in_joints - field.rib_moments[piece, end] * upper.joint_rotations
    np.add.at(vertices, ribs.ends[piece, end], at_joints)
    return Places(triangles, edges, vertices)


def gap_by_triangle(mesh: Mesh, gaps: Places) -> Floats:
    """(T,) with each edge's and vertex's gap shared among its triangles."""
    total = gaps.triangles.copy()
    np.add.at(total, mesh.edge_triangles, gaps.edges[:, None] / 2)
    shares = gaps.vertices / np.bincount(mesh.triangles.ravel())
    return np.asarray(total + shares[mesh.triangles].sum(axis=1))
