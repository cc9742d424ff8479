"""Warn of a model whose bays cannot give all the arrangements of a patterned load."""

from collections.abc import Iterator

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from limitopt.base.arrays import Floats
from limitopt.geometry.arranging import mirrors_pattern, numbered_bays
from limitopt.geometry.plan import Plan
from limitopt.geometry.review.findings import Finding
from limitopt.model.shapes import SNAP

# A part of a bay is a span of its own if it has over this share of it.
_LEAST_SPAN = 0.2
# Columns are in one row if they are within this share of the bay's width of it.
_IN_LINE = 0.02


def _finding(label: str, number: int) -> Finding:
    return Finding(
        "divided bay",
        label,
        f"{label} divides bay {number}, but a patterned load is on all of a bay or on none of it, "
        "so its spans are never loaded apart: add a gridline there",
    )


def _divides(line: BaseGeometry, bay: BaseGeometry) -> bool:
    """Return whether the line cuts the bay right across, into spans of some size."""
    # A wall that stops just short of the other side divides the bay all the same.
    reach = _IN_LINE * np.sqrt(bay.area) + SNAP
    parts = shapely.area(shapely.get_parts(bay.difference(line.buffer(reach))))
    return bool((parts > _LEAST_SPAN * bay.area).sum() > 1)


def _column_boxes(plan: Plan) -> dict[str, Floats]:
    """Return the lower left and the upper right corner (2, 2) of each column's footprint."""
    columns = (each for each in plan.features if each.role == "column")
    corners = {each.label: plan.scale.to_unit(each.parts[0]).reshape(-1, 2) for each in columns}
    return {label: np.array([at.min(axis=0), at.max(axis=0)]) for label, at in corners.items()}


def _in_rows(columns: dict[str, Floats], box: Floats) -> Iterator[str]:
    """Yield the columns that stand in a row across the bay, with a span on either side of them."""
    shares = {label: (at - box[0]) / (box[1] - box[0]) for label, at in columns.items()}
    for across, along in [(0, 1), (1, 0)]:
        inner = {
            label: at.mean(axis=0)
            for label, at in shares.items()
            if np.abs(at[:, across] - 0.5).max() < 0.5 - _LEAST_SPAN
            and abs(at[:, along].mean() - 0.5) < 0.5 + _LEAST_SPAN
        }
        for label, at in inner.items():
            row = [other[along] for other in inner.values() if abs(other - at)[across] < _IN_LINE]
            if np.ptp(row) > 0.5:
                yield label


def divided_bays(plan: Plan) -> Iterator[Finding]:
    """Find the walls, and the rows of columns, that run across a bay with a patterned load."""
    if plan.bays is None:
        return
    walls = {
        each.label: shapely.MultiLineString(list(plan.points[plan.segments[each.segments]]))
        for each in plan.supports
        if each.role == "wall" and len(each.segments)
    }
    columns = _column_boxes(plan)
    for number, box in enumerate(plan.bays.boxes[numbered_bays(plan)], 1):
        bay = shapely.box(*box.ravel()).intersection(plan.concrete)
        across = [
            label for label, line in walls.items() if line.intersects(bay) and _divides(line, bay)
        ]
        yield from (_finding(label, number) for label in (*across, *_in_rows(columns, box)))


def mirrored_bays(plan: Plan) -> Iterator[Finding]:
    """Find patterned loads, of any combination, on a slab that has an edge of symmetry."""
    if mirrors_pattern(plan.with_loads(np.ones_like(plan.load_values))):
        yield Finding(
            "mirrored pattern",
            "slab",
            "slab has an edge of symmetry, which mirrors the patterned loads too, so no "
            "arrangement that differs on its two sides is tried, and one may be far worse: model "
            "the whole slab, or give a one-way strip free sides",
        )
