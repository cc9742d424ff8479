"""Admit the safe moments beside a free edge with little or no steel across it on one face.

There the spare capacity goes as 1 along the edge, y in twist and y² across it, where y is the
distance from the edge. That is semidefinite although its control values are not, so the plain
programme would lock. A sum-of-squares certificate admits it: terms g·V G Vᵀ, with
V = [s·t, y·n] and G semidefinite.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from limitopt.base.arrays import Bools, Floats, Ints, dot, pairing, turn_right
from limitopt.bounds.bernstein import size, sparse, times_two_linears
from limitopt.geometry.support_kinds import HELD, UNSUPPORTED
from limitopt.mesh.fields import SumOfSquares, exponents
from limitopt.mesh.tagging import MeshedSlab
from limitopt.model.criteria import BOTTOM, DOUBLE_TWIST, LITTLE_STEEL, NO_STEEL, TOP, Johansen


class Terms(NamedTuple):
    """Holds the terms g·V G Vᵀ of the certificate, one row for each G."""

    triangle: Ints
    face: Ints
    basis: Ints
    frames: Floats  # (K, 3, 2, 2) V at the corners; the last axis is its column

    def matrix(self, face: int, degree: int, triangles: int) -> csr_array:
        """Return the map from all G11, all G22 and all G12 to this face's control values."""
        count, n = len(self.triangle), size(degree)
        chosen = np.flatnonzero(self.face == face)
        along, across = self.frames[chosen, ..., 0], self.frames[chosen, ..., 1]
        products = np.stack(
            [
                factor * pairing(a[:, :, None], b[:, None, :]) / DOUBLE_TWIST
                for factor, a, b in [(1, along, along), (1, across, across), (2, along, across)]
            ],
            axis=1,
        )
        table = times_two_linears(degree)[self.basis[chosen]]
        values = np.einsum("kgijc,kijn->kgcn", products, table)
        rows = n * self.triangle[chosen, None, None, None] + np.arange(n)
        rows = rows + triangles * n * np.arange(3)[:, None]
        columns = (chosen[:, None] + count * np.arange(3))[..., None, None]
        return sparse(values, rows, columns, (3 * triangles * n, 3 * count))

    def squares(self, grams: Floats) -> SumOfSquares:
        """Split each G (3, K) into two squares, dropping any negative part."""
        g11, g22, g12 = grams
        values, vectors = np.linalg.eigh(np.array([[g11, g12], [g12, g22]]).transpose(2, 0, 1))
        roots = vectors * np.sqrt(np.maximum(values, 0.0))[:, None, :]
        fields = np.einsum("kiac,kcr->kria", self.frames, roots).reshape(-1, 3, 2)
        return SumOfSquares(
            self.triangle.repeat(2), self.face.repeat(2), self.basis.repeat(2), fields
        )


def _lacks_across(
    slab: MeshedSlab, face: int, share: float, triangles: Ints, normals: Floats
) -> Bools:
    """Return whether each triangle lacks steel in the direction of its normal, on this face."""
    # Only two-way bars count, since other criteria have no such cone.
    found, index = np.zeros(len(triangles), dtype=bool), slab.criterion[triangles]
    for each in np.unique(index):
        criterion = slab.plan.criteria[each]
        if isinstance(criterion, Johansen) and not len(criterion.idle_moments()):
            found[index == each] = criterion.lacks_steel(face, share, normals[index == each])
    return found & ~slab.is_rigid[triangles]


def edge_terms(slab: MeshedSlab, degree: int) -> Terms:
    """Return the terms of every triangle that touches such a free edge, even by one corner."""
    mesh, plan = slab.mesh, slab.plan
    edges = np.flatnonzero(~slab.is_hinge & (slab.edge_hold != HELD))
    # One entry for each triangle and each straight side that it touches.
    shape = (len(mesh.points), len(plan.segments))
    touches = sparse(1.0, mesh.edges[edges], slab.segment[edges, None], shape)
    corners = sparse(1.0, np.arange(len(mesh))[:, None], mesh.triangles, (len(mesh), shape[0]))
    triangle, segment = (corners @ touches).nonzero()
    start, end = plan.points[plan.segments[segment]].swapaxes(0, 1)
    t = (end - start) / np.linalg.norm(end - start, axis=1)[:, None]
    n = turn_right(t)
    y = dot(mesh.points[mesh.triangles[triangle]] - start[:, None], n[:, None])
    y /= np.abs(y).max(axis=1, keepdims=True, initial=0.0)
    on_edge = np.abs(y) < 1e-7
    y[on_edge] = 0.0

    found = []
    for face in (BOTTOM, TOP):
        weak = _lacks_across(slab, face, LITTLE_STEEL, triangle, n)
        # s is 1, the sum of the barycentric coordinates of the corners on the edge, or one of them.
        shapes = [(weak, np.ones_like(y)), (weak, 1.0 * on_edge)]
        several = weak & (on_edge.sum(axis=1) > 1)
        shapes += [(several & on_edge[:, k], np.eye(3)[k] + 0 * y) for k in range(3)]
        for where, s in shapes:
            frames = np.stack([s[..., None] * t[:, None], y[..., None] * n[:, None]], axis=-1)
            found.append((triangle[where], np.full(where.sum(), face), frames[where]))
    triangles, faces, frames = (np.concatenate(parts) for parts in zip(*found, strict=True))
    bases = size(degree - 2)
    terms = Terms(
        np.repeat(triangles, bases),
        np.repeat(faces, bases),
        np.tile(np.arange(bases), len(faces)),
        np.repeat(frames, bases, axis=0),
    )
    # Near a corner some terms reach points where another edge leaves no room for them.
    usable = np.ones(len(terms.face), dtype=bool)
    for face in np.unique(faces):
        reach = facial_reduction(slab, degree, face).across @ terms.matrix(face, degree, len(mesh))
        usable &= (abs(reach).sum(axis=0).reshape(3, -1) < 1e-12).all(axis=0)
    return Terms(
        terms.triangle[usable], terms.face[usable], terms.basis[usable], terms.frames[usable]
    )


class ReducedPoints(NamedTuple):
    """Holds the control points where equilibrium leaves no spare capacity across an edge."""

    points: Ints
    twist: csr_array  # from tensors at all control points to Mnt at these
    along: csr_array  # to Mtt
    across: csr_array  # to Mnn


def facial_reduction(slab: MeshedSlab, degree: int, face: int) -> ReducedPoints:
    """Return the control points at which this face's cone has no strictly feasible point.

    They are the first row along an edge that takes no moment and has no steel across it on this
    face, and the second row too if the edge takes no shear. A cone there would make the solver
    slow and inaccurate, so they get Mnt = 0 and a limit on Mtt instead.
    """
    mesh, n = slab.mesh, size(degree)
    edges = np.flatnonzero(~slab.is_hinge & ~slab.loads.couples.any(axis=(1, 2)))
    edges = edges[
        _lacks_across(slab, face, NO_STEEL, mesh.edge_triangles[edges, 0], mesh.edge_normals[edges])
    ]
    bare = (slab.edge_hold == UNSUPPORTED) & ~slab.loads.edges.any(axis=(1, 2))
    bare[slab.ribs.edge] = False
    sides = mesh.edge_sides[edges, 0]
    edge, local = np.nonzero(exponents(degree).T[sides % 3] <= bare[edges, None])
    points, side = n * (sides[edge] // 3) + local, sides[edge]
    t, shape = mesh.side_tangents[side], (len(points), 3 * n * len(mesh))
    rows, columns = np.arange(len(points))[:, None], points[:, None] + n * len(mesh) * np.arange(3)
    normal = turn_right(t)
    pairs = [(normal, t), (t, t), (normal, normal)]
    return ReducedPoints(points, *(sparse(pairing(a, b), rows, columns, shape) for a, b in pairs))
