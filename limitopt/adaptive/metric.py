"""An anisotropic metric for the next mesh, from the directions in which a mechanism bends.

Slabs mostly bend one way at a time, in hinges and fans. Triangles that are long the other way
follow them with far fewer unknowns than well-shaped ones do.
"""

import numpy as np

from limitopt.base.arrays import Bools, Floats
from limitopt.verification.mechanism import UpperBound

# Bending of this share of the local amount is added in every direction, which keeps triangles
# within about 7:1; and of this share of the mean, which keeps them well shaped where nothing moves.
_ALL_WAYS, _AT_REST = 0.02, 1e-3
# An edge is a hinge if it turns by this share of the bending of its two triangles.
_HINGE = 0.5


def _turns(upper: UpperBound) -> Floats:
    """(E,) rotation times length."""
    return np.asarray(np.abs(upper.rotations).mean(axis=1) * upper.mechanism.slab.mesh.lengths)


def _bending(upper: UpperBound) -> Floats:
    """(T, 2, 2) the integral of the curvature with its signs dropped, on the stretched mesh."""
    slab = upper.mechanism.slab
    back = np.linalg.inv(slab.plan.stretch)
    sizes, axes = np.linalg.eigh(back @ upper.curvatures[..., [[0, 2], [2, 1]]] @ back)
    weights = slab.mesh.areas / sizes.shape[1]
    return np.asarray(np.einsum("t,tnia,tna,tnja->tij", weights, axes, np.abs(sizes), axes))


def metric_of(upper: UpperBound) -> Floats:
    """(T, 3) tensors that keep areas, and make lengths count most across the bending."""
    slab = upper.mechanism.slab
    mesh, stretch = slab.mesh, slab.plan.stretch
    around = np.zeros((len(mesh.points), 2, 2))
    np.add.at(around, mesh.triangles, _bending(upper)[:, None] / 3)
    # A hinge on a line of the plan already lies where it should.
    normals, turns = mesh.edge_normals @ np.linalg.inv(stretch), _turns(upper) * (slab.segment < 0)
    np.add.at(around, mesh.edges, np.einsum("e,ei,ej->eij", turns / 2, normals, normals)[:, None])
    tensors = around[mesh.triangles].sum(axis=1)
    amounts = np.trace(tensors, axis1=1, axis2=2)
    floor = _AT_REST * amounts.mean() or 1.0
    tensors += (_ALL_WAYS * amounts + floor)[:, None, None] * np.eye(2)
    tensors /= np.sqrt(np.linalg.det(tensors))[:, None, None]
    return np.asarray((stretch @ tensors @ stretch)[:, [0, 1, 0], [0, 1, 1]])


def hinges_of(upper: UpperBound) -> Bools:
    """(E,) the edges that the mechanism makes use of."""
    turns, bending = _turns(upper), np.trace(_bending(upper), axis1=1, axis2=2)
    beside = bending[upper.mechanism.slab.mesh.edge_triangles].sum(axis=1)
    return np.asarray(turns > _HINGE * beside + _AT_REST * turns.mean())
