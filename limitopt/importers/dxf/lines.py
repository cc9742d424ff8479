"""Walls and ribs, as centre lines on the slab."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from limitopt.base.arrays import Floats
from limitopt.base.schema import shown
from limitopt.base.text import place
from limitopt.importers.dxf.faces import Member, pair_faces, single_lines
from limitopt.importers.dxf.junctions import connected
from limitopt.importers.dxf.loops import joined
from limitopt.importers.dxf.shape_log import ShapeLog
from limitopt.importers.dxf.shapes import Precision, Shape, lines_in, noded
from limitopt.importers.meshes.tracing import polylines
from limitopt.model.shapes import SNAP


def _smooth_lines(shapes: list[Shape], precision: Precision) -> list[Floats]:
    """Polylines from corner to corner, however the drawing divides or repeats them."""
    drawn = [line for line in joined(shapes, precision.tolerance) if line.length > 0]
    if not drawn:
        return []
    points, owner = shapely.get_coordinates(noded(drawn, shapes[0]), return_index=True)
    nodes, number = np.unique(points, axis=0, return_inverse=True)
    segments = np.column_stack([number[:-1], number[1:]])[owner[:-1] == owner[1:]]
    lines = polylines(nodes, segments, SNAP * precision.size / 4, round_corners=False)
    return [line for line in lines if np.ptp(line, axis=0).max() > precision.tolerance]


def _on_slab(
    line: shapely.LineString, slab: BaseGeometry, widened: BaseGeometry, tolerance: float
) -> list[shapely.LineString]:
    exact, generous = line.intersection(slab), line.intersection(widened)
    # A line along the edge wanders in and out by rounding, and would be cut to pieces.
    is_along_edge = generous.length - exact.length > 20 * tolerance
    return [p for p in lines_in(generous if is_along_edge else exact) if p.length > 2 * tolerance]


def _middle(line: BaseGeometry) -> str:
    return place(*shapely.get_coordinates(line.interpolate(0.5, normalized=True))[0])


def _warn_of_guesses(members: list[Member], layer: str, tolerance: float, log: ShapeLog) -> None:
    thicknesses = [member.thickness for member in members if member.thickness > tolerance]
    if thicknesses:
        log.warn(
            f"{layer}: parallel lines up to {max(thicknesses):.3g} apart were read as faces, and "
            "replaced by their centre line: if they are separate, lower --max-thickness"
        )
    if close := [member for member in members if member.has_neighbour]:
        log.warn(
            f"{layer}: close parallel lines, as at {_middle(shapely.LineString(close[0].line))}, "
            "were each read: if they are faces, raise --max-thickness or draw the centre line"
        )


def centre_lines(
    shapes: list[Shape],
    slab: BaseGeometry,
    walls: list[Member],
    precision: Precision,
    log: ShapeLog,
) -> list[Member]:
    """The members that the shapes draw. Those that stop at a face of `walls` reach its centre."""
    tolerance = precision.tolerance
    drawn = {shape: shapely.LineString(shape.points) for shape in shapes}
    near = [s for s in shapes if slab.dwithin(drawn[s], precision.max_thickness + tolerance)]
    lines = _smooth_lines(near, precision) if near else []
    members, others = pair_faces(lines, precision.max_thickness, tolerance) if lines else ([], [])
    members += single_lines(others, connected(members, [], tolerance), tolerance)
    edges = [Member(shapely.get_coordinates(ring), 0.0) for ring in lines_in(slab.boundary)]
    members = connected(members, walls + edges, tolerance)

    layer = "layer " + " and ".join(dict.fromkeys(shown(shape.layer) for shape in near))
    _warn_of_guesses(members, layer, tolerance, log)
    widened = slab.buffer(tolerance * 0.9)
    kept = []
    for member in members:
        parts = [line := shapely.LineString(member.line)]
        if not widened.covers(line):
            parts = _on_slab(line, slab, widened, tolerance)
            fate = "was cut back to the outline or an opening" if parts else "is off the slab"
            if parts or member.thickness > tolerance:
                log.warn(f"{layer}: the centre line through {_middle(line)} {fate}")
        for points in map(shapely.get_coordinates, parts):
            ends = precision.chord_ends(points, ~precision.is_on_curve(points))
            kept.append(member._replace(line=points[ends]))

    tree = shapely.STRtree([shapely.LineString(member.line) for member in kept])
    reach = max((member.thickness for member in kept), default=0) + tolerance
    for shape, line in drawn.items():
        if line.length <= tolerance:
            log.drop([shape], "has no length")
        elif line.intersection(widened).length <= 2 * tolerance and not (
            reach > tolerance and len(tree.query(line, "dwithin", reach))
        ):
            log.drop([shape], "off the slab", near=shape.points[0])
    return kept


def warn_of_walls_beside_supports(
    walls: list[Member], supports: list[Shape], precision: Precision, log: ShapeLog
) -> None:
    """An edge's support is often drawn together with the wall that gives it."""
    lines = [shapely.LineString(s.points) for s in supports if s.role in ("simple", "resting")]
    edges, reach = shapely.MultiLineString(lines), precision.max_thickness
    beside = edges.buffer(reach).difference(edges.buffer(2 * precision.tolerance))
    for wall in walls:
        for part in lines_in(shapely.LineString(wall.line).intersection(beside)):
            if part.length > 3 * reach:
                log.warn(
                    f"the wall at {_middle(part)} runs close beside a supported edge, and the "
                    "pair would clamp the slab: keep one of them"
                )
