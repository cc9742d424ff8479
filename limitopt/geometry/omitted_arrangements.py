"""Find why a model's bays may not give all the ways in which its spans can be loaded."""

from collections.abc import Iterator
from itertools import product
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from limitopt.base.arrays import Floats
from limitopt.geometry.arranging import numbered_bays, patterned_bays
from limitopt.geometry.bays import Bays, shaped_loads, stands_on
from limitopt.geometry.plan import Plan
from limitopt.model.parts import Edge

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


def _support_shapes(plan: Plan) -> dict[str, BaseGeometry]:
    """Return the line of each wall and rib, and the centre of each column."""
    shapes: dict[str, BaseGeometry] = {}
    for each in plan.features:
        if each.role in ("wall", "rib", "column") and each.parts:
            points = plan.scale.to_unit(each.parts[0]).reshape(-1, 2)
            is_line = each.role != "column"
            shapes[each.label] = (
                shapely.LineString(points) if is_line else shapely.Point(points.mean(axis=0))
            )
    return shapes


def _clear_of_sides(plan: Plan, box: Floats) -> Floats:
    """Return the corners of the part of a bay in which a support does not hold one of its sides."""
    given = plan.model.gridlines
    assert given is not None, "bays lie between gridlines"
    inner, loads = box.copy(), shaped_loads(plan.model, plan.scale, plan.features)
    for (axis, lines), (end, sign) in product(enumerate([given.x, given.y]), [(0, 1), (1, -1)]):
        side, inwards = box[end, axis], sign * (box[1, axis] - box[0, axis])
        at = (np.array(lines, dtype=float) - plan.scale.centre[axis]) / plan.scale.length
        # A rim beyond a gridline is part of this bay only if it has no load of its own.
        shares = (at - side) / inwards
        is_rim = ((shares > _AT_LOADED_SIDE) & (shares < _AT_SIDE)).any()
        margin = side + inwards * np.array([_AT_SIDE, 0.0])
        is_loaded = not is_rim and any(stands_on(*load, axis, margin) for load in loads)
        inner[end, axis] += inwards * (_AT_LOADED_SIDE if is_loaded else _AT_SIDE)
    return inner


def _in_rows(columns: dict[str, Floats], box: Floats, inner: Floats) -> Iterator[str]:
    """Yield the columns that stand on two opposite sides of the bay, clear of its corners."""
    for across, along in [(0, 1), (1, 0)]:
        shares = {
            label: (at[along] - box[0, along]) / (box[1, along] - box[0, along])
            for label, at in columns.items()
            if inner[0, across] < at[across] < inner[1, across]
        }
        ends = [
            [label for label, at in shares.items() if abs(at - end) < _BESIDE] for end in (0, 1)
        ]
        if all(ends):
            yield from ends[0] + ends[1]


def _dividing(plan: Plan, bays: Bays) -> Iterator[tuple[str, int]]:
    shapes = _support_shapes(plan)
    sizes = {
        each.label: np.ptp(plan.scale.to_unit(each.parts[0]).reshape(-1, 2), axis=0)
        for each in plan.features
        if each.role == "column"
    }
    for number, box in enumerate(bays.boxes[numbered_bays(plan)], 1):
        inner = _clear_of_sides(plan, box)
        within = shapely.box(*inner.ravel())
        yield from ((label, number) for label, shape in shapes.items() if shape.intersects(within))
        # A blade column that runs along much of a side is a wall there, and makes no row.
        small = [label for label, size in sizes.items() if (size < (box[1] - box[0]) / 2).all()]
        columns = {label: shapely.get_coordinates(shapes[label])[0] for label in small}
        yield from ((label, number) for label in _in_rows(columns, box, inner))


def dividing_supports(plan: Plan) -> dict[str, int]:
    """Return each wall, rib or column that makes spans in a loaded bay, and that bay."""
    if plan.bays is None:
        return {}
    if plan.bays not in _DIVIDING:
        _DIVIDING[plan.bays] = dict(_dividing(plan, plan.bays))
    return _DIVIDING[plan.bays]


def omits_arrangements(plan: Plan) -> bool:
    """Return whether the patterned loads could stand on the spans in a way that no bays give."""
    return len(patterned_bays(plan)) > 0 and (is_mirrored(plan) or bool(dividing_supports(plan)))


def arrangements_in_reach(plan: Plan) -> str:
    """Return the words for the arrangements that are left, if the model omits some."""
    return "symmetric arrangements" if is_mirrored(plan) else "arrangements of whole bays"
