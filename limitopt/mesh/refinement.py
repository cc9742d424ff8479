"""Refine a mesh by splitting its edges."""

import numpy as np

from limitopt.arrays import Bools, Floats, Ints, dot, pairing, turn_right
from limitopt.mesh.noding import MAX_TRIANGLES
from limitopt.mesh.tagging import MeshedSlab, tag
from limitopt.mesh.triangles import Mesh

# Shorter edges are not split: the programmes would lose their accuracy.
SHORTEST_EDGE = 2e-6
# The widest angle, in radians, that a starting mesh has at a point force.
_WIDEST_SPOKE = 0.4
# Along a hinge the error falls as the triangles' size: as their area to this power.
_DECAY = 0.5
# One pass of splitting takes the triangles that hold this share of the error.
_PASS_SHARE = 0.6
_MOST_PASSES = 8
_BULGE = 0.2
_ZOOM = 0.25


def _priorities(slab: MeshedSlab) -> Floats:
    """(T, 3) the longest side is split first, except that a fan's angle goes before its length."""
    mesh = slab.stretched
    lengths = mesh.lengths[mesh.side_edge].reshape(-1, 3)
    return np.asarray(lengths + 100.0 * slab.is_pole[mesh.triangles])


def _radii(slab: MeshedSlab, hubs: Ints, spokes: Floats) -> Floats:
    """The lengths of spokes (n, 2), such that the best fan in each hub's steel is round."""
    mesh = slab.mesh
    steel = np.zeros((len(mesh.points), 3))
    tensors = np.array([each.sagging + each.hogging for each in slab.plan.criteria])
    np.add.at(steel, mesh.triangles, tensors[slab.criterion, None])
    steel, across = steel[hubs], turn_right(spokes)
    least = 0.01 * (steel[:, 0] + steel[:, 1]) + 1e-12
    return np.sqrt(np.maximum(dot(steel, pairing(across, across)), least * dot(spokes, spokes)))


def _middles(slab: MeshedSlab) -> Floats:
    """(E, 2) the middle of each edge; or of its arc, if it is on the rim of a fan."""
    mesh = slab.mesh
    middles = mesh.points[mesh.edges].mean(axis=1)
    facing = np.flatnonzero(slab.is_pole[mesh.triangles.ravel()])
    facing = facing[slab.segment[mesh.side_edge[facing]] < 0]
    edges, hubs = mesh.side_edge[facing], mesh.triangles.ravel()[facing]
    poles = mesh.points[hubs]
    spokes = mesh.points[mesh.edges[edges]] - poles[:, None]
    radii = np.column_stack([_radii(slab, hubs, spokes[:, end]) for end in (0, 1)])
    bisector = (spokes / radii[..., None]).sum(axis=1)
    on_arc = (
        poles + bisector * (np.sqrt(radii.prod(axis=1)) / _radii(slab, hubs, bisector))[:, None]
    )
    # The bulge may take only a little of the triangle beyond.
    beyond = mesh.edge_triangles[edges].sum(axis=1) - facing // 3
    taken = np.abs(dot(mesh.gradients[beyond], (on_arc - middles[edges])[:, None])).max(axis=1)
    share = np.minimum(1.0, _BULGE / np.maximum(taken, 1e-12))
    middles[edges] += share[:, None] * (on_arc - middles[edges])
    return np.asarray(middles)


def split_edges(
    slab: MeshedSlab, marked: Bools, nodes: Floats | None = None
) -> tuple[MeshedSlab, Ints]:
    """Put a node on each marked edge, by default its middle. Returns each triangle's parent too."""
    mesh = slab.mesh
    points = np.vstack([mesh.points, _middles(slab)[marked] if nodes is None else nodes])
    middle = np.where(marked, len(mesh.points) + np.cumsum(marked) - 1, -1)
    triangles, middles = mesh.triangles, middle[mesh.side_edge].reshape(-1, 3)
    priorities = _priorities(slab)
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


def with_closure(slab: MeshedSlab, marked: Bools) -> Bools:
    """Mark the longest side of every triangle with a marked side, which keeps shapes sound."""
    mesh = slab.stretched
    edges = mesh.side_edge.reshape(-1, 3)
    longest = edges[np.arange(len(mesh)), _priorities(slab).argmax(axis=1)]
    # Fans are meant to be thin, and in slivers the closure would run the length of a feature.
    sound = ~slab.is_pole[mesh.triangles].any(axis=1) & (mesh.angles.min(axis=1) > 0.02)
    marked = marked.copy()
    while (needed := sound & marked[edges].any(axis=1) & ~marked[longest]).any():
        marked[longest[needed]] = True
    return marked


def _spokes(mesh: Mesh, is_hub: Bools) -> tuple[Bools, Ints, Ints]:
    """The edges from these vertices that are long enough to cut, with their hubs and tips."""
    ends = is_hub[mesh.edges]
    spokes = ends.any(axis=1) & (mesh.lengths > 10 * SHORTEST_EDGE)
    hub, tip = np.where(ends[:, :1], mesh.edges, mesh.edges[:, ::-1])[spokes].T
    return spokes, hub, tip


def _cut_round(slab: MeshedSlab, spokes: Bools, hub: Ints, tip: Ints, share: float) -> MeshedSlab:
    """Cut each hub's spokes at one radius, since a mechanism there is round."""
    points = slab.mesh.points
    lengths = _radii(slab, hub, points[tip] - points[hub])
    radii = np.full(len(points), np.inf)
    np.minimum.at(radii, hub, share * lengths)
    # One very short spoke must not shrink the whole fan.
    shares = np.maximum(radii[hub] / lengths, 0.1)[:, None]
    return split_edges(slab, spokes, (1 - shares) * points[hub] + shares * points[tip])[0]


def _zoomed(slab: MeshedSlab, hubs: Ints, count: int) -> MeshedSlab:
    """Put a small fan inside each of these.

    A mechanism at a column is often best as its fan shrinks to a point, and halving is too slow.
    """
    mesh = slab.mesh
    spokes, hub, tip = _spokes(mesh, np.isin(np.arange(len(mesh.points)), hubs))
    if not spokes.any() or len(mesh) + 2 * spokes.sum() > count:
        return slab
    return _cut_round(slab, spokes, hub, tip, _ZOOM)


def _halving(slab: MeshedSlab, chosen: Ints, shortened: Bools) -> Bools:
    mesh = slab.mesh
    marked = np.zeros(len(mesh.edges), dtype=bool)
    marked[mesh.side_edge[3 * chosen + _priorities(slab)[chosen].argmax(axis=1)]] = True
    in_fans = chosen[shortened[mesh.triangles[chosen]].any(axis=1)]
    marked[mesh.side_edge.reshape(-1, 3)[in_fans]] = True
    return with_closure(slab, marked) & (mesh.lengths > SHORTEST_EDGE)


def refine_towards(slab: MeshedSlab, errors: Floats, count: int, share: float) -> MeshedSlab:
    """Split where the errors (T,) are largest, until about `share` of their sum should be left.

    The result has at most `count` triangles. A triangle with a large error is split repeatedly.
    """
    goal = share * errors.sum()
    corners = slab.mesh.triangles.ravel()
    around = np.bincount(corners, np.repeat(errors, 3))
    hubs = np.flatnonzero(
        slab.is_pole & ~slab.mesh.on_boundary & (around / np.bincount(corners) > errors.mean() / 2)
    )
    room = count - min(4 * np.bincount(corners)[hubs].sum(), (count - len(errors)) // 3)
    for turn in range(_MOST_PASSES):
        mesh = slab.mesh
        longest = mesh.lengths[mesh.side_edge].reshape(-1, 3).max(axis=1)
        # More spokes are cheap, and gain more than halving any other triangle does.
        urgency = errors * np.where(slab.is_pole[mesh.triangles].any(axis=1), 3.0, 1.0)
        ranked = np.argsort(-urgency, kind="stable")
        ranked = ranked[longest[ranked] > SHORTEST_EDGE]
        held = np.cumsum(errors[ranked])
        if errors.sum() <= goal or not len(ranked):
            break
        wanted = min(_PASS_SHARE * held[-1], (errors.sum() - goal) / (1 - 2**-_DECAY))
        chosen = ranked[: np.searchsorted(held, wanted) + 1]
        while len(chosen):
            # Once a round, fans on the boundary get shorter spokes as well as more of them.
            marked = _halving(slab, chosen, slab.is_pole & mesh.on_boundary & (turn == 0))
            if len(mesh) + marked[mesh.side_edge].sum() <= room:
                break
            chosen = chosen[: 2 * len(chosen) // 3]
        if not len(chosen) or not marked.any():
            break
        slab, parents = split_edges(slab, marked)
        errors = errors[parents] * (slab.mesh.areas / mesh.areas[parents]) ** (1 + _DECAY)
    return _zoomed(slab, hubs, count)


def refine_uniformly(slab: MeshedSlab) -> MeshedSlab:
    """Each triangle becomes four like it, so a family of meshes keeps its pattern."""
    mesh = slab.mesh
    points = np.vstack([mesh.points, mesh.points[mesh.edges].mean(axis=1)])
    a, b, c = mesh.triangles.T
    bc, ca, ab = len(mesh.points) + mesh.side_edge.reshape(-1, 3).T
    children = np.array([[a, ab, ca], [b, bc, ab], [c, ca, bc], [bc, ca, ab]])
    return tag(slab.plan, Mesh(points, children.transpose(2, 0, 1).reshape(-1, 3)))


def _wide_at_poles(slab: MeshedSlab) -> Bools:
    """(T, 3) the corners that are too wide for a fan."""
    return slab.is_pole[slab.mesh.triangles] & (slab.stretched.angles > _WIDEST_SPOKE)


def with_fans(slab: MeshedSlab) -> MeshedSlab:
    """The mesh with many spokes at every point force."""
    # The gap cannot point to a mechanism that the mesh does not allow, and at a force on the
    # boundary that is often a tiny fan.
    wide = slab.mesh.triangles[_wide_at_poles(slab)]
    hubs = np.setdiff1d(np.flatnonzero(slab.is_pole & slab.mesh.on_boundary), wide)
    for _ in range(2):
        slab = _zoomed(slab, hubs, MAX_TRIANGLES)
    return _with_spokes(slab)


def _with_spokes(slab: MeshedSlab) -> MeshedSlab:
    """Corner forces alone carry a point force, so many triangles must meet there."""
    if (joined := np.asarray(slab.is_pole[slab.mesh.edges].all(axis=1))).any():
        slab, _ = split_edges(slab, joined)
    mesh = slab.mesh
    is_hub = np.isin(np.arange(len(mesh.points)), mesh.triangles[_wide_at_poles(slab)])
    spokes, hub, tip = _spokes(mesh, is_hub)
    if not spokes.any():
        return slab
    slab = _cut_round(slab, spokes, hub, tip, 0.6)
    for _ in range(4):
        mesh = slab.mesh
        marked = np.isin(np.arange(len(mesh.edges)), mesh.side_edge[_wide_at_poles(slab).ravel()])
        slab, _ = split_edges(slab, marked & (mesh.lengths > SHORTEST_EDGE))
    return slab
