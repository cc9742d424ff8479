"""Remove nodes and flip edges where that hardly changes a piecewise-linear deflection."""

import numpy as np
from scipy.sparse import csr_array

from limitopt.base.arrays import Bools, Floats, Ints, dot
from limitopt.mesh.flips import first_of_each, flipped
from limitopt.mesh.tagging import MeshedSlab, tag
from limitopt.mesh.triangles import Mesh, compacted

_MOST_PASSES = 30
# No edit makes a triangle flatter than this.
_FLATTEST = 2e-4


def _misfit(mesh: Mesh, w: Floats, triangles: Ints, nodes: Ints) -> Floats:
    """Return how far each node's deflection is from the plane of the triangle paired with it."""
    corners = mesh.triangles[triangles]
    slopes = np.einsum("tk,tki->ti", w[corners], mesh.gradients[triangles])
    apart = mesh.points[nodes] - mesh.points[corners[:, 0]]
    return np.abs(w[corners[:, 0]] + dot(slopes, apart) - w[nodes])


def _collapsed(slab: MeshedSlab, w: Floats, tolerance: float, removable: Bools) -> Ints:
    """Return the triangles after merging into a neighbour those nodes whose misfit is small."""
    mesh = slab.mesh
    on_line = np.isin(np.arange(len(w)), mesh.edges[slab.segment >= 0])
    gone, kept = np.vstack([mesh.edges, mesh.edges[:, ::-1]]).T
    allowed = removable[gone] & (~on_line[gone] | np.tile(slab.segment >= 0, 2))
    allowed &= ~np.isin(gone, slab.vertex)
    gone, kept = gone[allowed], kept[allowed]
    owners = np.repeat(np.arange(len(mesh)), 3)
    around = csr_array((np.ones(len(owners)), (mesh.triangles.ravel(), owners)))[gone]
    merge, triangle = around.nonzero()
    before = mesh.triangles[triangle]
    after = np.where(before == gone[merge, None], kept[merge, None], before)
    stays = (before != kept[merge, None]).all(axis=1)
    flatness = Mesh(mesh.points, after).shape_quality
    spoilt = stays & (flatness < np.minimum(_FLATTEST, mesh.shape_quality[triangle]))
    costs = np.zeros(len(gone))
    np.maximum.at(costs, merge, np.where(spoilt, np.inf, _misfit(mesh, w, triangle, kept[merge])))
    cheap = np.flatnonzero(costs <= tolerance)
    chosen = cheap[first_of_each(around[cheap], costs[cheap])]
    target = np.arange(len(w))
    target[gone[chosen]] = kept[chosen]
    triangles = target[mesh.triangles]
    return np.asarray(triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)])


def _flipped(slab: MeshedSlab, w: Floats, tolerance: float) -> Ints:
    """Return the triangles after Delaunay flips of edges that are not hinges."""
    mesh = slab.mesh
    edges = np.flatnonzero(slab.segment < 0)
    sides = mesh.edge_sides[edges]
    c, d = mesh.triangles.ravel()[sides].T
    excess = mesh.angles.ravel()[sides].sum(axis=1) - np.pi
    misfit = np.minimum(
        _misfit(mesh, w, sides[:, 0] // 3, d), _misfit(mesh, w, sides[:, 1] // 3, c)
    )
    good = (excess > 1e-6) & (misfit <= tolerance)
    return flipped(mesh, edges[good], excess[good], _FLATTEST)[0].triangles


def simplified(slab: MeshedSlab, w: Floats, tolerance: float, *, keep_idle: bool) -> MeshedSlab:
    """Return a coarser mesh that changes the nodal deflections `w` by about `tolerance` at most.

    `keep_idle` spares the nodes at rest, where a better mechanism may yet be found.
    """
    for _ in range(_MOST_PASSES):
        mesh = slab.mesh
        moving = (np.abs(w[mesh.triangles]) > 1e-4 * np.abs(w).max()).any(axis=1)
        removable = ~np.isin(np.arange(len(w)), mesh.triangles[~moving & keep_idle])
        triangles = _collapsed(slab, w, tolerance, removable)
        if len(triangles) == len(mesh):
            triangles = _flipped(slab, w, tolerance)
            if (triangles == mesh.triangles).all():
                break
        slab, w = tag(slab.plan, compacted(mesh.points, triangles)), w[np.unique(triangles)]
    return slab
