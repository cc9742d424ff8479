"""Use the moment field's dual solution to show where a better mechanism would bend.

The field's plastic multipliers make up a mechanism of their own. It gives no bound, but it finds a
weaker bay or a thin strip that the mechanism's mesh is too coarse to show.
"""

import numpy as np
from scipy.sparse import csr_array

from limitopt.adaptive.estimation import field_errors, shares
from limitopt.base.arrays import Floats
from limitopt.bounds.bernstein import sparse
from limitopt.bounds.lower import Multipliers
from limitopt.mesh.locating import locate
from limitopt.mesh.triangles import Mesh
from limitopt.verification.mechanism import UpperBound

# The share of the field's own errors in the mechanism's indicator.
_FROM_FIELD = 0.3
_THIRDS = (3 * np.eye(3) + 1) / 6


def _transfer_matrix(source: Mesh, target: Mesh) -> csr_array:
    """Return a matrix that roughly transfers amounts per triangle from one mesh to another.

    Either may be the finer one, so it averages two transfers: one from points in the source's
    triangles, and one from the centroids of the target's.
    """
    shape = len(target), len(source)
    sent = locate(target, (_THIRDS @ source.points[source.triangles]).reshape(-1, 2))[0]
    under = locate(source, target.centroids)[0]
    fetched = np.minimum(target.areas / source.areas[under], 3) / 2
    return csr_array(
        sparse(1 / 6, sent, np.repeat(np.arange(len(source)), 3), shape)
        + sparse(fetched, np.arange(len(target)), under, shape)
    )


def _nearby(mesh: Mesh, amounts: Floats) -> Floats:
    """Return for each triangle (T,) the sum of the amounts around its three vertices."""
    at_vertices = np.bincount(mesh.triangles.ravel(), np.repeat(amounts, 3))
    return np.asarray(at_vertices[mesh.triangles].sum(axis=1))


def dual_indicator(
    errors: Floats,
    upper: UpperBound,
    field_mesh: Mesh,
    multipliers: Multipliers,
    mechanism_share: float,
) -> tuple[Floats, Floats]:
    """Return the mechanism's amended errors (T,) and its missing curvature (T, 2, 2), as shares.

    `mechanism_share` is the share of the gap that is not the field's own error.
    """
    mesh = upper.mechanism.slab.mesh
    transfer = _transfer_matrix(field_mesh, mesh)
    wanted = shares(transfer @ multipliers.dissipation)
    own = shares(
        upper.in_triangles + upper.in_hinges[mesh.side_edge].reshape(-1, 3).sum(axis=1) / 2
    )
    ratio = (_nearby(mesh, wanted) + 1e-12) / (_nearby(mesh, own) + 1e-12)
    missing_curvature = mechanism_share * wanted * np.maximum(1 - 1 / ratio, 0.0)
    # A hinge that should not be there at all shows a large error, but gains nothing by refinement.
    errors = errors * (1 - mechanism_share * np.maximum(1 - 2 * ratio, 0.0))
    bending = (transfer @ multipliers.bending.reshape(-1, 4)).reshape(-1, 2, 2)
    sizes = np.linalg.norm(bending, axis=(1, 2)) + 1e-300
    return (
        errors + missing_curvature + _FROM_FIELD * shares(transfer @ field_errors(multipliers)),
        bending / sizes[:, None, None] * missing_curvature[:, None, None],
    )
