"""The slab's outline and its openings, as loops."""

import numpy as np
import shapely

from limitopt.base.errors import InputError
from limitopt.base.text import place
from limitopt.importers.dxf.loops import Loop, OpenLine, find_loops, loose_end, outermost, outside
from limitopt.importers.dxf.shape_log import ShapeLog
from limitopt.importers.dxf.shapes import Precision, Shape


def _check_closed(open_lines: list[OpenLine], precision: Precision) -> None:
    if open_lines:
        raise open_lines[0].shape.fault(
            "has lines that do not close a loop",
            loose_end(open_lines, precision.tolerance),
            "join or trim them, or allow a wider gap with --tolerance",
        )


def _unexplained(
    open_lines: list[OpenLine], loops: list[Loop], tolerance: float, log: ShapeLog
) -> list[OpenLine]:
    """The open lines that neither repeat part of a loop nor divide the slab into pours."""
    polygons = [loop.polygon for loop in loops]
    edges = shapely.union_all(shapely.buffer(shapely.boundary(polygons), tolerance))
    inside = shapely.union_all(shapely.buffer(polygons, tolerance))
    left = []
    for line in open_lines:
        shapes, ends = [line.shape] * line.is_whole, line.shape.points[[0, -1]]
        if edges.covers(line.rest):
            log.drop(shapes, "repeats the outline")
        elif line.is_whole and inside.covers(line.rest) and edges.covers(shapely.MultiPoint(ends)):
            log.drop(shapes, "crosses the slab, which is read as continuous", near=ends[0])
        else:
            left.append(line)
    return left


def _one_slab(pours: list[Loop], tolerance: float, log: ShapeLog) -> tuple[Loop, list[Loop]]:
    """The outline of adjoining pours, and the spaces that they enclose."""
    if len(pours) == 1:
        return pours[0], []
    whole: shapely.Geometry = pours[0].polygon
    for pour in pours[1:]:
        added = shapely.snap(pour.polygon, whole, tolerance)
        whole = shapely.snap(whole, added, tolerance)
        whole = shapely.union_all(shapely.buffer([whole, added], 0))
    smallest, *others = sorted(shapely.get_parts(whole), key=shapely.area)
    if others:
        raise (
            pours[0]
            .shapes[0]
            .fault(
                f"has {len(others) + 1} separate outlines, one of them",
                shapely.get_coordinates(smallest)[0],
                "a model is one slab, so move the others to another layer",
            )
        )
    log.warn(f"{len(pours)} adjoining outlines were read as one slab, continuous across the joints")
    shapes = tuple(shape for pour in pours for shape in pour.shapes)
    spaces = [shapely.Polygon(ring) for ring in smallest.interiors]
    holes = [Loop(space, ()) for space in spaces if space.area > tolerance * space.length / 2]
    return Loop(shapely.Polygon(smallest.exterior), shapes), holes


def _outline(shapes: list[Shape], precision: Precision, log: ShapeLog) -> tuple[Loop, list[Loop]]:
    """The outline, and the loops inside it on the same layers."""
    tolerance = precision.tolerance
    loops, open_lines = find_loops(shapes, precision)
    _check_closed(_unexplained(open_lines, loops, tolerance, log), precision)
    outer, inner = outermost(loops, tolerance)
    if not outer:
        raise InputError("has an outline that encloses nothing: draw it as a closed loop")
    outline, holes = _one_slab(outer, tolerance, log)

    def fill_a_pour(parts: list[Loop]) -> bool:
        cover = shapely.union_all([part.polygon.buffer(tolerance) for part in parts])
        return any(cover.covers(pour.polygon) for pour in outer)

    repeats = [loop for loop in inner if fill_a_pour([loop])]
    inner = [loop for loop in inner if loop not in repeats]
    if fill_a_pour(inner):  # the pours are drawn as well as the whole
        repeats, inner = repeats + inner, []
    log.drop([shape for loop in repeats for shape in loop.shapes], "repeats the outline")
    for loop in holes + inner:
        log.warn(f"the loop inside the outline at {place(*loop.ring[0])} is an opening")
    return outline, holes + inner


def outline_and_openings(
    outlines: list[Shape], openings: list[Shape], precision: Precision, log: ShapeLog
) -> tuple[Loop, list[Loop]]:
    outline, holes = _outline(outlines, precision, log)
    loops, open_lines = find_loops(openings, precision)
    kept, inner = outermost(loops + holes, precision.tolerance)
    _check_closed(outside(open_lines, kept, precision.tolerance), precision)
    marks = [line.shape for line in open_lines if line.is_whole]
    log.drop(marks + [shape for loop in inner for shape in loop.shapes], "inside an opening")

    is_on_slab = np.array([outline.polygon.intersection(o.polygon).area > 0 for o in kept], bool)
    for index in np.flatnonzero(~is_on_slab):
        log.drop(kept[index].shapes, "off the slab", near=kept[index].ring[0])
    return outline, [kept[index] for index in np.flatnonzero(is_on_slab)]
