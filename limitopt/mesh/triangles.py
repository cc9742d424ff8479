"""A triangulation and what follows from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from limitopt.base.arrays import Bools, Floats, Ints, cross, dot, norm, turn_right

NEXT, LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


@dataclass(frozen=True, eq=False)
class Mesh:
    """Holds anticlockwise triangles and their vertices.

    Side k lies opposite corner k and runs from corner k + 1 to k + 2. Sides are numbered
    3·triangle + k. An edge runs the way of its first side.
    """

    points: Floats  # (V, 2)
    triangles: Ints  # (T, 3)

    def __len__(self) -> int:
        return len(self.triangles)

    @cached_property
    def sides(self) -> Ints:
        """Return the start and end vertex (3T, 2) of each side."""
        return np.stack([self.triangles[:, NEXT], self.triangles[:, LAST]], axis=-1).reshape(-1, 2)

    @cached_property
    def _numbering(self) -> tuple[Ints, Ints]:
        keys = self.sides.min(axis=1).astype(np.int64) * len(self.points) + self.sides.max(axis=1)
        _, first, edge = np.unique(keys, return_index=True, return_inverse=True)
        return first, edge

    @property
    def side_edge(self) -> Ints:
        """Return the edge (3T,) that each side lies on."""
        return self._numbering[1]

    @cached_property
    def is_first_side(self) -> Bools:
        """Return whether each side (3T,) is the first on its edge, and so runs the same way."""
        return np.asarray(self._numbering[0][self.side_edge] == np.arange(3 * len(self)))

    @cached_property
    def edge_sides(self) -> Ints:
        """Return the sides (E, 2) on each edge; the second is −1 on the boundary."""
        first = self._numbering[0]
        second = np.full(len(first), -1)
        others = np.flatnonzero(~self.is_first_side)
        second[self.side_edge[others]] = others
        return np.column_stack([first, second])

    @cached_property
    def edge_triangles(self) -> Ints:
        """Return the triangles (E, 2) beside each edge; the same one twice on the boundary."""
        return np.where(self.edge_sides < 0, self.edge_sides[:, :1], self.edge_sides) // 3

    @cached_property
    def edges(self) -> Ints:
        """Return the start and end vertex (E, 2) of each edge."""
        return self.sides[self.edge_sides[:, 0]]

    @property
    def is_boundary(self) -> Bools:
        """Return whether each edge (E,) is on the boundary."""
        return self.edge_sides[:, 1] < 0

    @cached_property
    def on_boundary(self) -> Bools:
        """Return whether each vertex (V,) is on the boundary."""
        return np.isin(np.arange(len(self.points)), self.edges[self.is_boundary])

    @cached_property
    def side_vectors(self) -> Floats:
        """Return the vector (3T, 2) from the start of each side to its end."""
        return self.points[self.sides[:, 1]] - self.points[self.sides[:, 0]]

    @cached_property
    def side_tangents(self) -> Floats:
        """Return the unit vector (3T, 2) along each side."""
        return self.side_vectors / norm(self.side_vectors)[:, None]

    @cached_property
    def side_normals(self) -> Floats:
        """Return the unit normal (3T, 2) of each side, out of its triangle."""
        return turn_right(self.side_tangents)

    @cached_property
    def edge_normals(self) -> Floats:
        """Return the unit normal (E, 2) of each edge, out of the triangle of its first side."""
        return self.side_normals[self.edge_sides[:, 0]]

    @cached_property
    def lengths(self) -> Floats:
        """Return the length (E,) of each edge."""
        return norm(self.side_vectors[self.edge_sides[:, 0]])

    @cached_property
    def areas(self) -> Floats:
        """Return the area (T,) of each triangle, which is negative if it is inside out."""
        return cross(self.side_vectors[::3], self.side_vectors[1::3]) / 2

    @cached_property
    def shape_quality(self) -> Floats:
        """Return area over longest side squared (T,): 0.43 at best, negative if inside out."""
        squares = dot(self.side_vectors, self.side_vectors).reshape(-1, 3)
        return np.asarray(self.areas / squares.max(axis=1))

    @cached_property
    def centroids(self) -> Floats:
        return np.asarray(self.points[self.triangles].mean(axis=1))

    @cached_property
    def gradients(self) -> Floats:
        """Return the gradient (T, 3, 2) of each barycentric coordinate."""
        return -turn_right(self.side_vectors).reshape(-1, 3, 2) / (2 * self.areas[:, None, None])

    @cached_property
    def angles(self) -> Floats:
        """Return the angle (T, 3) at each corner, in radians."""
        vectors = self.side_vectors.reshape(-1, 3, 2)
        return np.arctan2(2 * self.areas[:, None], -dot(vectors[:, NEXT], vectors[:, LAST]))


def compacted(points: Floats, triangles: Ints) -> Mesh:
    """Return the mesh of these triangles, without the points that none of them uses."""
    used, renumbered = np.unique(triangles, return_inverse=True)
    return Mesh(points[used], renumbered.reshape(-1, 3).astype(np.int64))
