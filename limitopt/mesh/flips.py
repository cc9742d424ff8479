"""Swap inner edges for the other diagonal of their two triangles."""

import numpy as np
from scipy.sparse import csr_array

from limitopt.base.arrays import Bools, Floats, Ints, cross, dot, pairing
from limitopt.mesh.tagging import MeshedSlab, tag
from limitopt.mesh.triangles import Mesh

_MOST_PASSES = 6
# To suit a metric, an edge is flipped if its facing angles exceed a half turn by this much,
# and its new triangles are no flatter than this.
_WORTH_FLIPPING, _FLATTEST = 0.2, 1e-4


def first_of_each(claims: csr_array, costs: Floats) -> Ints:
    """Choose candidates (rows), cheapest first, so that no two share a triangle (column)."""
    taken, chosen = np.zeros(claims.shape[1], dtype=bool), []
    for row in np.argsort(costs, kind="stable"):
        wanted = claims.indices[claims.indptr[row] : claims.indptr[row + 1]]
        if not taken[wanted].any():
            taken[wanted] = True
            chosen.append(row)
    return np.array(chosen, dtype=int)


def flipped(mesh: Mesh, edges: Ints, gains: Floats, flattest: float) -> tuple[Mesh, Ints]:
    """Flip edges that share no triangle, the greatest gain first.

    Return the new mesh and the pairs of triangles that changed. No new triangle is as flat as
    `flattest`.
    """
    sides = mesh.edge_sides[edges]
    (a, b), (c, d) = mesh.edges[edges].T, mesh.triangles.ravel()[sides].T
    after = np.array([[c, a, d], [d, b, c]]).transpose(2, 0, 1)
    flatness = Mesh(mesh.points, after.reshape(-1, 3)).shape_quality.reshape(-1, 2).min(axis=1)
    valid = np.flatnonzero(flatness > flattest)
    pairs = sides[valid] // 3
    claims = csr_array(
        (np.ones(pairs.size), pairs.ravel(), 2 * np.arange(len(valid) + 1)),
        shape=(len(valid), len(mesh)),
    )
    chosen = first_of_each(claims, -gains[valid])
    triangles = mesh.triangles.copy()
    triangles[pairs[chosen]] = after[valid[chosen]]
    return Mesh(mesh.points, triangles), pairs[chosen]


def _facing_angles(mesh: Mesh, edges: Ints, metric: Floats) -> Floats:
    """Return the sum of the two angles that face each edge, in a metric (edges, 3)."""
    facing = mesh.points[mesh.triangles.ravel()[mesh.edge_sides[edges]]]
    one, other = (mesh.points[end, None] - facing for end in mesh.edges[edges].T)
    xx, yy, xy = metric.T[..., None]
    sines = np.abs(cross(one, other)) * np.sqrt(xx * yy - xy**2)
    return np.asarray(np.arctan2(sines, dot(metric[:, None], pairing(one, other))).sum(axis=1))


def flipped_to_suit(
    slab: MeshedSlab, metric: Floats, errors: Floats, kept: Bools | bool = False
) -> tuple[MeshedSlab, Floats, Floats]:
    """Flip edges towards a Delaunay mesh in the metric (T, 3).

    Return the slab, and the metric and the errors (T,) carried over to its triangles. The plan's
    lines, the fans and the `kept` edges stay.
    """
    mesh, metric, errors = slab.mesh, metric.copy(), errors.copy()
    stays = (kept | (slab.segment >= 0))[mesh.side_edge]
    count = len(mesh.points)

    def edge_keys(ends: Ints) -> Ints:
        return np.asarray(ends.min(axis=1) * count + ends.max(axis=1))

    fixed = edge_keys(mesh.sides[stays])
    in_fan = np.asarray(slab.is_singular[mesh.triangles].any(axis=1))
    for _ in range(_MOST_PASSES):
        is_free = ~np.isin(edge_keys(mesh.edges), fixed) & ~in_fan[mesh.edge_triangles].any(axis=1)
        edges = np.flatnonzero(is_free)
        gains = _facing_angles(mesh, edges, metric[mesh.edge_triangles[edges]].mean(axis=1)) - np.pi
        worth = gains > _WORTH_FLIPPING
        mesh, pairs = flipped(mesh, edges[worth], gains[worth], _FLATTEST)
        if not len(pairs):
            break
        for values in (metric, errors):
            values[pairs] = values[pairs].mean(axis=1, keepdims=True)
    return tag(slab.plan, mesh), metric, errors
