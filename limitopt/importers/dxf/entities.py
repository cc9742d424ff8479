"""From ezdxf's entities to shapes in plan."""

import math
from collections.abc import Iterable

import numpy as np
from ezdxf.document import Drawing
from ezdxf.entities.arc import Arc
from ezdxf.entities.circle import Circle
from ezdxf.entities.dxfentity import DXFEntity
from ezdxf.entities.ellipse import Ellipse
from ezdxf.entities.line import Line
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.entities.point import Point
from ezdxf.entities.polyline import DXFVertex, Polyline
from ezdxf.entities.spline import Spline
from ezdxf.math import (
    OCS,
    Matrix44,
    Vec3,
    arc_angle_span_deg,
    ellipse_param_span,
    fit_points_to_cad_cv,
)

from limitopt.base.arrays import Bools, Floats, norm
from limitopt.base.errors import InputError
from limitopt.base.reading import MAX_POINTS, too_many_points
from limitopt.base.schema import LARGEST, shown
from limitopt.importers.dxf.blocks import Placed, decoded, placed_entities
from limitopt.importers.dxf.layers import Layers
from limitopt.importers.dxf.log import ImportLog
from limitopt.importers.dxf.shapes import COARSE_STEP, FINE_STEP, Shape

_MAX_CHORDS = 1_000_000
_MAX_FIT_POINTS = 2000
_ANNOTATION = {"TEXT", "MTEXT", "ATTDEF", "DIMENSION", "LEADER", "MULTILEADER", "MLEADER"}

# Points x + iy in an entity's own plane, which of them are inside arcs, and that plane.
Path = tuple[np.ndarray, Bools, Matrix44]


def _angles(span: float, step: float) -> Floats:
    # Even the flattest arc has enough chords to stay within the tolerance.
    chords = math.ceil(max(abs(span), 64 * FINE_STEP) / step - 1e-9)
    return np.linspace(0, span, chords + 1)


def _plane(entity: DXFEntity, elevation: float) -> Matrix44:
    ocs = OCS(entity.dxf.extrusion)
    return Matrix44.ucs(ocs.ux, ocs.uy, ocs.uz, ocs.uz * elevation)


def _bulged(
    vertices: Iterable[tuple[float, ...]], closed: bool, plane: Matrix44, step: float
) -> Path:
    """A polyline from rows of x, y and the bulge of the side that follows."""
    rows = np.array(list(vertices), dtype=float).reshape(-1, 3)
    if len(rows) > MAX_POINTS or np.abs(4 * np.arctan(rows[:, 2])).sum() > step * _MAX_CHORDS:
        raise too_many_points()
    rows = np.vstack([rows, rows[:1]]) if closed else rows
    ends = rows[:, 0] + 1j * rows[:, 1]
    sides = [ends[:1]]
    for start, end, bulge in zip(ends, ends[1:], rows[:, 2], strict=False):
        if abs(bulge) < 1e-9 or start == end:
            sides.append(np.array([end]))
            continue
        # This form needs no centre, which for a flat arc is too far off to be precise.
        turns = np.expm1(1j * _angles(4 * math.atan(bulge), step))
        sides.append(np.append(start + (end - start) * turns[1:-1] / turns[-1], end))
    is_on_curve = np.concatenate([np.arange(1, len(side) + 1) < len(side) for side in sides])
    return np.concatenate(sides), is_on_curve, plane


def _round(start: float, span: float, plane: Matrix44, step: float) -> Path:
    """Part of the unit circle."""
    points = np.exp(1j * (start + _angles(span, step)))
    is_on_curve = np.ones(len(points), dtype=bool)
    is_on_curve[[0, -1]] = False
    return points, is_on_curve, plane


def _spline(entity: Spline, step: float) -> Path:
    if entity.fit_point_count() > _MAX_FIT_POINTS and not entity.control_point_count():
        raise InputError(f"has a spline over the limit of {_MAX_FIT_POINTS:,} fit points")
    if entity.closed and not entity.control_point_count():  # which ezdxf would leave open
        fit = [Vec3(point) for point in entity.fit_points]
        fit = fit[:-1] if fit[0].isclose(fit[-1]) else fit
        curve = fit_points_to_cad_cv([*fit, fit[0]], [fit[1] - fit[-1]] * 2)
    else:
        curve = entity.construction_tool()
    # BSpline.flattening would also follow the outer knots, which are no part of a periodic curve.
    knots, repeats = np.unique(curve.knots()[curve.degree : curve.count + 1], return_counts=True)
    spans = len(knots) - 1
    chords = 1 if curve.degree == 1 else max(math.ceil(2 * math.pi / step / spans), 16)
    if spans * chords > _MAX_CHORDS:
        raise too_many_points()
    parameters = np.interp(np.arange(spans * chords + 1) / chords, np.arange(spans + 1), knots)
    points = np.array([complex(point.x, point.y) for point in curve.points(parameters)])
    is_on_curve = np.ones(len(points), dtype=bool)
    is_on_curve[::chords] = repeats < curve.degree  # a knot repeated so often may be a corner
    is_on_curve[[0, -1]] = False
    return points, is_on_curve, Matrix44()


def _path(entity: DXFEntity, step: float) -> Path | None:
    """Straight lines and splines in space are seen from above."""
    dxf = entity.dxf
    if isinstance(entity, Point | Line):
        ends = [dxf.location] if isinstance(entity, Point) else [dxf.start, dxf.end]
        return _bulged([(end.x, end.y, 0) for end in ends], False, Matrix44(), step)
    if isinstance(entity, LWPolyline):
        rows = map(tuple, entity.get_points("xyb"))
        return _bulged(rows, entity.closed, _plane(entity, dxf.elevation), step)
    if isinstance(entity, Polyline) and (entity.is_2d_polyline or entity.is_3d_polyline):
        drawn = [v.dxf for v in entity.vertices]
        drawn = [v for v in drawn if not v.flags & DXFVertex.SPLINE_FRAME_CONTROL_POINT]
        plane = _plane(entity, dxf.elevation.z) if entity.is_2d_polyline else Matrix44()
        vertices = [(v.location.x, v.location.y, v.bulge) for v in drawn]
        return _bulged(vertices, entity.is_closed, plane, step)
    if isinstance(entity, Circle):
        plane = Matrix44.scale(abs(dxf.radius)) @ Matrix44.translate(*dxf.center.xyz)
        first, last = (dxf.start_angle, dxf.end_angle) if isinstance(entity, Arc) else (0, 360)
        span = math.radians(arc_angle_span_deg(first, last))
        return _round(math.radians(first), span, plane @ _plane(entity, 0), step)
    if isinstance(entity, Ellipse):
        plane = Matrix44.ucs(dxf.major_axis, entity.minor_axis, dxf.extrusion, dxf.center)
        span = ellipse_param_span(dxf.start_param, dxf.end_param)
        return _round(dxf.start_param, span, plane, step)
    return _spline(entity, step) if isinstance(entity, Spline) else None


def _shape(placed: Placed, role: str) -> Shape | str:
    """The entity's shape, or the reason why it has none."""
    entity, layer, matrix = placed
    # Nothing is matched against a column, and there may be many.
    path = _path(entity, COARSE_STEP if role == "columns" else FINE_STEP)
    if path is None:
        return "this type is not read"
    local, is_on_curve, plane = path
    rows = np.array(list((plane @ matrix).rows()))
    axes, origin = rows[:2, :2], rows[3, :2]
    points = np.column_stack([local.real, local.imag]) @ axes + origin
    if not (np.abs(points) <= LARGEST).all():
        raise InputError(f"layer {shown(layer)} has a coordinate that is not a usable number")
    if np.abs(rows[:2, 2]).max() > 1e-6 * np.abs(axes).max():
        return "not drawn in plan"
    if not len(points) or (not np.ptp(points, axis=0).any() and role != "columns"):
        return "has no length"
    circle = None
    radius = float(norm(axes[0]))
    is_round = np.allclose(axes @ axes.T, radius**2 * np.eye(2), rtol=0, atol=1e-9 * radius**2)
    if entity.dxftype() == "CIRCLE" and is_round:
        circle = origin, radius
    return Shape(layer, entity.dxftype(), role, points, is_on_curve, circle)


def read_shapes(drawing: Drawing, layers: Layers, scale: float, log: ImportLog) -> list[Shape]:
    """The shapes on layers that have a role. Everything else goes into the log as skipped."""
    hidden = {
        decoded(layer.dxf.name).casefold()
        for layer in drawing.layers
        if layer.is_off() or layer.is_frozen()
    }
    shapes = []
    drawn = chords = 0
    for placed in placed_entities(drawing, scale, log):
        layer, kind = placed.layer, placed.entity.dxftype()
        role = layers.role(layer)
        if role is None or kind in _ANNOTATION:
            log.skip(layer, kind, "annotation" if role else "the layer has no role")
            continue
        with np.errstate(all="ignore"):  # what overflows is refused as a coordinate
            shape = _shape(placed, role)
        if isinstance(shape, str):
            log.skip(layer, kind, shape)
            log.warn(f"{kind} on layer {shown(layer)} is left out of the {role}: {shape}")
            continue
        if layer.casefold() in hidden:
            log.warn(f"layer {shown(layer)} is off or frozen, but was read")
        drawn += int((~shape.is_on_curve).sum())
        chords += len(shape.points)
        if drawn > MAX_POINTS or chords > _MAX_CHORDS:
            raise too_many_points()
        shapes.append(shape)
    return shapes
