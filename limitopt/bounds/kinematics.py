"""Deflections of any degree: their unknowns, their deformations and the work of the loads."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from limitopt.base.arrays import Floats, Ints
from limitopt.bounds import bernstein
from limitopt.bounds.bernstein import scaled_rows, size, sparse
from limitopt.geometry.plan import HELD, UNSUPPORTED
from limitopt.mesh.tagging import MeshedSlab


class Kinematics:
    """Operators on the control values w that are not held at zero.

    Deformations carry the area or length that their control point stands for, so that summing
    their dissipations gives the total.
    """

    def __init__(self, slab: MeshedSlab, degree: int) -> None:
        self.slab, self.degree = slab, degree
        mesh = slab.mesh
        vertices, inner = len(mesh.points), degree - 1
        # Control points are numbered: vertices, then inside edges, then inside triangles.
        in_edges = vertices + np.arange(len(mesh.edges) * inner).reshape(len(mesh.edges), inner)
        self.on_edges: Ints = np.column_stack([mesh.edges[:, 0], in_edges, mesh.edges[:, 1]])
        numbers = np.full(len(mesh) * size(degree), -1)
        along = bernstein.along_edges(mesh, degree)
        numbers[bernstein.side_points(mesh, degree)] = self.on_edges.ravel()[along]
        inside = np.flatnonzero(numbers < 0)
        numbers[inside] = vertices + in_edges.size + np.arange(len(inside))
        self.on_triangles: Ints = numbers.reshape(len(mesh), -1)
        hold = np.concatenate(
            [
                slab.vertex_hold,
                np.repeat(slab.edge_hold, inner),
                slab.triangle_hold[inside // size(degree)],
            ]
        )
        free = np.flatnonzero(hold != HELD)
        self.is_resting = hold[free] != UNSUPPORTED
        self.count = len(free)
        self.spread = sparse(1.0, free, np.arange(len(free)), (len(hold), len(free)))

    def at(self, points: Ints) -> csr_array:
        """The values at these control points."""
        return self.spread[points.ravel()]

    @cached_property
    def slopes(self) -> tuple[csr_array, csr_array]:
        """∂w/∂x and ∂w/∂y on each triangle."""
        values = self.at(self.on_triangles)
        dx, dy = bernstein.partials(self.slab.mesh, self.degree)
        return dx @ values, dy @ values

    @cached_property
    def curvatures(self) -> csr_array:
        """All χxx, then all χyy, then all χxy."""
        mesh, (wx, wy) = self.slab.mesh, self.slopes
        dx, dy = bernstein.partials(mesh, self.degree - 1)
        weights = np.tile(-mesh.areas / size(self.degree - 2), 3)
        return scaled_rows(weights, csr_array(vstack([dx @ wx, dy @ wy, dx @ wy])))

    @cached_property
    def rotations(self) -> csr_array:
        """At `degree` points of every edge: the slopes out of its sides, summed. Sagging is +."""
        mesh, (wx, wy) = self.slab.mesh, self.slopes
        weights = mesh.side_normals * mesh.lengths[mesh.side_edge, None] / self.degree
        nx, ny = (bernstein.edge_sum(mesh, self.degree - 1, weights[:, i]) for i in (0, 1))
        return csr_array(nx @ wx + ny @ wy)

    @cached_property
    def rib_slopes(self) -> csr_array:
        """dw/ds at `degree` points of every piece of rib."""
        mesh, ribs = self.slab.mesh, self.slab.ribs
        points = self.on_edges[ribs.edge]
        backwards = ribs.ends[:, 0] != points[:, 0]
        points[backwards] = points[backwards, ::-1]
        derivative = bernstein.line_derivative(mesh.lengths[ribs.edge], self.degree)
        return csr_array(derivative @ self.at(points))

    @cached_property
    def rib_bending(self) -> tuple[csr_array, Ints]:
        """From rib slopes to the turns inside pieces and at joints, and the rib of each turn."""
        ribs, degree = self.slab.ribs, self.degree
        within = degree * np.arange(len(ribs.rib))[:, None] + np.arange(degree - 1)
        before = np.concatenate([within.ravel(), degree * ribs.joints[:, 0] + degree - 1])
        after = np.concatenate([within.ravel() + 1, degree * ribs.joints[:, 1]])
        slopes = np.column_stack([before, after])
        signs = np.array([1.0, -1.0]) * (slopes >= 0)
        shape = (len(slopes), degree * len(ribs.rib))
        turns = sparse(signs, np.arange(len(slopes))[:, None], slopes, shape)
        return turns, ribs.rib[slopes.max(axis=1) // degree]

    @cached_property
    def work(self) -> Floats:
        """(2, unknowns) the work of the FIXED and the SCALED loads."""
        mesh, loads = self.slab.mesh, self.slab.span_loads
        total = np.zeros((self.spread.shape[0], 2))
        total[: len(mesh.points)] = loads.vertices
        for points, resultants in [
            (self.on_triangles, loads.triangles * mesh.areas[:, None]),
            (self.on_edges, loads.edges * mesh.lengths[:, None]),
        ]:
            np.add.at(total, points, resultants[:, None] / points.shape[1])
        return np.asarray(
            self.spread.T @ total + self.pinned_means.T @ self.lifted_footprint_loads
        ).T

    @property
    def lifted_footprint_loads(self) -> Floats:
        """(pinned, 2) the forces that rise with a resting footprint."""
        areas = self.slab.pinned_areas * (self.pinned_holds != HELD)
        return np.asarray(self.slab.pinned_loads * areas[:, None])

    @cached_property
    def pinned_shares(self) -> csr_array:
        """(pinned footprints, T) each triangle's share of its footprint's area."""
        slab = self.slab
        triangles = np.flatnonzero(slab.on_pinned)
        shares = slab.mesh.areas[triangles] / slab.pinned_areas[slab.pinned_index]
        return sparse(shares, slab.pinned_index, triangles, (len(slab.pinned), len(slab.mesh)))

    @cached_property
    def pinned_holds(self) -> Ints:
        return self.slab.support_hold[self.slab.pinned]

    @cached_property
    def pinned_means(self) -> csr_array:
        """The mean deflection of each pinned footprint."""
        points = self.on_triangles
        shape = (len(points), self.spread.shape[0])
        means = sparse(1 / points.shape[1], np.arange(len(points))[:, None], points, shape)
        return csr_array(self.pinned_shares @ means @ self.spread)

    def unknowns_of(self, deflection: Floats) -> Floats:
        values = np.zeros(self.spread.shape[0])
        values[self.on_triangles] = deflection
        return np.asarray(self.spread.T @ values)

    def deflection_of(self, unknowns: Floats) -> Floats:
        return np.asarray(self.spread @ unknowns)[self.on_triangles]
