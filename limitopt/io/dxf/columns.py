"""Columns, from points and from the loops that draw their footprints."""

import math
from typing import Any

import numpy as np
import shapely

from limitopt.arrays import Floats, norm
from limitopt.io.dxf.loops import Loop, find_loops, outermost, outside
from limitopt.io.dxf.shape_log import ShapeLog
from limitopt.io.dxf.shapes import Precision, Shape
from limitopt.mesh.imported.tracing import ring_corners
from limitopt.model.shapes import SNAP


def _footprint(loop: Loop, precision: Precision) -> dict[str, Any]:
    if loop.circle is not None:
        centre, radius = loop.circle
        return {
            "at": precision.rounded(centre).tolist(),
            "diameter": round(2 * radius, precision.digits),
        }
    ring, slack = loop.ring[:-1], SNAP * precision.size
    corners = ring[ring_corners(ring, slack, np.zeros(len(ring), dtype=bool))]
    centre = corners.mean(axis=0)
    # The corners of a rectangle, and of no other quadrilateral, are equally far from their mean.
    if len(corners) != 4 or np.ptp(norm(corners - centre)) > slack:
        return {"outline": precision.rounded(corners).tolist()}
    sides = np.diff(corners[:3], axis=0)
    direction = round(math.degrees(math.atan2(sides[0, 1], sides[0, 0])), 5)
    quarters, angle = divmod(direction + 45, 90)
    return {
        "at": precision.rounded(centre).tolist(),
        "size": precision.rounded(np.roll(norm(sides), int(quarters))).tolist(),
        "angle": round(angle - 45, 5),
    }


def find_columns(
    shapes: list[Shape], outline: Loop, precision: Precision, log: ShapeLog
) -> tuple[list[dict[str, Any]], Floats]:
    """The keys of each column with a footprint, and the places (n, 2) of those without."""
    points = {
        s: s.points[0] for s in shapes if np.ptp(s.points, axis=0).max() <= precision.tolerance
    }
    loops, open_lines = find_loops([shape for shape in shapes if shape not in points], precision)
    loops, inner = outermost(loops, precision.tolerance)
    marks = [each.shape for each in open_lines if each.is_whole]
    log.drop(marks + [shape for loop in inner for shape in loop.shapes], "inside a column")
    for each in outside([each for each in open_lines if each.is_whole], loops, precision.tolerance):
        log.drop([each.shape], "closes no loop", near=each.shape.points[0])

    footprints = []
    for loop in loops:
        if outline.polygon.intersects(loop.polygon):
            footprints.append(_footprint(loop, precision))
        else:
            log.drop(loop.shapes, "off the slab", near=loop.ring[0])

    tree = shapely.STRtree([loop.polygon for loop in loops])
    places: list[Floats] = []
    seen = set()
    for shape, at in points.items():
        point, key = shapely.Point(at), tuple(precision.rounded(at))
        if key in seen or len(tree.query(point, "intersects")):
            log.drop([shape], "inside a column")
        elif outline.polygon.distance(point) > precision.tolerance:
            log.drop([shape], "off the slab", near=at)
        else:
            places.append(at)
            seen.add(key)
    return footprints, np.array(places).reshape(-1, 2)
