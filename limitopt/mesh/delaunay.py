"""Constrained Delaunay triangulations, by pythoncdt."""

from typing import Any, cast

import numpy as np
import pythoncdt as cdt

from limitopt.base.arrays import Bools, Floats, Ints
from limitopt.mesh.triangles import Mesh, compacted


def on_nodes(points: Floats, edges: Ints, on_boundary: Bools) -> Mesh:
    """Triangulate inside the boundary, keeping the edges and adding no points."""
    triangulation = cdt.Triangulation(
        cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0
    )
    # Arrays are buffers, though numpy's types say so only from Python 3.12.
    triangulation.insert_vertices(cast(Any, np.ascontiguousarray(points, dtype=np.float64)))
    # Holes are found by counting the edges crossed, so an inner line is given twice.
    doubled = np.vstack([edges, edges[~on_boundary]])
    triangulation.insert_edges(cast(Any, np.ascontiguousarray(doubled, dtype=np.uintc)))
    triangulation.erase_outer_triangles_and_holes()
    vertices = triangulation.vertices_array()
    nodes = np.column_stack([vertices["x"], vertices["y"]])
    return compacted(nodes, triangulation.triangles_array()["vertices"])
