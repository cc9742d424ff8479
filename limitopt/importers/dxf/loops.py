"""Closed loops, from closed shapes and from loose ones that meet."""

import re
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from limitopt.base.arrays import Floats, norm
from limitopt.importers.dxf.shapes import Precision, Shape, noded
from limitopt.model.shapes import SNAP


class Loop(NamedTuple):
    polygon: shapely.Polygon  # without holes
    shapes: tuple[Shape, ...]  # that draw it

    @property
    def ring(self) -> Floats:
        """Closed: the first point is repeated."""
        return shapely.get_coordinates(self.polygon)

    @property
    def circle(self) -> tuple[Floats, float] | None:
        return self.shapes[0].circle if len(self.shapes) == 1 else None


class OpenLine(NamedTuple):
    """A shape, and the part of it that bounds nothing."""

    shape: Shape
    rest: shapely.Geometry
    is_whole: bool


def joined(shapes: list[Shape], tolerance: float) -> list[shapely.LineString]:
    """A line for each shape, with ends that nearly meet moved together."""
    ends = np.array([shape.points[[0, -1]] for shape in shapes]).reshape(-1, 2)
    tree, is_settled = KDTree(ends.copy()), np.zeros(len(ends), dtype=bool)
    for index, end in enumerate(ends):
        if not is_settled[index]:
            near = [each for each in tree.query_ball_point(end, tolerance) if not is_settled[each]]
            ends[near], is_settled[near] = end, True
    return [
        shapely.LineString(np.vstack([first, shape.points[1:-1], last]))
        for shape, (first, last) in zip(shapes, ends.reshape(-1, 2, 2), strict=True)
    ]


def _is_closed(shape: Shape, tolerance: float) -> bool:
    points = shape.points
    is_flat = shapely.LineString(points).convex_hull.area <= tolerance**2
    return bool(norm(points[0] - points[-1]) <= tolerance) and not is_flat


def _own_loop(shape: Shape, precision: Precision) -> Loop:
    points = shape.points[:-1]
    is_apart = norm(points - np.roll(points, 1, axis=0)) > SNAP * precision.size
    polygon = shapely.Polygon(points[is_apart] if is_apart.sum() > 2 else points)
    fault = re.search(r"\[(\S+) (\S+)\]", str(shapely.is_valid_reason(polygon)))
    if not fault:
        return Loop(polygon, (shape,))
    # A line that overshoots a corner, or runs back along itself, still draws one loop.
    ring = polygon.exterior
    faces = shapely.get_parts(shapely.polygonize(noded([shapely.LineString(ring)], shape)))
    largest = shapely.Polygon(max(faces, key=shapely.area, default=shapely.Polygon()).exterior)
    if not largest.exterior.buffer(precision.tolerance).covers(ring):
        near = np.array(fault.groups(), dtype=float)
        raise shape.fault("has a loop that crosses itself", near, "redraw it")
    return Loop(largest, (shape,))


def _loose_loops(shapes: list[Shape], precision: Precision) -> tuple[list[Loop], list[OpenLine]]:
    lines = joined(shapes, precision.tolerance)
    faces = shapely.get_parts(shapely.polygonize(noded(lines, shapes[0])))
    solids = shapely.get_parts(shapely.union_all(faces))
    rings = [solid.exterior for solid in solids]
    rings += [hole for face in faces for hole in face.interiors]
    polygons = [shapely.Polygon(ring) for ring in rings]
    # Lines drawn nearly on top of each other enclose slivers, which are not loops.
    polygons = [each for each in polygons if each.area > precision.tolerance * each.length / 2]

    tree = shapely.STRtree(lines)
    rests: list[shapely.Geometry] = list(lines)
    is_used = np.zeros(len(lines), dtype=bool)
    loops = []
    for polygon in polygons:
        band = polygon.exterior.buffer(precision.tolerance)
        members = []
        for index in np.sort(tree.query(band, "intersects")):
            along = lines[index].intersection(band).length
            if along > min(10 * precision.tolerance, lines[index].length / 2):
                members.append(shapes[index])
                rests[index], is_used[index] = shapely.difference(rests[index], band), True
        loops.append(Loop(polygon, tuple(members or shapes[:1])))
    open_lines = zip(shapes, rests, (~is_used).tolist(), strict=True)
    return loops, [OpenLine(*each) for each in open_lines if not shapely.is_empty(each[1])]


def find_loops(shapes: list[Shape], precision: Precision) -> tuple[list[Loop], list[OpenLine]]:
    """Loops that loose shapes draw side by side count as one, as with a box and its diagonals."""
    closed = [shape for shape in shapes if _is_closed(shape, precision.tolerance)]
    is_closed = set(closed)
    loose = [shape for shape in shapes if shape not in is_closed]
    loops, open_lines = _loose_loops(loose, precision) if loose else ([], [])
    loops = [_own_loop(shape, precision) for shape in closed] + loops
    for loop in loops:
        length = loop.polygon.length
        if loop.polygon.area <= SNAP * max(length, precision.size) * length:
            raise loop.shapes[0].fault("has a loop with no width", loop.ring[0], "redraw it")
    return loops, open_lines


def outermost(loops: list[Loop], tolerance: float) -> tuple[list[Loop], list[Loop]]:
    """The loops that no other covers, and the rest. Of two that are equal, the first counts."""
    polygons = np.array([loop.polygon for loop in loops], dtype=object)
    tree, is_inner = shapely.STRtree(polygons), np.zeros(len(loops), dtype=bool)
    for index in np.argsort(-shapely.area(polygons), kind="stable"):
        if not is_inner[index]:
            is_inner[tree.query(polygons[index].buffer(tolerance), "covers")] = True
            is_inner[index] = False
    return (
        [loops[index] for index in np.flatnonzero(~is_inner)],
        [loops[index] for index in np.flatnonzero(is_inner)],
    )


def outside(open_lines: list[OpenLine], loops: list[Loop], tolerance: float) -> list[OpenLine]:
    """The open lines that are not within a loop, as the cross that marks a void is."""
    tree = shapely.STRtree([each.rest for each in open_lines])
    within = {
        int(i) for loop in loops for i in tree.query(loop.polygon.buffer(tolerance), "covers")
    }
    return [each for index, each in enumerate(open_lines) if index not in within]


def loose_end(open_lines: list[OpenLine], tolerance: float) -> Floats:
    """Where a loop fails to close: an end that meets no other, and best one that nearly does."""
    ends = np.array([each.shape.points[[0, -1]] for each in open_lines]).reshape(-1, 2)
    gaps = np.ravel(KDTree(ends).query(ends, k=[2])[0])
    return np.asarray(ends[np.argmin(np.where(gaps > tolerance, gaps, np.inf))])
