"""Build an anisotropic metric for the next mesh, from the directions in which a field varies.

Slabs mostly bend one way at a time, in hinges and fans. Triangles that are long the other way
follow their mechanisms and moments with far fewer unknowns than well-shaped ones do.
"""

import numpy as np

from limitopt.base.arrays import Bools, Floats
from limitopt.bounds.lower import Multipliers
from limitopt.mesh.tagging import MeshedSlab
from limitopt.verification.mechanism import UpperBound

# This share of the local amount is added in every direction, which keeps triangles within about
# 200:1; and this share of the mean, which keeps them well shaped where nothing happens.
_ISOTROPIC, _AT_REST = 2e-5, 1e-3
# An edge is a hinge if it turns by this share of the bending of its two triangles.
_HINGE = 0.5


def _turns(upper: UpperBound) -> Floats:
    """Return each edge's (E,) mean absolute rotation times its length."""
    return np.asarray(np.abs(upper.rotations).mean(axis=1) * upper.mechanism.slab.mesh.lengths)


def _unsigned(slab: MeshedSlab, tensors: Floats) -> Floats:
    """Return tensors (..., 2, 2) mapped to the stretched mesh, with absolute principal values."""
    back = np.linalg.inv(slab.plan.stretch)
    sizes, axes = np.linalg.eigh(back @ tensors @ back)
    return np.asarray(np.einsum("...ia,...a,...ja->...ij", axes, np.abs(sizes), axes))


def _bending(upper: UpperBound) -> Floats:
    """Return the integral of the unsigned curvature over each triangle (T, 2, 2)."""
    slab = upper.mechanism.slab
    unsigned = _unsigned(slab, upper.curvatures[..., [[0, 2], [2, 1]]])
    return np.asarray(slab.mesh.areas[:, None, None] * unsigned.mean(axis=1))


def _metric(slab: MeshedSlab, in_triangles: Floats, on_edges: Floats | float = 0.0) -> Floats:
    """Return metrics (T, 3) that keep areas, from unsigned tensors in and round each triangle."""
    mesh, stretch = slab.mesh, slab.plan.stretch
    around = np.zeros((len(mesh.points), 2, 2))
    np.add.at(around, mesh.triangles, in_triangles[:, None] / 3)
    np.add.at(around, mesh.edges, on_edges / 2)
    tensors = around[mesh.triangles].sum(axis=1)
    amounts = np.trace(tensors, axis1=1, axis2=2)
    floor = _AT_REST * amounts.mean() or 1.0
    tensors += (_ISOTROPIC * amounts + floor)[:, None, None] * np.eye(2)
    tensors /= np.trace(tensors, axis1=1, axis2=2)[:, None, None]
    tensors /= np.sqrt(np.linalg.det(tensors))[:, None, None]
    return np.asarray((stretch @ tensors @ stretch)[:, [0, 1, 0], [0, 1, 1]])


def metric_of(upper: UpperBound, missing_curvature: Floats | None = None) -> Floats:
    """Return a metric (T, 3) in which lengths count most across the mechanism's bending.

    `missing_curvature` (T, 2, 2) is added to that bending, and is given in shares of its total.
    """
    slab = upper.mechanism.slab
    normals = slab.mesh.edge_normals @ np.linalg.inv(slab.plan.stretch)
    # A hinge on a line of the plan already lies where it should.
    hinges = np.einsum("e,ei,ej->eij", _turns(upper) * (slab.segment < 0), normals, normals)
    bending = _bending(upper)
    if missing_curvature is not None:
        whole = np.trace(bending.sum(axis=0)) + _turns(upper).sum()
        bending = bending + whole * _unsigned(slab, missing_curvature)
    return _metric(slab, bending, hinges[:, None])


def field_metric(slab: MeshedSlab, multipliers: Multipliers) -> Floats:
    """Return a metric (T, 3) that shortens edges in the direction that yielding moments curve."""
    return _metric(slab, _unsigned(slab, multipliers.hessians))


def hinges_of(upper: UpperBound) -> Bools:
    """Return which edges (E,) act as hinges of the mechanism."""
    turns, bending = _turns(upper), np.trace(_bending(upper), axis1=1, axis2=2)
    beside = bending[upper.mechanism.slab.mesh.edge_triangles].sum(axis=1)
    return np.asarray(turns > _HINGE * beside + _AT_REST * turns.mean())
