"""Self-weight, and loads that are given by their whole force."""

import math
from collections.abc import Sequence
from typing import Any

import shapely

from limitopt.base.document import METRES
from limitopt.model.labels import label
from limitopt.model.loads import Load
from limitopt.model.parts import Zone
from limitopt.model.section import Concrete
from limitopt.model.shapes import Region, rectangle
from limitopt.model.short_form.given import (
    Given,
    about,
    cannot_cut,
    has_area,
    place_of,
    polygons,
    shape_of,
    slab_shape,
)
from limitopt.model.short_form.zones import thickness_of

_PLACE = ("outline", "circle", "holes", "group")


def _extent(load: Load) -> float:
    if load.size is not None:
        return math.prod(load.size)
    if load.line is not None:
        return shapely.LineString(load.line).length
    if load.circle is not None and not load.holes:
        return math.pi * load.circle.radius**2
    shape = shape_of(load)
    if shape is not None and not shape.area:
        raise ValueError("has no area left between its holes")
    return 1.0 if shape is None else shape.area


def spread(load: Load) -> Load:
    """With an outline in place of its size, and a value in place of its force."""
    if load.force is not None:
        load = load.replace(force=None, value=float(f"{load.force / _extent(load):.14g}"))
    if load.at is None or load.size is None:
        return load
    outline = rectangle(load.at, load.size, load.angle or 0.0)
    return load.replace(at=None, size=None, angle=None, outline=outline)


def _uncovered(item: Region, covers: Sequence[tuple[str, Region]]) -> list[dict[str, Any]]:
    """The keys that place a load on what the covers leave of an item."""
    shape, cut = shape_of(item), []
    for name, cover in covers:
        other = shape_of(cover)
        if shape is None or other is None:
            raise cannot_cut(name)
        if shape.intersects(other) and has_area(shape & other, shape):
            if item.circle or cover.circle:
                raise cannot_cut(name)
            cut.append(other)
    if shape is not None and cut:
        return [place_of(part) for part in polygons(shape - shapely.union_all(cut), shape)]
    return [{key: getattr(item, key) for key in _PLACE} if isinstance(item, Zone) else {}]


def _self_weight(load: Load, model: Given, zones: Sequence[tuple[str, Zone]]) -> list[Load]:
    """That of the slab's thickness everywhere, and then what each zone's thickness changes."""
    concrete, metre = model.concrete or Concrete(), METRES[model.units.length]
    usual = thickness_of(concrete, model.units)
    if usual is None or concrete.unit_weight is None:
        raise ValueError("is the self-weight: give 'thickness' and 'unit_weight' in [concrete]")
    name, weight, slab = load.name or "self-weight", concrete.unit_weight, slab_shape(model)
    # A cover passes on the loads that stand on it, but is not made of the slab's concrete.
    covers: list[tuple[str, Region]] = [
        (label("opening", index, each), each)
        for index, each in enumerate(model.openings)
        if each.loaded
    ]
    thick = [(given, zone) for given, zone in zones if zone.thickness is not None]
    parts = [(name, usual, keys) for keys in _uncovered(model.slab, covers)]
    for index, (given, zone) in enumerate(thick):
        if more := (thickness_of(zone, model.units) or usual) - usual:
            places = _uncovered(zone, [*thick[index + 1 :], *covers])
            parts += [(f"{name}, {zone.name or given}", more, keys) for keys in places]
    loads = [
        load.replace(name=text, kind="area", value=float(f"{weight * depth / metre:.12g}"), **keys)
        for text, depth, keys in parts
    ]
    return [
        each
        for each in loads
        if not (slab and (shape := shape_of(each))) or has_area(shape & slab, shape)
    ]


def long_loads(model: Given, zones: Sequence[tuple[str, Zone]]) -> tuple[Load, ...]:
    """Each load keeps its number: the weight of thicker zones comes last."""
    loads, more = [], []
    for index, load in enumerate(model.loads):
        with about(label("load", index, load)):
            parts = (
                _self_weight(load, model, zones) if load.kind == "self-weight" else [spread(load)]
            )
        loads += parts[:1]
        more += parts[1:]
    return (*loads, *more)
