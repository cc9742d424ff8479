"""What the expansion reads of a model, and the shapes of its items."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Protocol

import shapely
from shapely.geometry.base import BaseGeometry

from limitopt.base.document import Units
from limitopt.model.gridlines import Gridlines
from limitopt.model.labels import label
from limitopt.model.loads import Load
from limitopt.model.parts import Column, Opening, Slab, Zone
from limitopt.model.section import Concrete, Section
from limitopt.model.shapes import SNAP, Region


class Given(Protocol):
    """A `Model`, which imports this package and so cannot be named here."""

    units: Units
    snap: float | str | None
    concrete: Concrete | None
    gridlines: Gridlines | None
    slab: Slab
    openings: tuple[Opening, ...]
    zones: tuple[Zone, ...]
    columns: tuple[Column, ...]
    loads: tuple[Load, ...]


@contextmanager
def about(name: str) -> Iterator[None]:
    """Put an item's name in front of an error."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name} {error}") from None


def sections_of(model: Given) -> Iterator[tuple[str, list[Section]]]:
    """Yield the label of the slab and of each zone, with each set of bars that it was given."""
    zones = [(label("zone", index, zone), zone.capacity) for index, zone in enumerate(model.zones)]
    for name, capacity in [("slab", model.slab.capacity), *zones]:
        strengths = [layer.strength for layer in capacity.layers()] if capacity else []
        yield name, [part for each in strengths if isinstance(each, Section) for part in each.parts]


def shape_of(item: Region) -> BaseGeometry | None:
    """None if only a mesh file knows it. A circle is good for telling what overlaps, no more."""
    if item.circle is not None:
        shape = shapely.Point(item.circle.centre).buffer(item.circle.radius, quad_segs=64)
    elif item.outline is not None:
        shape = shapely.Polygon(item.outline)
    else:
        return None
    holes = [shapely.Polygon(each).buffer(0) for each in getattr(item, "holes", ())]
    return shape.buffer(0).difference(shapely.union_all(holes)) if holes else shape.buffer(0)


def slab_shape(model: Given, *, with_covers: bool = False) -> BaseGeometry | None:
    """The outline less the openings; or less only those that are not loaded."""
    shape = shape_of(model.slab)
    holes = [shape_of(each) for each in model.openings if not (with_covers and each.loaded)]
    return shape.difference(shapely.union_all(holes)) if shape and holes else shape


def has_area(part: BaseGeometry, whole: BaseGeometry) -> bool:
    """More than rounding leaves where two shapes meet."""
    return part.area > SNAP * whole.area


def polygons(shape: BaseGeometry, whole: BaseGeometry) -> list[shapely.Polygon]:
    """Return the parts of a shape that was cut from `whole`, without lines and slivers."""
    return [part for part in shapely.get_parts(shape) if has_area(part, whole)]


def place_of(polygon: Any) -> dict[str, Any]:
    """Return the keys that place an item on a polygon."""
    return {
        "circle": None,
        "outline": polygon.exterior.coords[:-1],
        "holes": [ring.coords[:-1] for ring in polygon.interiors],
    }


def cannot_cut(other: str) -> ValueError:
    return ValueError(
        f"depends on where it overlaps {other}, which a group or part of a circle does not tell: "
        "give both an 'outline'"
    )
