"""Columns, from points and from the loops that draw their footprints."""

import math
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from limitopt.base.arrays import Floats, norm
from limitopt.base.text import place
from limitopt.importers.dxf.loops import Loop, find_loops, outermost, outside
from limitopt.importers.dxf.shape_log import ShapeLog
from limitopt.importers.dxf.shapes import Precision, Shape
from limitopt.importers.meshes.tracing import ring_corners
from limitopt.model.shapes import SNAP

_COLUMN_WIDTHS = (0.12, 1.5)  # in metres: bars are narrower, and drop panels wider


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


def _width(loop: Loop) -> float:
    """The side of a square, or the diameter of a circle."""
    return 4 * loop.polygon.area / loop.polygon.length


def _innermost(loops: list[Loop], narrowest: float, tolerance: float, log: ShapeLog) -> list[Loop]:
    """A loop around a column is its drop panel or its head, which gives no support."""
    columns = []
    outer, inner = outermost(loops, tolerance)
    tree = shapely.STRtree([loop.polygon for loop in inner])
    for loop in outer:
        within = [inner[i] for i in np.sort(tree.query(loop.polygon.buffer(tolerance), "covers"))]
        core = [each for each in within if narrowest <= _width(each) < 0.99 * _width(loop)]
        marks = [shape for each in within if each not in core for shape in each.shapes]
        log.drop(marks, "inside a column")
        if core:
            log.drop(loop.shapes, "a drop panel or column head", near=loop.ring[0])
            log.warn("drop panels were left out: add a zone for any strength that they give")
        columns += _innermost(core, narrowest, tolerance, log) if core else [loop]
    return columns


def find_columns(
    shapes: list[Shape], slab: BaseGeometry, metre: float, precision: Precision, log: ShapeLog
) -> tuple[list[dict[str, Any]], Floats]:
    """The keys of each column with a footprint, and the places (n, 2) of those without."""
    narrowest, widest = (width * metre for width in _COLUMN_WIDTHS)
    points = {
        s: s.points[0] for s in shapes if np.ptp(s.points, axis=0).max() <= precision.tolerance
    }
    loops, open_lines = find_loops([shape for shape in shapes if shape not in points], precision)
    log.drop([line.shape for line in open_lines if line.is_whole], "inside a column")
    for each in outside([each for each in open_lines if each.is_whole], loops, precision.tolerance):
        log.drop([each.shape], "closes no loop", near=each.shape.points[0])

    footprints = []
    loops = _innermost(loops, narrowest, precision.tolerance, log)
    for loop in loops:
        if not slab.intersection(loop.polygon).area:
            log.drop(loop.shapes, "off the slab", near=loop.ring[0])
            continue
        footprints.append(_footprint(loop, precision))
        if _width(loop) > widest:
            log.warn(
                f"the column at {place(*loop.ring[0])} is as wide as a drop panel: if it is one, "
                "draw the column inside it"
            )

    tree = shapely.STRtree([loop.polygon for loop in loops])
    places: list[Floats] = []
    seen = set()
    for shape, at in points.items():
        point, key = shapely.Point(at), tuple(precision.rounded(at))
        if key in seen or len(tree.query(point, "intersects")):
            log.drop([shape], "inside a column")
        elif slab.distance(point) > precision.tolerance:
            log.drop([shape], "off the slab", near=at)
        else:
            places.append(at)
            seen.add(key)
    return footprints, np.array(places).reshape(-1, 2)
