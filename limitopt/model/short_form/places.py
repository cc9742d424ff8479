"""Columns at the crossings of gridlines, and zones over columns."""

import numpy as np
import shapely

from limitopt.base.document import METRES
from limitopt.base.quantities import in_si
from limitopt.base.schema import listed, shown
from limitopt.model.gridlines import Names, folded, is_names, read_names
from limitopt.model.labels import label
from limitopt.model.parts import Column, Zone
from limitopt.model.shapes import SNAP, rectangle
from limitopt.model.short_form.given import Given, about, slab_shape

Places = dict[str, tuple[float, float]]


def _each(names: Names) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else names


def _on_slab(model: Given, places: Places) -> Places:
    if (slab := slab_shape(model)) is None:
        raise ValueError(
            'cannot tell which crossings are on a mesh: name them, as in ["A1:C3", "D1"]'
        )
    metre = METRES[model.units.length]
    reach = max(SNAP * slab.length / 4, in_si(model.snap or 0.0, metre) / metre)
    found = {name: at for name, at in places.items() if slab.dwithin(shapely.Point(at), reach)}
    if not found:
        raise ValueError("has no crossing of the gridlines on the slab: check them")
    return found


def _crossings(model: Given, names: Names) -> Places:
    found = Places()
    for name in _each(names):
        if model.gridlines is None:
            raise ValueError(f"names {shown(name)}, but there are no [gridlines]: add them")
        places = model.gridlines.crossings(name)
        found |= _on_slab(model, places) if folded(name) == "gridlines" else places
    return found


def long_columns(model: Given) -> tuple[Column, ...]:
    columns = []
    for index, column in enumerate(model.columns):
        if not is_names(column.at):
            columns.append(column)
            continue
        with about(label("column", index, column)):
            omitted = _crossings(model, column.omit)
            placed = [
                column.replace(name=f"{column.name} {name}".strip(), at=at, omit=())
                for name, at in _crossings(model, read_names(column.at)).items()
                if name not in omitted
            ]
            if not placed:
                raise ValueError("omits every one of its crossings: remove it")
            columns += placed
    return tuple(columns)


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
    return list(_crossings(model, name).items())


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
