"""Find why a model's bays may not give all the ways in which its spans can be loaded."""

from collections.abc import Iterator
from itertools import product
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from limitopt.base.arrays import Floats
from limitopt.base.document import METRES
from limitopt.geometry.arranging import numbered_bays, patterned_bays
from limitopt.geometry.bays import RIM_METRES, Bays, shaped_loads, stands_on
from limitopt.geometry.plan import Plan
from limitopt.model.parts import Edge
from limitopt.model.shapes import SNAP

# A support holds a bay's side if it is within this share of the bay's width of it; or within the
# second share, if a patterned load of its own stands that near the side.
_AT_SIDE, _AT_LOADED_SIDE = 0.07, 0.005
# Supports on two opposite sides make a row across the bay if they are this near them.
_BESIDE = 0.2

_DIVIDING: WeakKeyDictionary[Bays, dict[str, int]] = WeakKeyDictionary()


def is_mirrored(plan: Plan) -> bool:
    """Return whether the slab has bays and an edge of symmetry, which mirrors their loads too."""
    edges = [item.edges for item in (plan.model.slab, *plan.model.openings)]
    sides = [side for each in edges for side in (each if isinstance(each, tuple) else [each])]
    return plan.bays is not None and any(
        isinstance(s, Edge) and s.kind == "symmetry" for s in sides
    )


def _held_lines(plan: Plan) -> dict[str, BaseGeometry]:
    """Return the line of each supported edge and each wall."""
    return {
        each.label: shapely.MultiLineString(list(plan.points[plan.segments[each.segments]]))
        for each in plan.supports
        if each.has_line_reaction
    }


def _support_shapes(plan: Plan) -> dict[str, BaseGeometry]:
    """Return each support that may have slab on both sides: its line, its rim or its centre."""
    outline = shapely.LinearRing(plan.scale.to_unit(plan.features[0].parts[0])).buffer(10 * SNAP)
    shapes = {name: line for name, line in _held_lines(plan).items() if not outline.covers(line)}
    for each in plan.features:
        if each.role in ("rib", "column", "soil") and each.parts:
            points = plan.scale.to_unit(each.parts[0]).reshape(-1, 2)
            if each.role == "column":
                shapes[each.label] = shapely.Point(points.mean(axis=0))
            else:
                line = shapely.LinearRing if each.role == "soil" else shapely.LineString
                shapes[each.label] = line(points).difference(outline)
    return shapes


def _spots(plan: Plan, size: Floats) -> list[tuple[str, Floats]]:
    """Return where the support along a side starts or stops: at columns, and at ends of lines."""
    lines, spots = _held_lines(plan), []
    for end in shapely.get_parts(shapely.union_all(list(lines.values())).boundary if lines else []):
        label = min(lines, key=lambda name: lines[name].distance(end))
        spots.append((label, shapely.get_coordinates(end)[0]))
    for each in plan.features:
        points = plan.scale.to_unit(each.parts[0]).reshape(-1, 2) if each.role == "column" else None
        # A blade column that runs along most of a side holds all of it.
        if points is not None and (np.ptp(points, axis=0) < size / 2).all():
            spots.append((each.label, points.mean(axis=0)))
    return spots


def _clear_of_sides(plan: Plan, box: Floats) -> Floats:
    """Return the corners of the part of a bay in which a support does not hold one of its sides."""
    given = plan.model.gridlines
    assert given is not None, "bays lie between gridlines"
    widest = 1.1 * RIM_METRES / METRES[plan.model.units.length] / plan.scale.length
    inner, loads = box.copy(), shaped_loads(plan.model, plan.scale, plan.features)
    for (axis, lines), (end, sign) in product(enumerate([given.x, given.y]), [(0, 1), (1, -1)]):
        side, inwards = box[end, axis], sign * (box[1, axis] - box[0, axis])
        at = (np.array(lines, dtype=float) - plan.scale.centre[axis]) / plan.scale.length
        # A rim beyond a gridline is part of this bay only if it has no load of its own.
        shares, near = (at - side) / inwards, min(_AT_SIDE, widest / abs(inwards))
        is_rim = ((shares > _AT_LOADED_SIDE) & (shares < near)).any()
        margin = side + inwards * np.array([near, 0.0])
        is_loaded = not is_rim and any(stands_on(*load, axis, margin) for load in loads)
        inner[end, axis] += inwards * (min(_AT_LOADED_SIDE, near) if is_loaded else near)
    return inner


def _in_rows(spots: list[tuple[str, Floats]], box: Floats, inner: Floats) -> Iterator[str]:
    """Yield the supports that start or stop on opposite sides of a bay, clear of its corners."""
    for across, along in [(0, 1), (1, 0)]:
        shares = [
            (label, (at[along] - box[0, along]) / (box[1, along] - box[0, along]))
            for label, at in spots
            if inner[0, across] < at[across] < inner[1, across]
        ]
        ends = [[label for label, at in shares if abs(at - end) < _BESIDE] for end in (0, 1)]
        if all(ends):
            yield from ends[0] + ends[1]


def _dividing(plan: Plan, bays: Bays) -> Iterator[tuple[str, int]]:
    shapes, boxes = _support_shapes(plan), bays.boxes[numbered_bays(plan)]
    spots = _spots(plan, np.ptp(boxes, axis=1).max(axis=0, initial=0.0))
    for number, box in enumerate(boxes, 1):
        inner = _clear_of_sides(plan, box)
        within = shapely.box(*inner.ravel())
        yield from ((label, number) for label, shape in shapes.items() if shape.intersects(within))
        yield from ((label, number) for label in _in_rows(spots, box, inner))


def dividing_supports(plan: Plan) -> dict[str, int]:
    """Return each support or rib that makes spans in a loaded bay, and that bay."""
    if plan.bays is None:
        return {}
    if plan.bays not in _DIVIDING:
        _DIVIDING[plan.bays] = dict(_dividing(plan, plan.bays))
    return _DIVIDING[plan.bays]


def omits_arrangements(plan: Plan) -> bool:
    """Return whether the patterned loads could stand on the spans in a way that no bays give."""
    return len(patterned_bays(plan)) > 0 and (is_mirrored(plan) or bool(dividing_supports(plan)))


def arrangements_in_reach(plan: Plan) -> str:
    """Return a phrase for the arrangements that the model can give, if it omits some."""
    return "symmetric arrangements" if is_mirrored(plan) else "arrangements of whole bays"
