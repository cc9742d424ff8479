"""Warn of supports that make two spans of one bay, which a patterned load takes as a whole."""

from collections.abc import Iterator

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from limitopt.base.arrays import Floats
from limitopt.geometry.arranging import numbered_bays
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


def _column_centres(plan: Plan) -> dict[str, Floats]:
    return {
        each.label: plan.scale.to_unit(each.parts[0]).reshape(-1, 2).mean(axis=0)
        for each in plan.features
        if each.role == "column"
    }


def _in_rows(centres: dict[str, Floats], box: Floats) -> Iterator[str]:
    """Yield the columns that stand between two sides of the bay, on both of its other sides."""
    shares = {label: (at - box[0]) / (box[1] - box[0]) for label, at in centres.items()}
    on_bay = {label: at for label, at in shares.items() if (np.abs(at - 0.5) < 0.6).all()}
    for axis in (0, 1):
        inner = {
            label: at for label, at in on_bay.items() if abs(at[axis] - 0.5) < 0.5 - _LEAST_SPAN
        }
        for label, at in inner.items():
            row = [other[1 - axis] for other in inner.values() if abs(other - at)[axis] < _IN_LINE]
            if np.ptp(row) > 0.5:
                yield label


def divided_bays(plan: Plan) -> Iterator[Finding]:
    """Find the walls, and the rows of columns, that run across a bay with a patterned load."""
    if plan.bays is None:
        return
    walls = {
        each.label: shapely.multilinestrings(plan.points[plan.segments[each.segments]])
        for each in plan.supports
        if each.role == "wall" and len(each.segments)
    }
    centres = _column_centres(plan)
    for number, box in enumerate(plan.bays.boxes[numbered_bays(plan)], 1):
        bay = plan.concrete.intersection(shapely.box(*box.ravel()))
        across = [
            label for label, line in walls.items() if line.intersects(bay) and _divides(line, bay)
        ]
        yield from (_finding(label, number) for label in (*across, *_in_rows(centres, box)))
