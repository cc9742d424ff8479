"""Where a straight cut crosses a mesh, and which side of it each node counts on."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from limitopt.base.arrays import Bools, Floats, Ints, cross, dot, norm, turn_right
from limitopt.base.graphs import connected_groups
from limitopt.geometry.plan import Plan
from limitopt.geometry.snapping import rounding_of, snap_of
from limitopt.mesh.tagging import MeshedSlab
from limitopt.mesh.triangles import LAST, NEXT
from limitopt.results.sampling import margin_for

# Nodes on the line are taken as lying this far to its right, or else this far to its left.
_JUST_RIGHT, _JUST_LEFT = 1e-30, -1e-60
# Rounded coordinates may turn a cut by this many radians from the line that it should follow.
_PARALLEL = 0.01


class Crossings(NamedTuple):
    """Holds, for each triangle that the line crosses, where it enters and where it leaves."""

    triangle: Ints  # (K,)
    sides: Ints  # (K, 2)
    at: Floats  # (K, 2, 3) barycentric
    distances: Floats  # (K, 2) along the line


def _at_corners(plan: Plan, ends: Floats, rounding: float) -> Floats:
    """Return the ends (2, 2), moved to any corners of columns or rigid zones that they are near."""
    zones = [each for each in plan.features_of("zone") if plan.model.zones[each.index].rigid]
    outlines = [each.parts[0] for each in plan.features_of("column") + zones if each.kind == "area"]
    if not outlines or norm(ends[1] - ends[0]) <= 4 * rounding:
        return ends
    corners = plan.scale.to_unit(np.vstack(outlines))
    distances, nearest = KDTree(corners).query(ends)
    # The plan's own point may have been snapped a little from the corner as it was given.
    points = plan.points[KDTree(plan.points).query(corners[nearest])[1]]
    is_near = (distances <= rounding) & (norm(points - ends) <= 2 * rounding)
    return np.where(is_near[:, None], points, ends)


class CutLine:
    """Lays a cut over a mesh, in unit scale. It runs from distance `first` to `last` on its line.

    No node counts as exactly on the line, so the cut always parts the mesh in two.
    """

    def __init__(self, slab: MeshedSlab, start: Floats, end: Floats) -> None:
        model, scale = slab.plan.model, slab.plan.scale
        self.slab, self.margin = slab, margin_for(scale)
        self._rounding = max(rounding_of(model, scale), snap_of(model, scale))
        start, end = _at_corners(slab.plan, np.array([start, end]), self._rounding)
        self.start, length = start, float(norm(end - start))
        self.along = (end - start) / length
        self.normal = turn_right(self.along)
        self.distances = (slab.mesh.points - start) @ self.along
        self.offsets = self._offsets(length)
        self.crossings = self._crossings()
        self.first, self.last = self._reaching_edge(0.0, -1), self._reaching_edge(length, 1)

    def _outward_sides(self) -> Floats:
        """Return 1 for an edge with no flexible slab to its right, −1 to its left, or 0."""
        mesh = self.slab.mesh
        inside, outside = ~self.slab.is_rigid[mesh.edge_triangles].T
        outwards = np.where(mesh.is_boundary, 1.0, 1.0 * inside - outside)
        return np.asarray(outwards * np.sign(mesh.edge_normals @ self.normal))

    def _followed(self, offsets: Floats, outwards: Floats, length: float) -> Ints:
        """Return the nodes of the plan's lines that the cut is meant to follow, but for rounding.

        Those are the lines that it crosses while it runs along them, or that it is just beyond.
        """
        mesh = self.slab.mesh
        is_along = (self.slab.segment >= 0) & (np.abs(mesh.edge_normals @ self.along) < _PARALLEL)
        is_along &= np.ptp(self.distances[mesh.edges].clip(0, length), axis=1) > self.margin
        ends = mesh.edges[is_along]
        # The offsets that count are those at the ends of the part of each edge beside the cut.
        reach, aside = self.distances[ends], offsets[ends]
        aside = aside + (reach.clip(0, length) - reach) * np.diff(aside) / np.diff(reach)
        is_near = (np.abs(aside) <= self._rounding).all(axis=1)
        ends, aside, outwards = ends[is_near], aside[is_near], outwards[is_along][is_near]
        line = connected_groups(len(offsets), *ends.T)[ends[:, 0]]
        crossed = np.intersect1d(line[aside.min(axis=1) < 0], line[aside.max(axis=1) > 0])
        beyond = line[(outwards[:, None] * aside < 0).any(axis=1)]
        return np.asarray(ends[np.isin(line, np.union1d(crossed, beyond))])

    def _offsets(self, length: float) -> Floats:
        """Return how far each node counts as lying to the right of the line."""
        mesh, outwards = self.slab.mesh, self._outward_sides()
        offsets = (mesh.points - self.start) @ self.normal
        is_on = np.abs(offsets) <= self.margin
        is_on[self._followed(offsets, outwards, length)] = True
        offsets[is_on] = _JUST_RIGHT
        # Along an edge with no slab on its left, the cut must pass on the right to meet any.
        offsets[mesh.edges[is_on[mesh.edges].all(axis=1) & (outwards < 0)]] = _JUST_LEFT
        return np.asarray(offsets)

    def _crossings(self) -> Crossings:
        """Return the crossings in order along the line."""
        mesh = self.slab.mesh
        before, after = self.offsets[mesh.sides].T
        enters, leaves = (before < 0) & (after > 0), (before > 0) & (after < 0)
        sides = np.column_stack([np.flatnonzero(enters), np.flatnonzero(leaves)])
        shares = (before[sides] / (before[sides] - after[sides]))[..., None]
        at = (1 - shares) * np.eye(3)[NEXT[sides % 3]] + shares * np.eye(3)[LAST[sides % 3]]
        triangle = sides[:, 0] // 3
        along = dot(at, self.distances[mesh.triangles[triangle]][:, None])
        order = np.argsort(along.sum(axis=1))
        return Crossings(triangle[order], sides[order], at[order], along[order])

    def _is_on_slab(self, distance: float) -> bool:
        enters, leaves = self.crossings.distances.T
        return bool(((enters <= distance) & (distance <= leaves)).any())

    def _reaching_edge(self, end: float, outwards: int) -> float:
        """Return an end of the cut, moved out to the slab's edge if rounding keeps it short."""
        if self._is_on_slab(end + outwards * self._rounding):
            return end
        beyond = outwards * (self.crossings.distances - end)
        return end + outwards * float(beyond[beyond < self._rounding].max(initial=0.0))

    def _shares(self, distances: Floats, near: float) -> Floats:
        """Return the cut's share of a force at each distance. One `near` an end may be halved."""
        shares = 1.0 * ((distances > self.first) & (distances < self.last))
        for end, inwards in [(self.first, 1), (self.last, -1)]:
            within, beyond = (self._is_on_slab(end + way * 2 * near) for way in (inwards, -inwards))
            shares[np.abs(distances - end) <= near] = within / (1 + beyond)
        return shares

    def rib_shares(self, distances: Floats) -> Floats:
        """Return the cut's share of the ribs at these distances: half of one at which it ends."""
        return self._shares(distances, min(self._rounding, (self.last - self.first) / 4))

    def side_shares(self) -> Floats:
        """Return the cut's share (K, 2) of the force along each side that the line crosses.

        The rest of one at an end belongs to the next cut, so that cuts that adjoin add up.
        """
        mesh, plan, crossings = self.slab.mesh, self.slab.plan, self.crossings
        is_on_line = np.abs(self.offsets[self.slab.vertex]) <= _JUST_RIGHT
        shares = self._shares(crossings.distances, self.margin)
        for end, inwards in [(self.first, 1), (self.last, -1)]:
            is_here = np.abs(self.distances[self.slab.vertex] - end) <= self.margin
            for point in np.flatnonzero(is_here & is_on_line):
                node = self.slab.vertex[point]
                lines = plan.segments[(plan.segments == point).any(axis=1)]
                arms = _unit(plan.points[lines.sum(axis=1) - point] - plan.points[point])
                meets: Bools = (mesh.sides[crossings.sides] == node).any(axis=-1) & (shares == 0.5)
                tips = mesh.sides[crossings.sides[meets]].sum(axis=1) - node
                spokes = _unit(mesh.points[tips] - mesh.points[node])
                passes = -np.sign(self.offsets[node]) * self.normal
                shares[meets] = _shares_at_corner(arms, spokes, inwards * self.along, passes)
        return shares


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / norm(vectors)[:, None])


def _shares_at_corner(arms: Floats, spokes: Floats, inwards: Floats, passes: Floats) -> Floats:
    """Return a cut's share of the `spokes` of a node at which it ends, and `passes` on one side.

    If the node is a corner between two `arms`, one of them on the cut's line, the next cut may turn
    with them. So the spokes are parted where the corner is bisected. Otherwise they are halved.
    """
    is_in_line = np.abs(cross(arms, inwards)) < _PARALLEL
    if len(arms) != 2 or is_in_line.sum() != 1:
        return np.full(len(spokes), 0.5)
    (own,), (other,) = arms[is_in_line], arms[~is_in_line]
    half = np.arccos(own @ other) / 2
    bisector = half if other @ passes > 0 else np.pi - half
    beside_own = (1 + np.sign(np.round(bisector - np.arccos((spokes @ own).clip(-1, 1)), 6))) / 2
    return np.asarray(beside_own if own @ inwards > 0 else 1 - beside_own)
