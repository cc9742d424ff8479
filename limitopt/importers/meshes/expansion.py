"""Replace a model's mesh and groups by coordinates."""

from typing import Any

import numpy as np

from limitopt.base.arrays import Floats, Ints
from limitopt.base.errors import InputError, naming
from limitopt.base.reading import MAX_POINTS
from limitopt.base.schema import shown
from limitopt.importers.meshes.cells import LINE, POINT, SURFACE
from limitopt.importers.meshes.edges import supported_rings
from limitopt.importers.meshes.files import read_cells
from limitopt.importers.meshes.surface import Surface, triangulate
from limitopt.importers.meshes.tracing import boundary_of, pieces_within, polylines, ring_corners
from limitopt.model import Column, Load, Model, Rib, Soil, Wall, Zone
from limitopt.model.model import key_of, label

Placed = Zone | Wall | Rib | Column | Soil | Load
Place = dict[str, Any]  # the keys that stand in for `group`

_LOAD_DIMENSIONS = {"point": POINT, "line": LINE, "moment": LINE, "area": SURFACE}


def _too_intricate() -> InputError:
    return InputError(
        f"takes the model over the limit of {MAX_POINTS:,} points: simplify the geometry"
    )


def _areas(surface: Surface, group: str) -> list[Place]:
    boundary = boundary_of(surface.triangles_of(group))
    # Where a hole touches its outline, both keep the node, so that neither crosses the other.
    is_shared = np.bincount(boundary[:, 0]) > 1
    if is_shared.sum() > MAX_POINTS:
        raise _too_intricate()
    tolerance = surface.collinear_tolerance
    places = []
    for rings in pieces_within(surface.nodes, boundary):
        outline, *holes = (
            surface.nodes[ring[ring_corners(surface.nodes[ring], tolerance, is_shared[ring])]]
            for ring in rings
        )
        place: Place = {"outline": outline.tolist()}
        places.append(place | {"holes": [hole.tolist() for hole in holes]} if holes else place)
    return places


def _places(surface: Surface, item: Placed, group: str) -> list[Place]:
    if isinstance(item, Column):
        dimension = surface.dimension_of(group, POINT, SURFACE)
    elif isinstance(item, Load):
        dimension = _LOAD_DIMENSIONS[item.kind]
    else:
        dimension = SURFACE if isinstance(item, Zone | Soil) else LINE

    if dimension == POINT:
        return [{"at": point} for point in surface.nodes[surface.points(group)].tolist()]
    if dimension == LINE:
        lines = polylines(surface.nodes, surface.segments(group), surface.collinear_tolerance)
        return [{"line": line.tolist()} for line in lines]
    places = _areas(surface, group)
    if isinstance(item, Column) and any("holes" in place for place in places):
        raise InputError(
            f"names the group {shown(group)}, which has a hole: a column's footprint must be solid"
        )
    return places


def _point_count(places: list[Place]) -> int:
    lists = (
        points
        for place in places
        for points in [place.get("outline") or place.get("line") or [0], *place.get("holes", [])]
    )
    return sum(map(len, lists))


def expand(model: Model) -> tuple[Model, Floats, Ints]:
    """An equal model without `mesh` or `group`, and the mesh's nodes (n, 2) and triangles (t, 3).

    The mesh's holes follow the model's own openings. A group in several pieces becomes several
    items. Triangles run anticlockwise, and every node is used. Raises InputError.
    """
    model = model.expanded()
    if model.slab.mesh is None:
        raise InputError("slab has no 'mesh' to read")
    with naming(model.slab.mesh):
        surface = triangulate(read_cells(model.slab.mesh))
        outline, *holes = supported_rings(surface, model.slab.edges)
        points = _point_count([outline, *holes])
        changes: dict[str, Any] = {
            "slab": dict(model.slab) | outline | {"mesh": None},
            "openings": [*model.openings, *holes],
        }
        for kind in ("zone", "wall", "rib", "column", "soil", "load"):
            items = changes[key_of(kind)] = []
            for index, item in enumerate(model.items_of(kind)):
                if item.group is None:
                    items.append(item)
                    continue
                try:
                    places = _places(surface, item, item.group)
                    points += _point_count(places)
                    if points > MAX_POINTS:
                        raise _too_intricate()
                    name = item.name or item.group
                    items += [item.replace(group=None, name=name, **place) for place in places]
                except InputError as error:
                    raise InputError(f"{label(kind, index, item)} {error}") from None
        if points > MAX_POINTS:
            raise _too_intricate()
        return model.replace(**changes), surface.nodes, surface.triangles
