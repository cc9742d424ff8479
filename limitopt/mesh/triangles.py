"""A triangulation and what follows from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from limitopt.base.arrays import Bools, Floats, Ints, cross, dot, norm, turn_right

NEXT, LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


@dataclass(frozen=True, eq=False)
class Mesh:
    """Anticlockwise triangles. Side k lies opposite corner k and runs from corner k + 1 to k + 2.

    Sides are numbered 3·triangle + k. An edge runs the way of its first side.
    """

    points: Floats  # (V, 2)
    triangles: Ints  # (T, 3)

    def __len__(self) -> int:
        return len(self.triangles)

    @cached_property
    def sides(self) -> Ints:
        """(3T, 2) start and end vertex."""
        return np.stack([self.triangles[:, NEXT], self.triangles[:, LAST]], axis=-1).reshape(-1, 2)

    @cached_property
    def _numbering(self) -> tuple[Ints, Ints]:
        keys = self.sides.min(axis=1).astype(np.int64) * len(self.points) + self.sides.max(axis=1)
        _, first, edge = np.unique(keys, return_index=True, return_inverse=True)
        return first, edge

    @property
    def side_edge(self) -> Ints:
        return self._numbering[1]

    @cached_property
    def is_first_side(self) -> Bools:
        return np.asarray(self._numbering[0][self.side_edge] == np.arange(3 * len(self)))

    @cached_property
    def edge_sides(self) -> Ints:
        """(E, 2) the sides on each edge; the second is −1 on the boundary."""
        first = self._numbering[0]
        second = np.full(len(first), -1)
        others = np.flatnonzero(~self.is_first_side)
        second[self.side_edge[others]] = others
        return np.column_stack([first, second])

    @cached_property
    def edge_triangles(self) -> Ints:
        """(E, 2) the triangles beside each edge; the same one twice on the boundary."""
        return np.where(self.edge_sides < 0, self.edge_sides[:, :1], self.edge_sides) // 3

    @cached_property
    def edges(self) -> Ints:
        return self.sides[self.edge_sides[:, 0]]

    @property
    def is_boundary(self) -> Bools:
        return self.edge_sides[:, 1] < 0

    @cached_property
    def on_boundary(self) -> Bools:
        """(V,) the vertices of boundary edges."""
        return np.isin(np.arange(len(self.points)), self.edges[self.is_boundary])

    @cached_property
    def side_vectors(self) -> Floats:
        return self.points[self.sides[:, 1]] - self.points[self.sides[:, 0]]

    @cached_property
    def side_tangents(self) -> Floats:
        return self.side_vectors / norm(self.side_vectors)[:, None]

    @cached_property
    def side_normals(self) -> Floats:
        """Unit vectors out of the triangle."""
        return turn_right(self.side_tangents)

    @cached_property
    def edge_normals(self) -> Floats:
        return self.side_normals[self.edge_sides[:, 0]]

    @cached_property
    def lengths(self) -> Floats:
        return norm(self.side_vectors[self.edge_sides[:, 0]])

    @cached_property
    def areas(self) -> Floats:
        return cross(self.side_vectors[::3], self.side_vectors[1::3]) / 2

    @cached_property
    def flatness(self) -> Floats:
        """Area over the longest side squared: 0.43 at best, and negative if inside out."""
        squares = dot(self.side_vectors, self.side_vectors).reshape(-1, 3)
        return np.asarray(self.areas / squares.max(axis=1))

    @cached_property
    def centroids(self) -> Floats:
        return np.asarray(self.points[self.triangles].mean(axis=1))

    @cached_property
    def gradients(self) -> Floats:
        """(T, 3, 2) the gradient of each barycentric coordinate."""
        return -turn_right(self.side_vectors).reshape(-1, 3, 2) / (2 * self.areas[:, None, None])

    @cached_property
    def angles(self) -> Floats:
        """(T, 3) at each corner."""
        vectors = self.side_vectors.reshape(-1, 3, 2)
        return np.arctan2(2 * self.areas[:, None], -dot(vectors[:, NEXT], vectors[:, LAST]))


def compacted(points: Floats, triangles: Ints) -> Mesh:
    """The mesh without the points that no triangle uses."""
    used, renumbered = np.unique(triangles, return_inverse=True)
    return Mesh(points[used], renumbered.reshape(-1, 3).astype(np.int64))
