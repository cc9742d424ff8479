"""Walls and ribs, from their centre lines."""

import numpy as np
import shapely

from limitopt.arrays import Floats
from limitopt.io.dxf.loops import Loop, joined
from limitopt.io.dxf.shape_log import ShapeLog
from limitopt.io.dxf.shapes import Precision, Shape, lines_in, noded
from limitopt.mesh.imported.tracing import polylines
from limitopt.model.shapes import SNAP
from limitopt.schema import shown
from limitopt.text import place


def _is_slender(line: shapely.LineString) -> bool:
    """Whether a closed line is far longer than it is wide, as the two faces of a wall are."""
    is_loop = line.is_closed and len(line.coords) > 3
    return is_loop and shapely.Polygon(line.coords).area < line.length**2 / 40


def _on_slab(
    line: shapely.LineString, outline: Loop, widened: shapely.Polygon, tolerance: float
) -> list[shapely.LineString]:
    exact, generous = line.intersection(outline.polygon), line.intersection(widened)
    # A line along the edge wanders in and out by rounding, and would be cut to pieces.
    is_along_edge = generous.length - exact.length > 20 * tolerance
    return [p for p in lines_in(generous if is_along_edge else exact) if p.length > 2 * tolerance]


def centre_lines(
    shapes: list[Shape], outline: Loop, precision: Precision, log: ShapeLog
) -> list[Floats]:
    """Polylines on the slab. Lines that continue each other are joined, and repeats merged."""
    if not shapes:
        return []
    widened = outline.polygon.buffer(precision.tolerance * 0.9)
    kept = []
    for shape, line in zip(shapes, joined(shapes, precision.tolerance), strict=True):
        where = f"layer {shown(shape.layer)}: the line from {place(*shape.points[0])}"
        if line.length <= precision.tolerance:
            log.drop([shape], "has no length")
        elif widened.covers(line):
            kept.append(line)
        elif parts := _on_slab(line, outline, widened, precision.tolerance):
            kept += parts
            log.warn(f"{where} was cut back to the outline")
        else:
            log.drop([shape], "off the slab", near=shape.points[0])
        if _is_slender(line):
            log.warn(f"{where} looks like two faces, and each was read: draw the centre line")
    if not kept:
        return []

    points, owner = shapely.get_coordinates(noded(kept, shapes[0]), return_index=True)
    nodes, number = np.unique(points, axis=0, return_inverse=True)
    segments = np.column_stack([number[:-1], number[1:]])[owner[:-1] == owner[1:]]
    lines = polylines(nodes, segments, SNAP * precision.size / 4, round_corners=False)
    lines = [line for line in lines if np.ptp(line, axis=0).max() > precision.tolerance]
    return [line[precision.chord_ends(line, ~precision.is_on_curve(line))] for line in lines]
