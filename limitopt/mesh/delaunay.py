"""Constrained Delaunay triangulations, by pythoncdt."""

from typing import Any, cast

import numpy as np
import pythoncdt as cdt

from limitopt.base.arrays import Bools, Floats, Ints
from limitopt.base.limits import MAX_TRIANGLES
from limitopt.mesh.triangles import Mesh, compacted

_LEAST_ANGLE = np.radians(20.0)


def _constrained(points: Floats, edges: Ints, on_boundary: Bools) -> cdt.Triangulation:
    triangulation = cdt.Triangulation(
        cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0
    )
    # Arrays are buffers, though numpy's types say so only from Python 3.12.
    triangulation.insert_vertices(cast(Any, np.ascontiguousarray(points, dtype=np.float64)))
    # Holes are found by counting the edges crossed, so an inner line is given twice.
    doubled = np.vstack([edges, edges[~on_boundary]])
    triangulation.insert_edges(cast(Any, np.ascontiguousarray(doubled, dtype=np.uintc)))
    return triangulation


def _finished(triangulation: cdt.Triangulation) -> Mesh:
    triangulation.erase_outer_triangles_and_holes()
    vertices = triangulation.vertices_array()
    points = np.column_stack([vertices["x"], vertices["y"]])
    return compacted(points, triangulation.triangles_array()["vertices"])


def on_nodes(points: Floats, edges: Ints, on_boundary: Bools) -> Mesh:
    """The triangles inside the boundary, on these points alone."""
    return _finished(_constrained(points, edges, on_boundary))


def well_shaped(
    points: Floats, edges: Ints, on_boundary: Bools, area: float, finest: float
) -> Mesh | None:
    """Triangles of about this area; None if that takes too many.

    A triangle with a side shorter than `finest` is left as it is, however long it may be.
    """
    triangulation = _constrained(points, edges, on_boundary)
    for criterion, threshold in [
        (cdt.RefinementCriterion.LARGEST_AREA, 1.5 * area),
        (cdt.RefinementCriterion.SMALLEST_ANGLE, _LEAST_ANGLE),
    ]:
        outside = triangulation.collect_outer_triangles_and_holes()
        triangulation.refine_triangles(MAX_TRIANGLES, criterion, threshold, outside, finest)
        if triangulation.vertices_count() > MAX_TRIANGLES:
            return None
    return _finished(triangulation)
