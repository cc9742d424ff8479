"""A checked triangulation, and the places that its groups name."""

from dataclasses import dataclass

import numpy as np

from limitopt.base.arrays import Floats, Ints
from limitopt.base.errors import InputError
from limitopt.base.limits import MAX_TRIANGLES
from limitopt.base.schema import SMALLEST, listed, shown
from limitopt.base.text import place
from limitopt.importers.meshes.cells import LINE, POINT, SURFACE, Cells, too_large
from limitopt.importers.meshes.tracing import doubled_areas, side_keys, sides_of
from limitopt.importers.meshes.validity import broken, check_flat, checked_rings
from limitopt.model.shapes import SNAP

_HOLDS = {POINT: "points", LINE: "lines", SURFACE: "surfaces"}
# The two ways to halve a quadrilateral.
_HALVES = np.array([[[0, 1, 2], [0, 2, 3]], [[0, 1, 3], [1, 2, 3]]])


@dataclass(frozen=True)
class Surface:
    """Nodes are sorted by x and then y, so that nothing depends on the file's numbering."""

    nodes: Floats  # (n, 2)
    triangles: Ints  # (t, 3), anticlockwise
    rings: list[Ints]  # the outline, then the holes
    _cells: Cells
    _renumbered: Ints  # for each node of the file; -1 if it is no cell's corner
    _distinct_cell: Ints  # cells with the same corners have one number
    _cell_of_triangle: Ints
    _side_keys: Ints  # sorted

    @property
    def collinear_tolerance(self) -> float:
        """How far a node may lie from a side that passes for it: well within snapping."""
        return SNAP / 4 * float(np.ptp(self.nodes, axis=0).max())

    def dimension_of(self, group: str, *wanted: int) -> int:
        """Which one of the wanted dimensions the group has."""
        present = np.unique(self._cells.dimensions[self._members(group)]).tolist()
        found = [dimension for dimension in wanted if dimension in present]
        if len(found) != 1:
            holds = " and ".join(_HOLDS[dimension] for dimension in present) or "no cells"
            needs = " or ".join(_HOLDS[dimension] for dimension in wanted)
            raise self._group_error(f"needs {needs}, but the group {shown(group)} holds {holds}")
        return found[0]

    def points(self, group: str) -> Ints:
        """Node numbers."""
        return np.unique(self._corners(group, POINT))

    def segments(self, group: str) -> Ints:
        """(s, 2) sides of triangles."""
        segments = self._corners(group, LINE)
        keys = side_keys(segments)
        nearest = np.minimum(np.searchsorted(self._side_keys, keys), len(self._side_keys) - 1)
        is_loose = self._side_keys[nearest] != keys
        if is_loose.any():
            raise _not_embedded(group, self.nodes[segments[is_loose.argmax()]].mean(axis=0))
        return segments

    def triangles_of(self, group: str) -> Ints:
        """(t, 3) triangles."""
        distinct = self._distinct_cell[self._of_dimension(group, SURFACE)]
        return self.triangles[np.isin(self._cell_of_triangle, distinct)]

    def _group_error(self, message: str) -> InputError:
        return InputError(". ".join(filter(None, [message, self._cells.advice])))

    def _members(self, group: str) -> Ints:
        groups = self._cells.groups
        alike = [name for name in groups if name.casefold() == group.casefold()]
        if group not in groups and len(alike) != 1:
            raise self._group_error(
                f"names the unknown group {shown(group)}. Groups found: {listed(groups)}"
            )
        is_member = np.zeros(len(self._cells.corners), dtype=bool)
        for run in groups[group if group in groups else alike[0]]:
            is_member[run] = True
        return np.flatnonzero(is_member)

    def _of_dimension(self, group: str, dimension: int) -> Ints:
        self.dimension_of(group, dimension)
        members = self._members(group)
        return members.compress(self._cells.dimensions[members] == dimension)

    def _corners(self, group: str, dimension: int) -> Ints:
        original = self._cells.corners[self._of_dimension(group, dimension), : dimension + 1]
        corners = self._renumbered[original]
        if corners.min() < 0:
            raise _not_embedded(group, self._cells.nodes[original[corners < 0][0]])
        return corners


def _not_embedded(group: str, near: Floats) -> InputError:
    return InputError(
        f"names the group {shown(group)}, which leaves the cells' corners and sides near "
        f"{place(near[0], near[1])}: embed it in the surface, or give coordinates instead"
    )


def _halved(nodes: Floats, quads: Ints) -> Ints:
    """(2q, 3): each is cut along the diagonal that leaves the larger smallest half."""
    areas = doubled_areas(nodes[quads[:, _HALVES]])  # (q, 2 ways, 2 halves)
    smallest = (areas * np.sign(areas[:, :1].sum(axis=2, keepdims=True))).min(axis=2)
    is_twisted = smallest.max(axis=1) < 0
    if is_twisted.any():
        raise broken("a quadrilateral overlaps itself", nodes[quads[is_twisted.argmax(), 0]])
    chosen = _HALVES[smallest.argmax(axis=1)].reshape(-1, 6)
    return np.take_along_axis(quads, chosen, axis=1).reshape(-1, 3)


def _distinct_cells(corners: Ints) -> tuple[Ints, Ints]:
    """The different cells, and which of them each is. Gmsh 2.2 repeats a cell for each group."""
    # A triangle repeats a corner, as does a quadrilateral collapsed to one.
    corners = np.where(corners == np.roll(corners, 1, axis=1), -1, corners)
    keys = np.sort(corners, axis=1)
    order = np.lexsort(keys.T)
    is_new = np.append(True, np.diff(keys[order], axis=0).any(axis=1))
    number = np.empty(len(corners), dtype=int)
    number[order] = np.cumsum(is_new) - 1
    return corners[order[is_new]], number


def triangulate(cells: Cells) -> Surface:
    """Raises InputError unless the surface cells make one sound, flat slab."""
    is_surface = cells.dimensions == SURFACE
    used = np.flatnonzero(np.bincount(cells.corners[is_surface].ravel()))
    check_flat(cells.nodes[used])
    plan = np.where(np.abs(cells.nodes[used, :2]) < SMALLEST, 0.0, cells.nodes[used, :2])
    order = np.lexsort(plan.T[::-1])
    nodes = plan[order]
    renumbered = np.full(len(cells.nodes), -1)
    renumbered[used[order]] = np.arange(len(used))

    distinct_cell = np.full(len(is_surface), -1)
    distinct, distinct_cell[is_surface] = _distinct_cells(renumbered[cells.corners[is_surface]])
    corner_counts = (distinct >= 0).sum(axis=1)
    if corner_counts.min() < 3:
        collapsed = cells.corners[distinct_cell == corner_counts.argmin()][0]
        raise broken("a degenerate cell has no area", cells.nodes[collapsed[0]])
    is_quad = corner_counts == 4
    count = len(distinct) + int(is_quad.sum())
    if count > MAX_TRIANGLES:
        raise too_large(f"has {count:,} triangles")

    plain = distinct[~is_quad]
    triangles = np.vstack([plain[plain >= 0].reshape(-1, 3), _halved(nodes, distinct[is_quad])])
    cell_of_triangle = np.append(np.flatnonzero(~is_quad), np.flatnonzero(is_quad).repeat(2))
    is_clockwise = doubled_areas(nodes[triangles]) < 0
    triangles[is_clockwise] = triangles[is_clockwise, ::-1]
    rings = checked_rings(nodes, triangles)
    keys = np.sort(side_keys(sides_of(triangles)))
    return Surface(
        nodes, triangles, rings, cells, renumbered, distinct_cell, cell_of_triangle, keys
    )
