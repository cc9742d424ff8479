"""A mesh whose triangles grow with their distance from the plan's small features.

Refining by angles fills every narrow wedge with tiny triangles; and told to stop at some size, it
leaves needles that reach from short edges across the slab. Here a wedge gets thin triangles.
"""

import numpy as np
import shapely
from scipy.spatial import KDTree

from limitopt.arrays import Floats, Ints, dot, norm, turn_right
from limitopt.mesh.delaunay import on_nodes
from limitopt.mesh.fans import Outline
from limitopt.mesh.noding import MAX_TRIANGLES
from limitopt.mesh.triangles import Mesh

# The size at a point of the plan is this many times its clearance, and grows at this slope.
_AT_FEATURE, _GROWTH = 2.5, 0.95
_NEIGHBOURS = 24
# In sizes: the longest edge on a line, the widest empty circle, and a free node's least clearance.
_LONGEST, _WIDEST, _CLEAR = 1.25, 0.72, 0.3
# A node nearer to an edge than this share of its length is faced by a node on it.
_FACING = 0.12
_MOST_PASSES = 60


def _lines(outline: Outline) -> shapely.STRtree:
    return shapely.STRtree(np.asarray(shapely.linestrings(outline.points[outline.edges])))


def _near_pairs(outline: Outline, reach: Floats | float) -> tuple[Ints, Ints, Floats, Floats]:
    """Edges and other nodes within their reach: how far along and how far off each node lies."""
    points, lines = outline.points, _lines(outline).geometries
    nodes = shapely.STRtree(np.asarray(shapely.points(points)))
    pairs = nodes.query(lines, "dwithin", reach)
    edge, node = pairs[:, (outline.edges[pairs[0]] != pairs[1, :, None]).all(axis=1)]
    start, end = points[outline.edges[edge]].swapaxes(0, 1)
    shares = np.clip(dot(points[node] - start, end - start) / dot(end - start, end - start), 0, 1)
    return edge, node, shares, norm(start + shares[:, None] * (end - start) - points[node])


class _Sizes:
    """The length that edges should have at any place."""

    def __init__(self, outline: Outline, largest: float) -> None:
        self.largest, self.tree = largest, KDTree(outline.points)
        clearance = np.asarray(self.tree.query(outline.points, [2])[0])[:, 0]
        _, node, _, distances = _near_pairs(outline, largest / _AT_FEATURE)
        np.minimum.at(clearance, node, distances)
        self.own = _AT_FEATURE * clearance

    def at(self, places: Floats) -> Floats:
        distances, near = self.tree.query(places, min(_NEIGHBOURS, len(self.own)))
        return np.asarray((self.own[near] + _GROWTH * distances).min(axis=1, initial=self.largest))


def _cut(outline: Outline, cut: Ints, shares: Floats) -> Outline:
    """With a node on each of these edges."""
    edges, new = outline.edges.copy(), len(outline.points) + np.arange(len(cut))
    start, end = outline.points[edges[cut]].swapaxes(0, 1)
    halves = np.column_stack([new, edges[cut, 1]])
    edges[cut, 1] = new
    return outline._replace(
        points=np.vstack([outline.points, start + shares[:, None] * (end - start)]),
        edges=np.vstack([edges, halves]),
        on_boundary=np.append(outline.on_boundary, outline.on_boundary[cut]),
    )


def _with_nodes_on_lines(outline: Outline, sizes: _Sizes) -> Outline:
    for _ in range(_MOST_PASSES):
        start, end = outline.points[outline.edges].swapaxes(0, 1)
        long = np.flatnonzero(norm(end - start) > _LONGEST * sizes.at((start + end) / 2))
        if not len(long):
            break
        outline = _cut(outline, long, np.full(len(long), 0.5))
    # Nodes that face each other across a channel give it right angles instead of very blunt ones.
    for _ in range(2):
        start, end = outline.points[outline.edges].swapaxes(0, 1)
        edge, _, shares, _ = _near_pairs(outline, _FACING * norm(end - start))
        inner = np.abs(shares - 0.5) < 0.3
        faced, first = np.unique(edge[inner], return_index=True)
        outline = _cut(outline, faced, shares[inner][first])
    return outline


def _circles(mesh: Mesh) -> tuple[Floats, Floats]:
    """The centre and radius of the circle round each triangle."""
    corner, one, other = mesh.points[mesh.triangles].swapaxes(0, 1)
    a, b = one - corner, other - corner
    spokes = turn_right(dot(a, a)[:, None] * b - dot(b, b)[:, None] * a) / (4 * mesh.areas[:, None])
    return corner + spokes, norm(spokes)


def _spaced(nodes: Floats, spacing: Floats) -> Floats:
    """Some of the nodes, with none within the spacing of an earlier one."""
    crowded, chosen = np.zeros(len(nodes), dtype=bool), []
    for node, near in enumerate(KDTree(nodes).query_ball_point(nodes, spacing)):
        if not crowded[node]:
            chosen.append(node)
            crowded[near] = True
    return nodes[chosen]


def _free_nodes(mesh: Mesh, lines: shapely.STRtree, sizes: _Sizes) -> Floats:
    """The centres of circles that are too wide, unless they lie beyond or beside a line."""
    centres, radii = _circles(mesh)
    wanted = sizes.at(centres)
    wide = np.flatnonzero(radii > _WIDEST * wanted)
    ways = np.asarray(shapely.linestrings(np.stack([mesh.centroids, centres], axis=1)[wide]))
    places = np.asarray(shapely.points(centres[wide]))
    barred = np.append(
        lines.query(ways, "intersects")[0], lines.query(places, "dwithin", _CLEAR * wanted[wide])[0]
    )
    wide = np.delete(wide, barred)
    wide = wide[np.argsort(wanted[wide], kind="stable")]
    return _spaced(centres[wide], _WIDEST * wanted[wide])


def graded(outline: Outline, area: float) -> Mesh:
    """Triangles of about this area, and smaller ones towards small features."""
    sizes = _Sizes(outline, np.sqrt(4 * area / np.sqrt(3)))
    outline = _with_nodes_on_lines(outline, sizes)
    points, lines = outline.points, _lines(outline)
    for _ in range(_MOST_PASSES):
        mesh = on_nodes(points, outline.edges, outline.on_boundary)
        if len(mesh) > MAX_TRIANGLES or not len(nodes := _free_nodes(mesh, lines, sizes)):
            break
        points = np.vstack([points, nodes])
    return mesh
