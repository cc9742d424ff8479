"""The outline and holes of a mesh, with the support of each side."""

from typing import Any

import numpy as np

from limitopt.base.arrays import Ints
from limitopt.base.errors import InputError
from limitopt.base.schema import shown
from limitopt.base.text import place
from limitopt.importers.meshes.surface import Surface
from limitopt.importers.meshes.tracing import ring_corners, ring_sides, side_keys
from limitopt.model import Edge
from limitopt.model.parts import FREE, EdgeSet


def _supports(surface: Surface, sides: Ints, table: dict[str, Edge]) -> tuple[list[Edge], Ints]:
    """The different supports, and the number of each side's."""
    kinds = list(dict.fromkeys([FREE, *table.values()]))
    kind_of = np.zeros(len(sides), dtype=int)
    group_of = np.full(len(sides), -1)
    keys = side_keys(sides)
    for index, (group, edge) in enumerate(table.items()):
        try:
            segments = surface.segments(group)
        except InputError as error:
            raise InputError(f"slab edges {error}") from None
        inside = segments[~np.isin(side_keys(segments), keys)]
        if len(inside):
            raise InputError(
                f"slab edges names the group {shown(group)}, which lies inside the slab near "
                f"{place(*surface.nodes[inside[0]].mean(axis=0))}: a support there belongs "
                "in [[walls]]"
            )
        is_named = np.isin(keys, side_keys(segments))
        clashes = np.flatnonzero(is_named & (group_of >= 0) & (kind_of != kinds.index(edge)))
        if len(clashes):
            raise InputError(
                f"slab edges gives the groups {shown(list(table)[group_of[clashes[0]]])} and "
                f"{shown(group)} conflicting supports, but they share a side near "
                f"{place(*surface.nodes[sides[clashes[0]]].mean(axis=0))}: keep one"
            )
        kind_of[is_named], group_of[is_named] = kinds.index(edge), index
    return kinds, kind_of


def supported_rings(surface: Surface, edges: EdgeSet) -> list[dict[str, Any]]:
    """The keys `outline` and `edges` of the slab, and then of each hole."""
    sides = np.vstack([ring_sides(ring) for ring in surface.rings])
    if isinstance(edges, dict):
        kinds, kind_of = _supports(surface, sides, edges)
    else:
        assert isinstance(edges, Edge), "a model with a mesh cannot have a list of edges"
        kinds, kind_of = [edges], np.zeros(len(sides), dtype=int)
    ends = np.cumsum([len(ring) for ring in surface.rings])
    tolerance = surface.collinear_tolerance
    shapes = []
    for ring, kind in zip(surface.rings, np.split(kind_of, ends[:-1]), strict=True):
        corners = ring_corners(surface.nodes[ring], tolerance, kind != np.roll(kind, 1))
        outline = surface.nodes[ring[corners]].tolist()
        shapes.append({"outline": outline, "edges": [kinds[each] for each in kind[corners]]})
    return shapes
