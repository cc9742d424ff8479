"""Find why a model's bays may not give all the ways in which its spans can be loaded."""

from collections.abc import Iterator
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from limitopt.base.arrays import Floats
from limitopt.geometry.arranging import numbered_bays, patterned_bays
from limitopt.geometry.bays import Bays
from limitopt.geometry.plan import Plan
from limitopt.model.parts import Edge

# A part of a bay is a span of its own if it has over this share of it, which no rim has.
_LEAST_SPAN = 0.07
# A wall that stops short of a side by this share of the bay's size divides it all the same.
_NEARLY_ACROSS = 0.02
# A column this share of a bay's width beyond its side still holds that side.
_BESIDE = 0.2

_DIVIDING: WeakKeyDictionary[Bays, dict[str, int]] = WeakKeyDictionary()


def is_mirrored(plan: Plan) -> bool:
    """Return whether the slab has bays and an edge of symmetry, which mirrors their loads too."""
    edges = [item.edges for item in (plan.model.slab, *plan.model.openings)]
    sides = [side for each in edges for side in (each if isinstance(each, tuple) else [each])]
    return plan.bays is not None and any(
        isinstance(s, Edge) and s.kind == "symmetry" for s in sides
    )


def _divides(line: BaseGeometry, bay: BaseGeometry) -> bool:
    """Return whether the line cuts the bay right across, into spans of some size."""
    reach = _NEARLY_ACROSS * np.sqrt(bay.area)
    parts = shapely.get_parts(bay.difference(line.buffer(reach)))
    areas = shapely.area(shapely.intersection(shapely.buffer(parts, reach), bay))
    pieces = shapely.area(shapely.get_parts(bay))
    return bool((areas > _LEAST_SPAN * bay.area).sum() > (pieces > _LEAST_SPAN * bay.area).sum())


def _column_boxes(plan: Plan) -> dict[str, Floats]:
    """Return the lower left and the upper right corner (2, 2) of each column's footprint."""
    columns = (each for each in plan.features if each.role == "column")
    corners = {each.label: plan.scale.to_unit(each.parts[0]).reshape(-1, 2) for each in columns}
    return {label: np.array([at.min(axis=0), at.max(axis=0)]) for label, at in corners.items()}


def _in_rows(columns: dict[str, Floats], box: Floats) -> Iterator[str]:
    """Yield the columns that stand in a row across the bay, with a span on either side of them."""
    shares = {label: (at - box[0]) / (box[1] - box[0]) for label, at in columns.items()}
    for across, along in [(0, 1), (1, 0)]:
        row = {
            label: at[:, along].mean()
            for label, at in shares.items()
            if np.abs(at[:, across] - 0.5).max() < 0.5 - _LEAST_SPAN
            and abs(at[:, along].mean() - 0.5) < 0.5 + _BESIDE
        }
        if row and np.ptp(list(row.values())) > 0.5:
            yield from row


def _dividing(plan: Plan, bays: Bays) -> Iterator[tuple[str, int]]:
    walls = {
        each.label: shapely.MultiLineString(list(plan.points[plan.segments[each.segments]]))
        for each in plan.supports
        if each.role == "wall" and len(each.segments)
    }
    columns = _column_boxes(plan)
    for number, box in enumerate(bays.boxes[numbered_bays(plan)], 1):
        bay = shapely.box(*box.ravel()).intersection(plan.concrete)
        across = (
            name for name, line in walls.items() if line.intersects(bay) and _divides(line, bay)
        )
        yield from ((label, number) for label in (*across, *_in_rows(columns, box)))


def dividing_supports(plan: Plan) -> dict[str, int]:
    """Return each wall, or column of a row, that cuts a loaded bay, with that bay's number."""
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
