"""Outlines, circles and lines."""

import math
import re
from typing import Annotated, Self

import numpy as np
import shapely
from pydantic import AfterValidator, model_validator

from limitopt.base.arrays import Floats, norm
from limitopt.base.schema import Count, Item
from limitopt.base.text import place
from limitopt.model.measures import Distance, Point, has_units

# Points closer than this share of the slab's size are one point.
SNAP = 1e-6
MAX_CIRCLE_SIDES = 1024

Points = tuple[Point, ...]


class Circle(Item):
    """Solved as a regular polygon; `sides` overrides the number that limitopt chooses."""

    centre: Point = (0.0, 0.0)
    radius: Distance
    sides: Count | None = None

    @model_validator(mode="after")
    def _has_usable_sides(self) -> Self:
        if self.sides is not None and not 3 <= self.sides <= MAX_CIRCLE_SIDES:
            raise ValueError(f"needs 3 to {MAX_CIRCLE_SIDES} sides, not {self.sides}")
        return self

    def polygon(self, sides: int, *, same_area: bool) -> Floats:
        """Corners on the circle, or just outside it so that the area is the circle's."""
        step = 2 * math.pi / sides
        radius = self.radius * (math.sqrt(step / math.sin(step)) if same_area else 1.0)
        angles = step * np.arange(sides)
        return np.asarray(self.centre + radius * np.column_stack([np.cos(angles), np.sin(angles)]))


def corners(outline: Points) -> Floats:
    """The outline's points without a repeated closing point: one for each side."""
    points = np.array(outline, dtype=float).reshape(-1, 2)
    if len(points) > 1 and norm(points[0] - points[-1]) <= SNAP * np.ptp(points, axis=0).max():
        return points[:-1]
    return points


def check_outline(outline: Points) -> None:
    if has_units(outline):
        return
    points = corners(outline)
    if len(points) < 3:
        raise ValueError(f"has {len(points)} different points: an outline needs at least 3")
    origin, size = points[0], np.ptp(points, axis=0).max()
    # Near repeats are dropped first: they are snapped later, and could pass for a crossing here.
    distinct = points[norm(points - np.roll(points, 1, axis=0)) > SNAP * size] - origin
    if len(distinct) < 3 or shapely.multipoints(distinct).convex_hull.area <= SNAP * size**2:
        raise ValueError("has no area: its points lie on one line")
    fault = re.search(r"\[(\S+) (\S+)\]", str(shapely.is_valid_reason(shapely.Polygon(distinct))))
    if fault:
        near = place(float(fault[1]) + origin[0], float(fault[2]) + origin[1])
        raise ValueError(f"crosses itself near {near}: list its points in order around the edge")


def rectangle(centre: Point, size: Point, angle: float = 0.0) -> list[list[float]]:
    """Its corners, anticlockwise, without the noise of arithmetic."""
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    half = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * size / 2
    points = centre + half @ np.array([[cos, sin], [-sin, cos]])
    digits = 11 - math.floor(math.log10(max(size)))
    return [[round(x, digits) + 0.0 for x in point] for point in points.tolist()]


def _has_length(line: Points) -> Points:
    if len(set(line)) < 2:
        raise ValueError("needs at least 2 different points, as in [[0, 0], [4, 0]]")
    return line


Line = Annotated[Points, AfterValidator(_has_length)]


def check_one_of(item: Item, *keys: str, required: bool = True) -> None:
    given = [key for key in keys if getattr(item, key) is not None]
    if len(given) > 1:
        raise ValueError(f"has both '{given[0]}' and '{given[1]}': keep one")
    if required and not given:
        raise ValueError("needs " + " or ".join(f"'{key}'" for key in keys))


class Region(Item):
    """Something that covers a polygon or a circle."""

    outline: Points | None = None
    circle: Circle | None = None

    @model_validator(mode="after")
    def _outline_is_simple(self) -> Self:
        if self.outline is not None:
            check_outline(self.outline)
        return self


class Patch(Region):
    """A region that may have holes, or be a named group of the user's mesh."""

    holes: tuple[Points, ...] = ()
    group: str | None = None

    @model_validator(mode="after")
    def _holes_are_simple(self) -> Self:
        if self.holes and self.outline is None and self.circle is None:
            raise ValueError("has 'holes' but no 'outline' or 'circle' around them")
        for index, hole in enumerate(self.holes, 1):
            try:
                check_outline(hole)
            except ValueError as error:
                raise ValueError(f"hole {index} {error}") from None
        return self
