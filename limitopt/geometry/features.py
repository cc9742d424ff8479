"""Express each item of a model as plain polylines, in the model's coordinates."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from limitopt.base.arrays import Floats, norm, turn_right
from limitopt.base.errors import InputError
from limitopt.base.limits import MAX_TRIANGLES, too_many_triangles
from limitopt.base.schema import Item
from limitopt.model import Circle, Column, Load, Model
from limitopt.model.model import label
from limitopt.model.shapes import SNAP, Region, corners

# With this many sides a round slab's load is within about 0.1% of the true circle's.
SLAB_CIRCLE_SIDES = 96
LEAST_CIRCLE_SIDES = 16

Role = Literal["slab", "opening", "column", "wall", "rib", "zone", "load", "soil", "band"]


@dataclass(frozen=True, eq=False)
class Feature:
    """Holds an area, a polyline or a point. An area's rings are unclosed, the outer one first."""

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


def _band(load: Load, feature: Feature, slab: Feature) -> list[Feature]:
    """Return the strip between the two points of a varying pressure, if it cuts the load's area."""
    if load.between is None:
        return []
    start, end = np.array(load.between)
    along = (end - start) / norm(end - start)
    axes = np.array([along, turn_right(along)])
    outline = (slab.parts[0] - start) @ axes.T
    own = ((feature.parts or slab.parts)[0] - start) @ along
    size, length = np.ptp(outline, axis=0).max(), float(norm(end - start))
    low, high = outline.min(axis=0) - size, outline.max(axis=0) + size
    first, last = max(own.min(), outline[:, 0].min()), min(own.max(), outline[:, 0].max())
    if first >= length or last <= 0:
        raise InputError(
            f"{feature.label} is zero all over the slab, since none of its area lies between "
            "the points of 'between': move them"
        )
    cuts = first < -SNAP * size / 2, last > length + SNAP * size / 2
    if not any(cuts):
        return []
    near, far = np.where(cuts, [0.0, length], [low[0], high[0]])
    box = np.array([[near, low[1]], [far, low[1]], [far, high[1]], [near, high[1]]])
    return [Feature("band", feature.index, feature.label, "area", (start + box @ axes,))]


def features_of(model: Model) -> list[Feature]:
    """Return the features of a model that has no mesh file, with the slab first.

    The order matters in snapping, where earlier features stay where they are.
    """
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

    roles: list[Role] = ["opening", "wall", "rib", "column", "zone", "soil", "load"]
    features, points = [feature("slab", 0, slab)], 0
    for role in roles:
        for index, item in enumerate(model.items_of(role)):
            features.append(feature(role, index, item))
            # A circle is one point in the file, but may be a thousand here.
            points += sum(map(len, features[-1].parts))
            if points > MAX_TRIANGLES:
                raise too_many_triangles()
    loads = zip(model.loads, [each for each in features if each.role == "load"], strict=True)
    return features + [band for load, own in loads for band in _band(load, own, features[0])]
