"""Columns at the crossings of gridlines, and zones over columns."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from limitopt.base.document import METRES
from limitopt.base.quantities import in_si
from limitopt.base.schema import listed, shown
from limitopt.model.gridlines import Names, folded, is_names, read_names
from limitopt.model.labels import label
from limitopt.model.parts import Column, Zone
from limitopt.model.shapes import SNAP, rectangle
from limitopt.model.short_form.given import Given, about, has_area, slab_shape

Places = dict[str, tuple[float, float]]


def _each(names: Names) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else names


def _is_every(name: str) -> bool:
    return folded(name) == "gridlines"


def _crossings(model: Given, names: Names) -> Places:
    """Return the crossings that are named, whether they are on the slab or not."""
    found = Places()
    for name in _each(names):
        if model.gridlines is None:
            raise ValueError(f"names {shown(name)}, but there are no [gridlines]: add them")
        found |= model.gridlines.crossings(name)
    return found


def footprint(column: Column) -> BaseGeometry:
    """Return the area or the point on which a placed column stands. That of a group is empty."""
    if column.at is None:
        return shapely.Polygon(column.outline)
    if column.size is not None:
        return shapely.Polygon(rectangle(column.at, column.size, column.angle))
    centre = shapely.Point(column.at)
    return centre.buffer(column.diameter / 2) if column.diameter else centre


def _on_slab(model: Given) -> Places:
    """Return the crossings that are on the slab."""
    places = _crossings(model, "gridlines")
    if (slab := slab_shape(model)) is None:
        raise ValueError(
            'cannot tell which crossings are on a mesh: name them, as in ["A1:C3", "D1"]'
        )
    metre = METRES[model.units.length]
    reach = max(SNAP * slab.length / 4, in_si(model.snap or 0.0, metre) / metre)
    return {name: at for name, at in places.items() if slab.dwithin(shapely.Point(at), reach)}


def _asked_for(model: Given, column: Column) -> list[tuple[Column, bool]]:
    """Return each column that one entry asks for, and whether its crossing is off the slab."""
    if not is_names(column.at):
        return [(column, False)]
    names, omitted = _each(read_names(column.at)), _crossings(model, column.omit)
    certain = Places()
    for name in names:
        certain |= _on_slab(model) if _is_every(name) else _crossings(model, name)
    asked = [
        (column.replace(name=f"{column.name} {name}".strip(), at=at, omit=()), name not in certain)
        for name, at in _crossings(model, names).items()
        if name not in omitted
    ]
    if not asked:
        raise ValueError("omits every one of its crossings: remove it")
    return asked


def placed_columns(model: Given) -> tuple[tuple[Column, ...], tuple[Column, ...]]:
    """Return the columns that stand, and those at "gridlines" that miss the slab.

    A column whose crossing is off the slab stands if its footprint bears on the slab, unless
    another column has been given in its place.
    """
    entries = {}
    for index, column in enumerate(model.columns):
        with about(name := label("column", index, column)):
            entries[name] = _asked_for(model, column)
    every = [each for entry in entries.values() for each in entry]
    if not any(is_off for _, is_off in every):
        return tuple(column for column, _ in every), ()
    slab = slab_shape(model)
    assert slab is not None  # a crossing was found to be off it
    taken = shapely.union_all([footprint(column) for column, is_off in every if not is_off])

    def has_room(column: Column) -> bool:
        shape = footprint(column)
        return has_area(shape & slab, shape) and not shape.intersects(taken)

    standing, missing = list[Column](), list[Column]()
    for name, entry in entries.items():
        count = len(standing)
        for column, is_off in entry:
            (missing if is_off and not has_room(column) else standing).append(column)
        if len(standing) == count:
            raise ValueError(f"{name} has no crossing of the gridlines on the slab: check them")
    return tuple(standing), tuple(missing)


def _centre(column: Column) -> tuple[float, float]:
    if column.group is not None:
        raise ValueError("is over a column that is a group: give the zone a shape of its own")
    return column.at or shapely.Polygon(column.outline).centroid.coords[0][:2]  # type: ignore[return-value]


def _centres(
    model: Given, columns: tuple[Column, ...], name: str
) -> list[tuple[str, tuple[float, float]]]:
    """A column's own name comes before that of a crossing."""
    word = folded(name)
    named = [
        (each.name or f"column {number}", _centre(each))
        for number, each in enumerate(columns, 1)
        if word in ("columns", folded(each.name))
    ]
    if named:
        return named
    if word == "columns":
        raise ValueError("is over the columns, but there are none: add [[columns]]")
    if model.gridlines is None:
        known = listed(each.name for each in columns if each.name)
        raise ValueError(
            f'is over the unknown column {shown(name)}: give "columns", or one of {known}'
        )
    places = _crossings(model, name)
    if not _is_every(name):
        return list(places.items())
    wanted = {*_on_slab(model).values(), *(column.at for column in columns)}
    if not (found := [(crossing, at) for crossing, at in places.items() if at in wanted]):
        raise ValueError("has no crossing of the gridlines on the slab: check them")
    return found


def placed_zones(model: Given, columns: tuple[Column, ...]) -> list[tuple[str, Zone]]:
    """Each zone with a shape of its own, after the label of the one that the user gave."""
    zones = []
    for index, zone in enumerate(model.zones):
        given = label("zone", index, zone)
        if zone.over is None or zone.size is None:
            zones.append((given, zone))
            continue
        with about(given):
            places = [each for name in _each(zone.over) for each in _centres(model, columns, name)]
            # A place that is named twice gets one zone, or its steel would be added twice.
            for at, name in {at: name for name, at in places}.items():
                x, y = np.add(at, zone.offset or 0.0)
                keys = {
                    "name": f"{zone.name or 'over'} {name}",
                    "outline": rectangle((x, y), zone.size),
                }
                zones.append((given, zone.replace(over=None, size=None, offset=None, **keys)))
    return zones
