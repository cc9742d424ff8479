"""Find the triangle that each point lies in."""

import numpy as np
import shapely

from limitopt.base.arrays import Floats, Ints, dot
from limitopt.geometry.plan import ON_LINE
from limitopt.mesh.triangles import Mesh


def locate(mesh: Mesh, points: Floats, margin: float = ON_LINE) -> tuple[Ints, Floats]:
    """The triangle of each point (N, 2) on the mesh, and its barycentric coordinates there."""
    corners = mesh.points[mesh.triangles]
    boxes = shapely.box(*(corners.min(axis=1) - margin).T, *(corners.max(axis=1) + margin).T)
    point, triangle = shapely.STRtree(boxes).query(np.asarray(shapely.points(points)))
    at = 1 / 3 + dot(mesh.gradients[triangle], (points[point] - mesh.centroids[triangle])[:, None])
    deepest_first = np.lexsort((-at.min(axis=1), point))
    best = deepest_first[np.unique(point[deepest_first], return_index=True)[1]]
    return triangle[best], at[best]
