"""A mesh on a plan: the steel, support and load of every triangle, edge and vertex.

Tags are found from geometry alone, and the mesh is checked to tile the plan. So a mesh may come
from anywhere, even a saved file, and no step can lose a support or a load unnoticed.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from limitopt.base.arrays import Bools, Floats, Ints, dot, norm, pairing
from limitopt.base.errors import VerificationError
from limitopt.geometry.noding import points_on_segments
from limitopt.geometry.plan import ON_LINE, SCALED, UNSCALED, Plan
from limitopt.geometry.resultants import affine
from limitopt.geometry.support_kinds import GREATEST, HELD, hold_of
from limitopt.mesh.entities import ByEntity as ByEntity
from limitopt.mesh.entities import Loads, RibPieces, unlimited, unresisted
from limitopt.mesh.triangles import Mesh


@dataclass(frozen=True, eq=False)
class MeshedSlab:
    """Holds a mesh of a plan, and gives the steel, supports and loads of each of its entities."""

    plan: Plan
    mesh: Mesh
    region: Ints  # (T,)
    segment: Ints  # (E,) −1 for an edge on no segment
    vertex: Ints  # (P,) the vertex at each point of the plan

    @cached_property
    def criterion(self) -> Ints:
        """Return the index (T,) of each triangle's yield criterion in `plan.criteria`."""
        return self.plan.region_criterion[self.region]

    @cached_property
    def is_rigid(self) -> Bools:
        """Return whether each triangle (T,) is in a rigid zone, where `criterion` is ignored."""
        return self.plan.is_rigid[self.region]

    @cached_property
    def is_locked(self) -> Bools:
        """Return whether each edge (E,) is a hinge with only rigid triangles beside it."""
        return np.asarray(self.is_hinge & self.is_rigid[self.mesh.edge_triangles].all(axis=1))

    @cached_property
    def loads(self) -> Loads:
        """Return all the loads on the mesh, including those that stand on supports."""
        mesh, unit, values = self.mesh, self.plan.unit_loads, self.plan.load_values

        def at_corners(rows: csr_array, place: Ints, corners: Ints) -> Floats:
            terms = np.vstack([rows @ values, np.zeros((3, 2))]).reshape(-1, 3, 2)
            return affine(mesh.points[corners]) @ terms[place]

        forces = np.zeros((len(mesh.points), 1, 2))
        forces[self.vertex, 0] = unit.points @ values
        return Loads(
            at_corners(unit.regions, self.region, mesh.triangles),
            at_corners(unit.segments, self.segment, mesh.edges),
            forces,
            at_corners(unit.couples, self.segment, mesh.edges),
        )

    @property
    def least_lower_degree(self) -> int:
        """Return the least degree of moments that can balance the loads."""
        # Moments balance a pressure that is two degrees lower.
        return 3 if len(self.plan.varying_pressures) else 2

    @cached_property
    def pinned(self) -> Ints:
        """Return the indices of the supports that are pinned footprints."""
        return np.unique(self.footprint[self.on_pinned])

    @cached_property
    def pinned_index(self) -> Ints:
        """Return the index in `pinned` for each triangle that is on a pinned footprint."""
        return np.searchsorted(self.pinned, self.footprint[self.on_pinned])

    @cached_property
    def pinned_areas(self) -> Floats:
        """Return the area of each pinned footprint."""
        return np.asarray(
            np.bincount(self.pinned_index, self.mesh.areas[self.on_pinned]), dtype=float
        )

    @cached_property
    def pinned_loads(self) -> Floats:
        """Return the pressure (pinned, 2) that covers all of a footprint, and so bends nothing."""
        least, most = (np.full((len(self.pinned), 2), start) for start in (np.inf, -np.inf))
        np.minimum.at(least, self.pinned_index, self.loads.triangles[self.on_pinned].min(axis=1))
        np.maximum.at(most, self.pinned_index, self.loads.triangles[self.on_pinned].max(axis=1))
        return np.asarray(np.clip(0.0, least, most))

    @cached_property
    def span_loads(self) -> Loads:
        """Return `loads` without `pinned_loads` and those on firm supports."""
        # Those bend nothing, and could be so large that the rest were lost in rounding.
        pressures, lines, forces = (
            load * (hold != HELD)[:, None, None]
            for load, hold in zip(self.loads[:3], self.holds, strict=True)
        )
        pressures[self.on_pinned] -= self.pinned_loads[self.pinned_index, None]
        return Loads(pressures, lines, forces, self.loads.couples)

    @cached_property
    def sizes(self) -> ByEntity:
        """Return the areas, lengths and ones that turn each entity's intensity into a force."""
        return ByEntity(self.mesh.areas, self.mesh.lengths, np.ones(len(self.mesh.points)))

    @cached_property
    def _span_totals(self) -> Floats:
        kinds = [
            *zip(self.sizes, self.span_loads[:3], self.limits, strict=True),
            (self.pinned_areas, self.pinned_loads[:, None], self.pinned_limits),
        ]
        forces = sum(size @ unresisted(load, limits).mean(axis=1) for size, load, limits in kinds)
        # A couple counts as the force that has its moment over the slab's width.
        couples = self.mesh.lengths @ np.abs(self.loads.couples).mean(axis=1)
        return np.asarray(forces + couples / self.plan.width)

    def span_load(self, column: int) -> float:
        """Return the summed magnitudes of the UNSCALED or SCALED loads that bend the slab."""
        return float(self._span_totals[column])

    def load_at(self, factor: float) -> float:
        """Return the summed magnitudes of all the loads that bend the slab at this factor."""
        return self.span_load(UNSCALED) + abs(factor) * self.span_load(SCALED)

    def lightest_load_at(self, factor: float) -> float:
        """Return the magnitude at this factor of the model's least load that bends the slab."""
        plan, mesh, unit = self.plan, self.mesh, self.plan.unit_loads

        def summed(rows: csr_array, place: Ints, sizes: Floats, corners: Ints) -> Floats:
            """Return the magnitude of each unit load, from its mean on each triangle or edge."""
            on = np.flatnonzero((place >= 0) & (sizes > 0))
            terms = affine(mesh.points[corners[on]].mean(axis=1)).ravel()
            columns = (3 * place[on, None] + np.arange(3)).ravel()
            means = csr_array(
                (terms, columns, 3 * np.arange(len(on) + 1)), (len(on), rows.shape[0])
            )
            return np.asarray(sizes[on] @ abs(means @ rows))

        areas, lengths, points = (
            size * np.isfinite(limits[:, GREATEST])
            for size, limits in zip(self.sizes, self.limits, strict=True)
        )
        extents = (
            summed(unit.regions, self.region, areas * ~self.on_pinned, mesh.triangles)
            + summed(unit.segments, self.segment, lengths, mesh.edges)
            + summed(unit.couples, self.segment, mesh.lengths / plan.width, mesh.edges)
            + points[self.vertex] @ unit.points
        )
        sizes = extents * (np.abs(plan.load_values) @ [1, abs(factor)])
        return float(sizes[sizes > 0].min(initial=self.load_at(factor)))

    @cached_property
    def footprint(self) -> Ints:
        """Return the index (T,) of the column or soil under each triangle, or −1."""
        return self.plan.region_support[self.region]

    @cached_property
    def on_pinned(self) -> Bools:
        """Return whether each triangle (T,) is on a pinned footprint.

        Such a footprint holds only its mean deflection.
        """
        return np.array([each.uniform for each in self.plan.supports] + [False])[self.footprint]

    @cached_property
    def pinned_limits(self) -> Floats:
        """Return the least and the greatest total force (pinned, 2) of each pinned footprint."""
        return self.plan.support_limits[self.pinned]

    @cached_property
    def limits(self) -> ByEntity:
        """Return each entity's least and greatest reaction (n, 2), without pinned footprints."""
        plan, mesh = self.plan, self.mesh
        triangles = plan.support_limits[np.where(self.on_pinned, -1, self.footprint)]
        edges = np.vstack([plan.segment_limits, np.zeros(2)])[self.segment]
        edges += unlimited(triangles)[mesh.edge_triangles].sum(axis=1)
        vertices = np.zeros((len(mesh.points), 2))
        np.add.at(vertices, mesh.edges, unlimited(edges)[:, None])
        for support in plan.supports:
            if support.point is not None:
                vertices[self.vertex[support.point]] += support.limits
        return ByEntity(triangles, edges, vertices)

    @cached_property
    def holds(self) -> tuple[Ints, ...]:
        """Return the kind of support of each triangle, edge and vertex."""
        return tuple(map(hold_of, self.limits))

    @property
    def edge_hold(self) -> Ints:
        """Return the kind of support (E,) of each edge."""
        return self.holds[1]

    @property
    def vertex_hold(self) -> Ints:
        """Return the kind of support (V,) of each vertex."""
        return self.holds[2]

    @cached_property
    def is_hinge(self) -> Bools:
        """Return whether each edge (E,) resists rotation: it is inner, clamped or of symmetry."""
        takes_moment = np.append(self.plan.takes_moment, False)[self.segment]
        return np.asarray(~self.mesh.is_boundary | takes_moment)

    @cached_property
    def hogging_limit(self) -> Floats:
        """Return the limit (E,) that partial fixity puts on each edge's hogging moment, or ∞."""
        return np.append(self.plan.hogging_limit, np.inf)[self.segment]

    @cached_property
    def hinge_tensors(self) -> Floats:
        """Return the sagging and hogging steel (E, 2, 3) of each edge: the weaker side's."""
        mesh = self.mesh
        tensors = np.array([[each.sagging, each.hogging] for each in self.plan.criteria])
        sides = mesh.edge_triangles
        sides = np.where(self.is_rigid[sides], sides[:, ::-1], sides)
        one, other = (tensors[self.criterion[side]] for side in sides.T)
        across = pairing(mesh.edge_normals, mesh.edge_normals)[:, None]
        is_weaker = dot(one, across) <= dot(other, across)
        weaker = np.where(is_weaker[..., None], one, other)
        limited = self.hogging_limit < dot(weaker, across)[:, 1]
        weaker[limited, 1] = self.hogging_limit[limited, None] * np.array([1.0, 1.0, 0.0])
        return np.asarray(weaker * (self.is_hinge & ~self.is_locked)[:, None, None])

    @cached_property
    def hinge_capacities(self) -> Floats:
        """Return the sagging and the hogging capacity (E, 2) of a hinge along each edge."""
        normals = self.mesh.edge_normals
        return np.maximum(dot(self.hinge_tensors, pairing(normals, normals)[:, None]), 0.0)

    @cached_property
    def ribs(self) -> RibPieces:
        """Return the mesh edges under the ribs, and the joints between them."""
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
        """Return the mesh mapped to make the mean steel isotropic, to judge lengths and angles."""
        return Mesh(self.mesh.points @ self.plan.stretch, self.mesh.triangles)

    @cached_property
    def is_singular(self) -> Bools:
        """Return whether each vertex (V,) is singular: it has a point load or a point column."""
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
    """Find the plan's region, segment or point for each triangle, edge and vertex of the mesh.

    Raise VerificationError unless the mesh tiles the plan and follows all its lines.
    """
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
