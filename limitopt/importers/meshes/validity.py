"""Check that triangles cover one flat slab exactly once."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from limitopt.base.arrays import Floats, Ints, norm
from limitopt.base.errors import InputError
from limitopt.base.schema import LARGEST
from limitopt.base.text import place
from limitopt.importers.meshes.tracing import (
    boundary_of,
    directed_keys,
    doubled_areas,
    pieces_within,
    side_keys,
    sides_of,
)
from limitopt.model.shapes import SNAP


def broken(fault: str, near: Floats, advice: str = "mesh it again") -> InputError:
    return InputError(f"is broken: {fault} near {place(near[0], near[1])}: {advice}")


def check_flat(nodes: Floats) -> None:
    if not (np.abs(nodes) <= LARGEST).all():
        raise InputError(f"is broken: a node's coordinate is not a number below {LARGEST:g}")
    extent = np.ptp(nodes, axis=0)
    if extent[2] > SNAP * extent[:2].max():
        raise InputError(
            f"is not flat: z runs from {nodes[:, 2].min():g} to {nodes[:, 2].max():g}: "
            "mesh the slab's middle surface, parallel to the xy plane"
        )


def _check_triangles(nodes: Floats, triangles: Ints, tolerance: float) -> None:
    corners = nodes[triangles]
    longest = norm(corners - np.roll(corners, 1, axis=1)).max(axis=1)
    is_thin = doubled_areas(corners) <= tolerance * longest
    if is_thin.any():
        raise broken("a degenerate cell has no area", corners[is_thin.argmax()].mean(axis=0))


def _check_nodes(nodes: Floats, tolerance: float) -> None:
    # The nodes are sorted. Exact repeats are sought first, since many would slow the tree down.
    repeats = np.flatnonzero((nodes[1:] == nodes[:-1]).all(axis=1))
    if not len(repeats):
        distances, _ = KDTree(nodes).query(nodes, k=[2], distance_upper_bound=tolerance)
        repeats = np.flatnonzero(np.isfinite(distances))
    if len(repeats):
        advice = "merge them (in Gmsh, with Coherence or BooleanFragments)"
        raise broken("duplicate nodes leave a crack", nodes[repeats[0]], advice)


def _check_sides(nodes: Floats, triangles: Ints) -> None:
    sides = sides_of(triangles)
    for keys, allowed, fault in [
        (side_keys(sides), 2, "it is non-manifold, with over two cells overlapping at a side"),
        (directed_keys(sides), 1, "cells overlap"),
    ]:
        _, first, uses = np.unique(keys, return_index=True, return_counts=True)
        if uses.max() > allowed:
            raise broken(fault, nodes[sides[first[uses.argmax()]]].mean(axis=0))


def _check_boundary(nodes: Floats, boundary: Ints, tolerance: float) -> None:
    lines = np.asarray(shapely.linestrings(nodes[boundary]))
    tree = shapely.STRtree(lines)
    # In batches, so that a tangle is reported before all its crossings have been listed.
    batches = np.array_split(np.arange(len(boundary)), len(boundary) // 100 + 1)
    for batch in batches:
        starts = boundary[batch, 0]
        which, side = tree.query(shapely.points(nodes[starts]), "dwithin", tolerance)
        hanging = starts[which][(boundary[side] != starts[which, None]).all(axis=1)]
        if len(hanging):
            advice = "make neighbouring cells share whole sides"
            raise broken("a hanging node lies on another cell's side", nodes[hanging[0]], advice)
        which, side = tree.query(lines[batch], "crosses")
        if len(which):
            crossing = shapely.intersection(lines[batch[which[0]]], lines[side[0]])
            raise broken("cells overlap", shapely.get_coordinates(crossing)[0])
    departures = np.bincount(boundary[:, 0])
    if departures.max() > 1:
        fault = "it is non-manifold, with parts that touch at one node"
        raise broken(fault, nodes[departures.argmax()], "join or part them")


def checked_rings(nodes: Floats, triangles: Ints) -> list[Ints]:
    """The outline and holes of a sound mesh. Nodes are sorted, and triangles anticlockwise.

    If inner sides pair up and the rest bound one polygon, no triangle can lie on another.
    """
    tolerance = SNAP * float(np.ptp(nodes, axis=0).max())
    _check_triangles(nodes, triangles, tolerance)
    _check_nodes(nodes, tolerance)
    _check_sides(nodes, triangles)
    boundary = boundary_of(triangles)
    _check_boundary(nodes, boundary, tolerance)
    pieces = pieces_within(nodes, boundary)
    rings = [ring for piece in pieces for ring in piece]
    visits = np.bincount(np.concatenate(rings))
    if visits.max() > 1:
        advice = "cut each inner surface out of the one around it"
        raise broken("cells overlap", nodes[visits.argmax()], advice)
    if len(pieces) > 1:
        fault = f"it is in {len(pieces)} separate pieces, the second"
        raise broken(fault, nodes[pieces[1][0][0]], "join them, or solve each by itself")
    return rings
