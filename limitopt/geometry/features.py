"""Each item of a model as plain polylines, in the model's coordinates."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from limitopt.base.arrays import Floats
from limitopt.base.limits import MAX_TRIANGLES, too_many_triangles
from limitopt.base.schema import Item
from limitopt.model import Circle, Column, Model
from limitopt.model.shapes import Region, corners
from limitopt.model.whole import label

# With this many sides a round slab's load is within about 0.1% of the true circle's.
SLAB_CIRCLE_SIDES = 96
LEAST_CIRCLE_SIDES = 16

Role = Literal["slab", "opening", "column", "wall", "rib", "zone", "load"]


@dataclass(frozen=True, eq=False)
class Feature:
    """An area (rings, the outer one first, without closing points), a polyline or a point."""

    role: Role
    index: int
    label: str
    kind: Literal["area", "line", "point", "everywhere"]
    parts: tuple[Floats, ...]
    is_circle: bool = False


def _circle(circle: Circle, slab: Circle | None, slab_size: float) -> Floats:
    if slab is not None and (circle.centre, circle.radius) == (slab.centre, slab.radius):
        return circle.polygon(circle.sides or slab.sides or SLAB_CIRCLE_SIDES, same_area=False)
    # The same distance from polygon to circle as for a round slab of this size.
    sides = 8 * math.ceil(SLAB_CIRCLE_SIDES * math.sqrt(2 * circle.radius / slab_size) / 8)
    sides = min(max(sides, LEAST_CIRCLE_SIDES), SLAB_CIRCLE_SIDES)
    return circle.polygon(circle.sides or sides, same_area=True)


def _footprint(column: Column) -> Region | None:
    if column.outline is not None:
        return Region(outline=column.outline)
    if column.at is not None and column.diameter is not None:
        return Region(circle=Circle(centre=column.at, radius=column.diameter / 2))
    if column.size is None:
        return None
    cos, sin = math.cos(math.radians(column.angle)), math.sin(math.radians(column.angle))
    box = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * np.array(column.size) / 2
    points = np.array(column.at) + box @ np.array([[cos, sin], [-sin, cos]])
    return Region.model_construct(outline=tuple(map(tuple, points)))


def features_of(model: Model) -> list[Feature]:
    """The slab first. In snapping, earlier features stay where they are. The model has no mesh."""
    slab = model.slab
    size = 2 * slab.circle.radius if slab.circle else np.ptp(corners(slab.outline or ()), 0).max()

    def feature(role: Role, index: int, item: Item) -> Feature:
        name = "slab" if role == "slab" else label(role, index, item)
        region = _footprint(item) if isinstance(item, Column) else item
        if isinstance(region, Region) and (region.outline or region.circle):
            circle = region.circle
            ring = _circle(circle, slab.circle, size) if circle else corners(region.outline or ())
            holes = map(corners, getattr(region, "holes", ()))
            return Feature(role, index, name, "area", (ring, *holes), circle is not None)
        if line := getattr(item, "line", None):
            return Feature(role, index, name, "line", (np.array(line),))
        if point := getattr(item, "at", None):
            return Feature(role, index, name, "point", (np.array([point]),))
        return Feature(role, index, name, "everywhere", ())

    roles: list[Role] = ["opening", "wall", "rib", "column", "zone", "load"]
    features, points = [feature("slab", 0, slab)], 0
    for role in roles:
        for index, item in enumerate(getattr(model, f"{role}s")):
            features.append(feature(role, index, item))
            # A circle is one point in the file, but may be a thousand here.
            points += sum(map(len, features[-1].parts))
            if points > MAX_TRIANGLES:
                raise too_many_triangles()
    return features
