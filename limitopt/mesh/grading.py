"""Rings of nodes that lead from a tiny feature up to the size of the mesh.

Refining by angles would do the same, but it also fills every sharp corner with tiny triangles.
"""

import numpy as np
import shapely

from limitopt.arrays import Floats, dot, norm
from limitopt.mesh.fans import Outline
from limitopt.mesh.triangles import Mesh

_RATIO, _NODES = 2.0, 10
_MOST_SPOTS = 6


def _tiny_spots(
    mesh: Mesh, outline: Outline, flat: float, reach: float
) -> list[tuple[Floats, float]]:
    """The place and size of what the slivers start from: a small fan, or a short edge."""
    hubs = outline.points[outline.hubs]
    spots = list(zip(hubs, norm(outline.rims[:, 0] - hubs).tolist(), strict=True))
    edges = mesh.side_edge.reshape(-1, 3)[mesh.flatness < flat]
    edges = edges[np.arange(len(edges)), mesh.lengths[edges].argmin(axis=1)]
    middles = mesh.points[mesh.edges[edges]].mean(axis=1)
    spots += sorted(zip(middles, mesh.lengths[edges].tolist(), strict=True), key=lambda s: s[1])
    chosen: list[tuple[Floats, float]] = []
    for place, size in spots:
        is_new = all(norm(place - other) > reach for other, _ in chosen)
        if size < reach / 4 and is_new and len(chosen) < _MOST_SPOTS:
            chosen.append((place, size))
    return chosen


def _with_ring(outline: Outline, centre: Floats, radius: float, turn: float) -> Outline:
    """Lines that cross the ring get a node on it, and the space between them gets more."""
    spacing = 2 * np.pi * radius / _NODES
    for side in (1.0, -1.0):
        points, edges = outline.points, outline.edges.copy()
        start, end = points[edges].swapaxes(0, 1)
        lengths = norm(end - start)
        along = (end - start) / lengths[:, None]
        nearest = dot(centre - start, along)
        inside = radius**2 - norm(start + nearest[:, None] * along - centre) ** 2
        at = nearest + side * np.sqrt(np.maximum(inside, 0.0))
        cut = (inside > spacing**2 / 4) & (np.minimum(at, lengths - at) > spacing / 2)
        new = len(points) + np.arange(cut.sum())
        halves = np.column_stack([new, edges[cut, 1]])
        edges[cut, 1] = new
        outline = outline._replace(
            points=np.vstack([points, (start + at[:, None] * along)[cut]]),
            edges=np.vstack([edges, halves]),
            on_boundary=np.append(outline.on_boundary, outline.on_boundary[cut]),
        )
    angles = 2 * np.pi * (np.arange(_NODES) + turn) / _NODES
    ring = centre + radius * np.column_stack([np.cos(angles), np.sin(angles)])
    lines = shapely.multilinestrings(outline.points[outline.edges])
    is_clear = shapely.distance(lines, shapely.points(ring)) > spacing / 2
    return outline._replace(points=np.vstack([outline.points, ring[is_clear]]))


def with_rings(outline: Outline, mesh: Mesh, flat: float, reach: float) -> Outline:
    """The outline, with nodes up to `reach` from its mesh's triangles flatter than `flat`."""
    for centre, size in _tiny_spots(mesh, outline, flat, 2 * reach):
        for ring in range(1, int(np.log(reach / size) / np.log(_RATIO)) + 1):
            outline = _with_ring(outline, centre, size * _RATIO**ring, ring / 2)
    return outline
