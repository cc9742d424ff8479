"""A mesh whose triangles grow with their distance from the plan's small features.

Refining by angles fills every narrow wedge with tiny triangles; and told to stop at some size, it
leaves needles that reach from short edges across the slab. Here a wedge gets thin triangles.
"""

from typing import cast

import numpy as np
import shapely
from scipy.spatial import KDTree

from limitopt.base.arrays import Floats, Ints, dot, norm, turn_right
from limitopt.base.limits import MAX_TRIANGLES, too_many_triangles
from limitopt.geometry.noding import foot
from limitopt.mesh.delaunay import on_nodes
from limitopt.mesh.fans import Outline
from limitopt.mesh.triangles import Mesh

# The size at a point of the plan is this many times its clearance, and grows at this slope.
_AT_FEATURE, _GROWTH = 2.5, 0.95
_NEIGHBOURS = 24
# In sizes: the longest edge on a line, the widest empty circle, and a free node's least clearance.
_LONGEST, _WIDEST, _CLEAR = 1.25, 0.72, 0.3
# A node nearer to an edge than this share of its length is faced by a node on it.
_FACING = 0.12
_MOST_PASSES = 60


def _beside(outline: Outline, edges: Ints, nodes: Ints) -> tuple[Floats, Floats]:
    """Return each node's share along its edge, and its distance from it: infinite for an end."""
    ends, places = outline.edges[edges], outline.points[nodes]
    shares, feet = foot(places, outline.points[ends[..., 0]], outline.points[ends[..., 1]])
    return shares, np.where((ends == nodes[..., None]).any(axis=-1), np.inf, norm(feet - places))


class _Sizes:
    """Gives the length that edges should have at any point."""

    def __init__(self, outline: Outline, largest: float) -> None:
        self.largest, self.tree = largest, KDTree(outline.points)
        clearance = np.asarray(self.tree.query(outline.points, [2])[0])[:, 0]
        places = np.asarray(shapely.points(outline.points))
        lines = shapely.STRtree(np.asarray(shapely.linestrings(outline.points[outline.edges])))
        nodes, edges = lines.query(places, "dwithin", clearance)
        np.minimum.at(clearance, nodes, _beside(outline, edges, nodes)[1])
        self.own = _AT_FEATURE * clearance

    def at(self, places: Floats) -> Floats:
        distances, near = self.tree.query(places, min(_NEIGHBOURS, len(self.own)))
        return np.asarray((self.own[near] + _GROWTH * distances).min(axis=1, initial=self.largest))


def _cut(outline: Outline, cut: Ints, shares: Floats) -> Outline:
    """Return the outline with a node on each of the `cut` edges, at these shares of its length."""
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
    untried: Ints = np.arange(len(outline.edges))
    while len(untried):
        start, end = outline.points[outline.edges[untried]].swapaxes(0, 1)
        long = untried[norm(end - start) > _LONGEST * sizes.at((start + end) / 2)]
        untried = np.append(long, len(outline.edges) + np.arange(len(long)))
        outline = _cut(outline, long, np.full(len(long), 0.5))
        if 2 * len(outline.points) > MAX_TRIANGLES:
            raise too_many_triangles()
    return outline


def _with_facing_nodes(outline: Outline) -> Outline:
    """Return the outline with a node on each edge opposite a node that lies close beside it."""
    # Nodes that face each other across a channel give it right angles instead of obtuse ones.
    start, end = outline.points[outline.edges].swapaxes(0, 1)
    near = np.asarray(KDTree(outline.points).query((start + end) / 2, 3)[1])
    shares, distances = _beside(outline, np.arange(len(near))[:, None], near)
    faces = (np.abs(shares - 0.5) < 0.3) & (distances < _FACING * norm(end - start)[:, None])
    faced = np.flatnonzero(faces.any(axis=1))
    return _cut(outline, faced, shares[faced, faces[faced].argmax(axis=1)])


def _circles(mesh: Mesh) -> tuple[Floats, Floats]:
    """Return the centre and the radius of each triangle's circumcircle."""
    corner, one, other = mesh.points[mesh.triangles].swapaxes(0, 1)
    a, b = one - corner, other - corner
    spokes = turn_right(dot(a, a)[:, None] * b - dot(b, b)[:, None] * a) / (4 * mesh.areas[:, None])
    return corner + spokes, norm(spokes)


def _spaced(nodes: Floats, spacing: Floats) -> Floats:
    """Return a subset of the nodes in which none is within the spacing of an earlier one."""
    tree, crowded, chosen = KDTree(nodes), np.zeros(len(nodes), dtype=bool), []
    for node in range(len(nodes)):
        if not crowded[node]:
            chosen.append(node)
            crowded[tree.query_ball_point(nodes[node], spacing[node])] = True
    return nodes[chosen]


def _too_wide(mesh: Mesh, lines: shapely.Geometry, sizes: _Sizes) -> tuple[Ints, Floats]:
    """Return the triangles whose circumcircles are too wide, and some centres to put nodes on.

    A centre beyond or beside a line does not count.
    """
    centres, radii = _circles(mesh)
    ways = shapely.linestrings(np.stack([mesh.centroids, centres], axis=1))
    seen = np.flatnonzero(~np.asarray(shapely.intersects(lines, ways)))
    centres, wanted = centres[seen], sizes.at(centres[seen])
    wide = np.flatnonzero(radii[seen] > _WIDEST * wanted)
    # The distance may be an array, though shapely's types do not say so.
    places, clear = np.asarray(shapely.points(centres[wide])), cast(float, _CLEAR * wanted[wide])
    wide = wide[~shapely.dwithin(lines, places, clear)]
    wide = wide[np.argsort(wanted[wide], kind="stable")]
    return mesh.triangles[seen[wide]], _spaced(centres[wide], _WIDEST * wanted[wide])


def graded(outline: Outline, area: float) -> Mesh:
    """Return a mesh of triangles of about this area, and smaller ones towards small features."""
    sizes = _Sizes(outline, np.sqrt(4 * area / np.sqrt(3)))
    outline = _with_facing_nodes(_with_facing_nodes(_with_nodes_on_lines(outline, sizes)))
    points, lines = outline.points, shapely.MultiLineString(list(outline.points[outline.edges]))
    shapely.prepare(lines)
    mesh = unsettled = on_nodes(points, outline.edges, outline.on_boundary)
    for _ in range(_MOST_PASSES):
        if len(mesh) > MAX_TRIANGLES:
            break
        wide, nodes = _too_wide(unsettled, lines, sizes)
        if not len(nodes):
            break
        first_new, points = len(mesh.points), np.vstack([points, nodes])
        mesh = on_nodes(points, outline.edges, outline.on_boundary)
        is_near = (mesh.triangles >= first_new) | np.isin(mesh.triangles, wide)
        unsettled = Mesh(mesh.points, mesh.triangles[is_near.any(axis=1)])
    return mesh
