"""Find the triangle that each point lies in."""

from collections.abc import Iterator

import numpy as np
import shapely

from limitopt.base.arrays import Floats, Ints, dot, norm
from limitopt.geometry.plan import ON_LINE
from limitopt.mesh.triangles import Mesh

# Points are located this many at a time, to keep the memory small.
_BATCH = 20_000


def _boxes(mesh: Mesh, margin: float) -> shapely.STRtree:
    corners = mesh.points[mesh.triangles]
    low, high = corners.min(axis=1) - margin, corners.max(axis=1) + margin
    return shapely.STRtree(shapely.box(*low.T, *high.T))


def _candidates(mesh: Mesh, boxes: shapely.STRtree, points: Floats) -> tuple[Ints, Ints, Floats]:
    """Return each point with every triangle whose box it lies in, and its coordinates there."""
    point, triangle = boxes.query(np.asarray(shapely.points(points)))
    at = 1 / 3 + dot(mesh.gradients[triangle], (points[point] - mesh.centroids[triangle])[:, None])
    return point, triangle, at


def locate(mesh: Mesh, points: Floats, margin: float = ON_LINE) -> tuple[Ints, Floats]:
    """Return the triangle of each point (N, 2) on the mesh, and its barycentric coordinates."""
    point, triangle, at = _candidates(mesh, _boxes(mesh, margin), points)
    deepest_first = np.lexsort((-at.min(axis=1), point))
    best = deepest_first[np.unique(point[deepest_first], return_index=True)[1]]
    return triangle[best], at[best]


def touching(mesh: Mesh, points: Floats, margin: float) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Yield each point with every triangle that it lies in or on, and its coordinates there.

    The points (N, 2) come in batches, as their indices. One that is off the mesh does not come.
    """
    boxes, heights = _boxes(mesh, margin), 1 / norm(mesh.gradients)
    for first in range(0, len(points), _BATCH):
        point, triangle, at = _candidates(mesh, boxes, points[first : first + _BATCH])
        is_on = (at * heights[triangle] >= -margin).all(axis=1)
        at = at[is_on].clip(min=0.0)
        yield first + point[is_on], triangle[is_on], at / at.sum(axis=1, keepdims=True)
