"""Put new nodes on the edges of a mesh."""

import numpy as np

from limitopt.base.arrays import Bools, Floats, Ints, dot, pairing, turn_right
from limitopt.mesh.tagging import MeshedSlab, tag
from limitopt.mesh.triangles import Mesh

# Shorter edges are not split: the programmes would lose their accuracy.
SHORTEST_EDGE = 2e-6
_BULGE = 0.2
_NARROW = 0.08  # radians


def needs_spokes(slab: MeshedSlab) -> Bools:
    """Return whether each corner (T, 3) is at the centre of a fan and wide enough to split."""
    # Narrow corners are left out, since a hinge across them needs shorter spokes instead.
    return slab.is_singular[slab.mesh.triangles] & (slab.stretched.angles > _NARROW)


def split_order(slab: MeshedSlab, metric: Floats | None = None) -> Floats:
    """Return the priority (T, 3) of each side for splitting: the highest goes first.

    It is the side's length, but a side that faces a wide angle of a fan goes before any other.
    `metric` (T, 3) is a tensor that gives squared lengths in each triangle.
    """
    mesh, lengths = slab.mesh, slab.stretched.lengths
    if metric is not None:
        along = mesh.side_vectors[mesh.edge_sides[:, 0]]
        lengths = np.sqrt(dot(metric[mesh.edge_triangles].mean(axis=1), pairing(along, along)))
    return np.asarray(lengths[mesh.side_edge].reshape(-1, 3) + 100.0 * needs_spokes(slab))


def steel_at_vertices(slab: MeshedSlab) -> Floats:
    """Return the steel (V, 3) of both faces, summed over the triangles round each vertex."""
    steel = np.zeros((len(slab.mesh.points), 3))
    tensors = np.array([each.sagging + each.hogging for each in slab.plan.criteria])
    np.add.at(steel, slab.mesh.triangles, tensors[slab.criterion, None])
    return steel


def spoke_lengths(steel: Floats, spokes: Floats) -> Floats:
    """Measure spokes (..., 2) in the metric in which the best fan in this steel is round.

    `steel` has the shape (..., 3).
    """
    across, least = turn_right(spokes), 0.01 * (steel[..., 0] + steel[..., 1]) + 1e-12
    return np.sqrt(np.maximum(dot(steel, pairing(across, across)), least * dot(spokes, spokes)))


def _middles(slab: MeshedSlab) -> Floats:
    """Return the middle (E, 2) of each edge, or of its arc if it is on the rim of a fan."""
    mesh = slab.mesh
    middles = mesh.points[mesh.edges].mean(axis=1)
    facing = np.flatnonzero(slab.is_singular[mesh.triangles.ravel()])
    facing = facing[slab.segment[mesh.side_edge[facing]] < 0]
    edges, centres = mesh.side_edge[facing], mesh.triangles.ravel()[facing]
    apexes, steel = mesh.points[centres], steel_at_vertices(slab)[centres]
    spokes = mesh.points[mesh.edges[edges]] - apexes[:, None]
    radii = spoke_lengths(steel[:, None], spokes)
    bisector = (spokes / radii[..., None]).sum(axis=1)
    on_arc = (
        apexes + bisector * (np.sqrt(radii.prod(axis=1)) / spoke_lengths(steel, bisector))[:, None]
    )
    # The bulge may take only a little of the triangle beyond.
    beyond = mesh.edge_triangles[edges].sum(axis=1) - facing // 3
    taken = np.abs(dot(mesh.gradients[beyond], (on_arc - middles[edges])[:, None])).max(axis=1)
    share = np.minimum(1.0, _BULGE / np.maximum(taken, 1e-12))
    middles[edges] += share[:, None] * (on_arc - middles[edges])
    return np.asarray(middles)


def split_edges(
    slab: MeshedSlab, marked: Bools, nodes: Floats | None = None, metric: Floats | None = None
) -> tuple[MeshedSlab, Ints]:
    """Put a node on each marked edge, by default at its middle.

    Return the new slab, and the parent of each of its triangles.
    """
    mesh = slab.mesh
    points = np.vstack([mesh.points, _middles(slab)[marked] if nodes is None else nodes])
    middle = np.where(marked, len(mesh.points) + np.cumsum(marked) - 1, -1)
    triangles, middles = mesh.triangles, middle[mesh.side_edge].reshape(-1, 3)
    priorities = split_order(slab, metric)
    parents: Ints = np.arange(len(mesh))
    finished: list[Ints] = []
    while len(triangles):
        whole = (middles < 0).all(axis=1)
        finished.append(np.column_stack([triangles, parents])[whole])
        first = np.where(middles < 0, -1.0, priorities)[~whole].argmax(axis=1)
        turn = (first[:, None] + np.arange(3)) % 3
        apex, left, right = np.take_along_axis(triangles[~whole], turn, axis=1).T
        new, on_right, on_left = np.take_along_axis(middles[~whole], turn, axis=1).T
        none = np.full(len(new), -1)
        triangles = np.column_stack([np.r_[new, new], np.r_[apex, right], np.r_[left, apex]])
        middles = np.column_stack([np.r_[on_left, on_right], np.r_[none, none], np.r_[none, none]])
        priorities, parents = np.ones(middles.shape), np.tile(parents[~whole], 2)
    table = np.concatenate(finished)
    return tag(slab.plan, Mesh(points, table[:, :3])), table[:, 3]


def refine_uniformly(slab: MeshedSlab) -> MeshedSlab:
    """Split each triangle into four similar ones, so that a family of meshes keeps its pattern."""
    mesh = slab.mesh
    points = np.vstack([mesh.points, mesh.points[mesh.edges].mean(axis=1)])
    a, b, c = mesh.triangles.T
    bc, ca, ab = len(mesh.points) + mesh.side_edge.reshape(-1, 3).T
    children = np.array([[a, ab, ca], [b, bc, ab], [c, ca, bc], [bc, ca, ab]])
    return tag(slab.plan, Mesh(points, children.transpose(2, 0, 1).reshape(-1, 3)))
