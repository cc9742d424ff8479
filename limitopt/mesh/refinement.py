"""Refine a mesh where its errors are largest."""

import numpy as np

from limitopt.base.arrays import Bools, Floats, Ints
from limitopt.mesh.fans import zoomed
from limitopt.mesh.splitting import SHORTEST_EDGE, needs_spokes, split_edges, split_order
from limitopt.mesh.tagging import MeshedSlab

# Along a hinge the error falls as the triangles' size: as their area to this power.
_DECAY = 0.5
# One pass of splitting takes the triangles that hold this share of the error.
_PASS_SHARE = 0.6
_MOST_PASSES = 8


def _with_closure(slab: MeshedSlab, marked: Bools, longest: Ints) -> Bools:
    """Mark the longest side of every triangle with a marked side, which keeps them well shaped."""
    mesh = slab.stretched
    edges = mesh.side_edge.reshape(-1, 3)
    # Fans are meant to be thin, and in slivers the closure would run the length of a feature.
    regular = ~slab.is_singular[mesh.triangles].any(axis=1) & (mesh.angles.min(axis=1) > 0.02)
    marked = marked.copy()
    while (needed := regular & marked[edges].any(axis=1) & ~marked[longest]).any():
        marked[longest[needed]] = True
    return marked


def _halving(slab: MeshedSlab, chosen: Ints, shortened: Bools, metric: Floats | None) -> Bools:
    mesh = slab.mesh
    longest = mesh.side_edge[3 * np.arange(len(mesh)) + split_order(slab, metric).argmax(axis=1)]
    marked = np.zeros(len(mesh.edges), dtype=bool)
    marked[longest[chosen]] = True
    in_fans = chosen[shortened[mesh.triangles[chosen]].any(axis=1)]
    marked[mesh.side_edge.reshape(-1, 3)[in_fans]] = True
    return _with_closure(slab, marked, longest) & (mesh.lengths > SHORTEST_EDGE)


def refine_towards(
    slab: MeshedSlab, errors: Floats, count: int, metric: Floats | None = None
) -> MeshedSlab:
    """Split where the errors (T,) are largest, up to `count` triangles.

    A triangle with a large error is split repeatedly. Sides are compared in the `metric`, as in
    `split_order`.
    """
    corners = slab.mesh.triangles.ravel()
    around = np.bincount(corners, np.repeat(errors, 3))
    centres = np.flatnonzero(
        slab.is_singular
        & ~slab.mesh.on_boundary
        & (around / np.bincount(corners) > errors.mean() / 2)
    )
    room = count - min(4 * np.bincount(corners)[centres].sum(), (count - len(errors)) // 3)
    for turn in range(_MOST_PASSES):
        mesh = slab.mesh
        longest = mesh.lengths[mesh.side_edge].reshape(-1, 3).max(axis=1)
        # More spokes are cheap, and gain more than halving any other triangle does.
        priority = errors * np.where(needs_spokes(slab).any(axis=1), 3.0, 1.0)
        ranked = np.argsort(-priority, kind="stable")
        ranked = ranked[longest[ranked] > SHORTEST_EDGE]
        held = np.cumsum(errors[ranked])
        if not held.any():
            break
        chosen = ranked[: np.searchsorted(held, _PASS_SHARE * held[-1]) + 1]
        while len(chosen):
            # Once a round, fans on the boundary get shorter spokes as well as more of them.
            marked = _halving(
                slab, chosen, slab.is_singular & mesh.on_boundary & (turn == 0), metric
            )
            if len(mesh) + marked[mesh.side_edge].sum() <= room:
                break
            chosen = chosen[: 2 * len(chosen) // 3]
        if not len(chosen) or not marked.any():
            break
        slab, parents = split_edges(slab, marked, metric=metric)
        metric = None if metric is None else metric[parents]
        errors = errors[parents] * (slab.mesh.areas / mesh.areas[parents]) ** (1 + _DECAY)
    return zoomed(slab, centres, count)
