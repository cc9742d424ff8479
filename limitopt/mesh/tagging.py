"""A mesh on a plan: the steel, support and load of every triangle, edge and vertex.

Tags are found from geometry alone, and the mesh is checked to tile the plan. So a mesh may come
from anywhere, even a saved file, and no step can lose a support or a load unnoticed.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from limitopt.base.arrays import Bools, Floats, Ints, dot, norm, pairing
from limitopt.base.errors import VerificationError
from limitopt.geometry.noding import points_on_segments
from limitopt.geometry.plan import FIXED, HELD, ON_LINE, RESTING, SCALED, UNSUPPORTED, Plan
from limitopt.mesh.triangles import Mesh


class RibPieces(NamedTuple):
    """The mesh edges under ribs, in order along each straight run."""

    rib: Ints  # (R,)
    edge: Ints  # (R,)
    ends: Ints  # (R, 2) vertices, in the run's direction
    # (J, 2) the piece before and after each place where a rib can hinge; −1 is a clamped end.
    joints: Ints


class Places(NamedTuple):
    """One array each for the triangles, the edges and the vertices."""

    triangles: Floats
    edges: Floats
    vertices: Floats


@dataclass(frozen=True, eq=False)
class MeshedSlab:
    plan: Plan
    mesh: Mesh
    region: Ints  # (T,)
    segment: Ints  # (E,) −1 for an edge on no segment
    vertex: Ints  # (P,) the vertex at each point of the plan

    @cached_property
    def criterion(self) -> Ints:
        return self.plan.region_criterion[self.region]

    @cached_property
    def loads(self) -> Places:
        """Pressures (T, 2), line loads (E, 2) and forces (V, 2): FIXED and SCALED."""
        plan, values = self.plan, self.plan.load_values
        forces = np.zeros((len(self.mesh.points), 2))
        forces[self.vertex] = plan.point_loads @ values
        lines = np.vstack([plan.segment_loads @ values, np.zeros(2)])[self.segment]
        return Places((plan.region_loads @ values)[self.region], lines, forces)

    @cached_property
    def pinned(self) -> Ints:
        """The supports that are pinned footprints."""
        return np.unique(self.footprint[self.on_pinned])

    @cached_property
    def pinned_index(self) -> Ints:
        """Which of `pinned` each triangle on one of them belongs to."""
        return np.searchsorted(self.pinned, self.footprint[self.on_pinned])

    @cached_property
    def pinned_areas(self) -> Floats:
        return np.asarray(
            np.bincount(self.pinned_index, self.mesh.areas[self.on_pinned]), dtype=float
        )

    @cached_property
    def pinned_loads(self) -> Floats:
        """(pinned, 2) the pressure that covers all of each footprint, and so bends nothing."""
        least, most = (np.full((len(self.pinned), 2), start) for start in (np.inf, -np.inf))
        np.minimum.at(least, self.pinned_index, self.loads.triangles[self.on_pinned])
        np.maximum.at(most, self.pinned_index, self.loads.triangles[self.on_pinned])
        return np.asarray(np.clip(0.0, least, most))

    @cached_property
    def span_loads(self) -> Places:
        """`loads` without `pinned_loads` and those on firm supports, which could drown the rest."""
        pressures, lines, forces = (
            load * (hold != HELD)[:, None]
            for load, hold in zip(self.loads, self.holds, strict=True)
        )
        pressures[self.on_pinned] -= self.pinned_loads[self.pinned_index]
        return Places(pressures, lines, forces)

    @cached_property
    def _span_totals(self) -> Floats:
        sizes = (
            self.mesh.areas,
            self.mesh.lengths,
            np.ones(len(self.mesh.points)),
            self.pinned_areas,
        )
        loads = *self.span_loads, self.pinned_loads
        total = np.zeros(2)
        for size, load, hold in zip(
            sizes, loads, (*self.holds, self.support_hold[self.pinned]), strict=True
        ):
            total += (size * (hold == UNSUPPORTED)) @ np.abs(load)
            total -= (size * (hold == RESTING)) @ np.minimum(load, 0.0)
        return total

    def span_load(self, column: int) -> float:
        """The FIXED or SCALED loads that bend the slab, summed by size."""
        return float(self._span_totals[column])

    def load_at(self, factor: float) -> float:
        """All the loads that bend the slab at this factor, summed by size."""
        return self.span_load(FIXED) + abs(factor) * self.span_load(SCALED)

    def lightest_load_at(self, factor: float) -> float:
        """As `load_at`, for the least of the model's loads that bends the slab."""
        plan, mesh = self.plan, self.mesh
        in_regions = np.bincount(self.region, mesh.areas * (self.footprint < 0), len(plan.regions))
        unheld = mesh.lengths * (self.edge_hold == UNSUPPORTED)
        on_segments = np.bincount(self.segment + 1, unheld, len(plan.segments) + 1)[1:]
        at_points = 1.0 * (self.vertex_hold[self.vertex] == UNSUPPORTED)
        extents = in_regions @ plan.region_loads + on_segments @ plan.segment_loads
        sizes = (extents + at_points @ plan.point_loads) * (
            np.abs(plan.load_values) @ [1, abs(factor)]
        )
        return float(sizes[sizes > 0].min(initial=self.load_at(factor)))

    @cached_property
    def footprint(self) -> Ints:
        """(T,) the support under each triangle, or −1."""
        return self.plan.region_support[self.region]

    @cached_property
    def on_pinned(self) -> Bools:
        """(T,) on a pinned footprint, which holds only the mean deflection."""
        return np.array([each.uniform for each in self.plan.supports] + [False])[self.footprint]

    @cached_property
    def support_hold(self) -> Ints:
        """Each support's hold, and last that of no support, for indexing with −1."""
        return np.array([each.hold for each in self.plan.supports] + [UNSUPPORTED])

    @cached_property
    def triangle_hold(self) -> Ints:
        return np.where(self.on_pinned, UNSUPPORTED, self.support_hold[self.footprint])

    @cached_property
    def edge_hold(self) -> Ints:
        own = np.append(self.plan.segment_hold, UNSUPPORTED)[self.segment]
        beside: Ints = self.triangle_hold[self.mesh.edge_triangles].max(axis=1)
        return np.where(own > beside, own, beside)

    @cached_property
    def vertex_hold(self) -> Ints:
        hold = np.full(len(self.mesh.points), UNSUPPORTED)
        np.maximum.at(hold, self.mesh.edges, self.edge_hold[:, None])
        for support in self.plan.supports:
            if support.point is not None:
                at = self.vertex[support.point]
                hold[at] = max(hold[at], support.hold)
        return hold

    @property
    def holds(self) -> tuple[Ints, Ints, Ints]:
        return self.triangle_hold, self.edge_hold, self.vertex_hold

    @cached_property
    def is_hinge(self) -> Bools:
        """(E,) a turn about this edge is resisted: it is inside, clamped or a line of symmetry."""
        takes_moment = np.append(self.plan.takes_moment, False)[self.segment]
        return np.asarray(~self.mesh.is_boundary | takes_moment)

    @cached_property
    def hogging_limit(self) -> Floats:
        return np.append(self.plan.hogging_limit, np.inf)[self.segment]

    @cached_property
    def hinge_tensors(self) -> Floats:
        """(E, 2, 3) the sagging and hogging steel that counts at each edge: the weaker side's."""
        mesh = self.mesh
        tensors = np.array([[each.sagging, each.hogging] for each in self.plan.criteria])
        one, other = (tensors[self.criterion[side]] for side in mesh.edge_triangles.T)
        across = pairing(mesh.edge_normals, mesh.edge_normals)[:, None]
        is_weaker = dot(one, across) <= dot(other, across)
        weaker = np.where(is_weaker[..., None], one, other)
        limited = self.hogging_limit < dot(weaker, across)[:, 1]
        weaker[limited, 1] = self.hogging_limit[limited, None] * np.array([1.0, 1.0, 0.0])
        return np.asarray(weaker * self.is_hinge[:, None, None])

    @cached_property
    def hinge_capacities(self) -> Floats:
        """(E, 2) sagging and hogging."""
        normals = self.mesh.edge_normals
        return np.maximum(dot(self.hinge_tensors, pairing(normals, normals)[:, None]), 0.0)

    @cached_property
    def ribs(self) -> RibPieces:
        mesh, pieces, joints, count = self.mesh, [np.zeros((0, 4), int)], [np.zeros((0, 2), int)], 0
        for run in self.plan.rib_runs:
            start, end = self.plan.points[run.points[[0, -1]]]
            edges = np.flatnonzero(np.isin(self.segment, run.segments))
            reach = mesh.points[mesh.edges[edges]] @ (end - start)
            ends = np.take_along_axis(mesh.edges[edges], np.argsort(reach, axis=1), axis=1)
            order = np.argsort(reach.sum(axis=1))
            pieces.append(np.column_stack([np.full(len(edges), run.rib), edges, ends])[order])
            chain = [-1] * run.clamped[0] + list(range(count, count + len(edges)))
            chain += [-1] * run.clamped[1]
            joints.append(np.column_stack([chain[:-1], chain[1:]]).astype(int))
            count += len(edges)
        table = np.concatenate(pieces)
        return RibPieces(table[:, 0], table[:, 1], table[:, 2:], np.concatenate(joints))

    @cached_property
    def stretched(self) -> Mesh:
        """The mesh in which to judge lengths and angles."""
        return Mesh(self.mesh.points @ self.plan.stretch, self.mesh.triangles)

    @cached_property
    def is_singular(self) -> Bools:
        return np.isin(np.arange(len(self.mesh.points)), self.vertex[self.plan.singular_points])


def _require(condition: object, fault: str) -> None:
    if not condition:
        raise VerificationError(f"the mesh does not fit the slab: {fault}")


def _edge_segments(plan: Plan, mesh: Mesh) -> Ints:
    vertex, segment = points_on_segments(mesh.points, plan.points[plan.segments], ON_LINE)
    shape = (len(mesh.points), len(plan.segments))
    on = csr_array((segment + 1, (vertex, segment)), shape=shape)
    shared = on[mesh.edges[:, 0]].minimum(on[mesh.edges[:, 1]]).tocoo()
    found = np.full(len(mesh.edges), -1)
    found[shared.row] = shared.col
    return found


def tag(plan: Plan, mesh: Mesh) -> MeshedSlab:
    """Raises VerificationError unless the mesh tiles the plan and follows all its lines."""
    _require((mesh.areas > 0).all(), "a triangle is flat or inside out")
    others = ~mesh.is_first_side
    _require(
        np.bincount(mesh.side_edge).max() <= 2
        and (mesh.sides[others] == mesh.edges[mesh.side_edge[others], ::-1]).all(),
        "triangles overlap",
    )
    distance, vertex = KDTree(mesh.points).query(plan.points)
    _require(np.max(distance) <= ON_LINE, "a corner, column or point load has no node")
    segment = _edge_segments(plan, mesh)
    covered = np.bincount(segment + 1, mesh.lengths, len(plan.segments) + 1)[1:]
    whole = norm(plan.points[plan.segments[:, 1]] - plan.points[plan.segments[:, 0]])
    _require(np.abs(covered - whole).max() <= 10 * ON_LINE, "its edges do not follow a line")
    _require(
        (mesh.is_boundary == np.append(plan.is_boundary, False)[segment]).all(),
        "its boundary is not the slab's",
    )
    triangle, region = plan.region_index.query(shapely.points(mesh.centroids))
    inside = shapely.intersects_xy(plan.regions[region], *mesh.centroids[triangle].T)
    regions = np.full(len(mesh), -1)
    regions[triangle[inside]] = region[inside]
    _require((regions >= 0).all(), "a triangle lies off the slab")
    areas = np.bincount(regions, mesh.areas, len(plan.regions))
    _require(np.abs(areas - shapely.area(plan.regions)).max() <= 100 * ON_LINE, "an area differs")
    return MeshedSlab(plan, mesh, regions, segment, np.asarray(vertex))
