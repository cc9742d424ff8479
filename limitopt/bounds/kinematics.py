"""Deflections of any degree: their unknowns, their deformations and the work of the loads."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from limitopt.base.arrays import Bools, Floats, Ints
from limitopt.bounds import bernstein
from limitopt.bounds.bernstein import linear_means, scaled_rows, size, sparse
from limitopt.geometry.support_kinds import HELD, finite_strengths, hold_of
from limitopt.mesh.fields import exponents
from limitopt.mesh.rigid_zones import rigid_modes
from limitopt.mesh.tagging import MeshedSlab


class Kinematics:
    """Holds operators on the unknowns w: the free control values, then the modes of rigid zones.

    Only a `window` of triangles may deflect, if one is given.
    Deformations carry the area or length that their control point stands for, so that summing
    their dissipations gives the total.
    """

    def __init__(self, slab: MeshedSlab, degree: int, window: Bools | None = None) -> None:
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
        limits = slab.limits
        # (points, 2) the control values that cannot rise, and those that cannot sink.
        self.is_stopped: Bools = np.isinf(
            np.concatenate(
                [
                    limits.vertices,
                    np.repeat(limits.edges, inner, axis=0),
                    limits.triangles[inside // size(degree)],
                ]
            )
        )
        is_free = ~self.is_stopped.all(axis=1)
        is_free[self.on_triangles[slab.is_rigid]] = False
        if window is not None:
            is_free[self.on_triangles[~window]] = False
        self.free, self.modes = np.flatnonzero(is_free), rigid_modes(slab)
        self.count = len(self.free) + self.modes.shape[1]
        own = sparse(1.0, self.free, np.arange(len(self.free)), (len(is_free), len(self.free)))
        self.spread = csr_array(hstack([own, self._rigid_interpolation() @ self.modes]))

    def _rigid_interpolation(self) -> csr_array:
        """Return the matrix from the vertices' deflections to rigid triangles' control values."""
        mesh, rigid = self.slab.mesh, self.slab.is_rigid
        points, first = np.unique(self.on_triangles[rigid], return_index=True)
        triangle, local = np.divmod(first, size(self.degree))
        shares, shape = exponents(self.degree) / self.degree, len(self.is_stopped)
        corners = mesh.triangles[rigid][triangle]
        return sparse(shares[local], points[:, None], corners, (shape, len(mesh.points)))

    @property
    def on_entities(self) -> tuple[Ints, Ints, Ints]:
        """Return the control points of each triangle, edge and vertex."""
        return self.on_triangles, self.on_edges, np.arange(len(self.slab.mesh.points))[:, None]

    def at(self, points: Ints) -> csr_array:
        """Return the matrix from the unknowns to the values at these control points."""
        return self.spread[points.ravel()]

    @cached_property
    def slopes(self) -> tuple[csr_array, csr_array]:
        """Return the matrices that give ∂w/∂x and ∂w/∂y on each triangle."""
        values = self.at(self.on_triangles)
        dx, dy = bernstein.partials(self.slab.mesh, self.degree)
        return dx @ values, dy @ values

    @cached_property
    def curvatures(self) -> csr_array:
        """Return the matrix that gives all χxx, then all χyy, then all χxy."""
        mesh, (wx, wy) = self.slab.mesh, self.slopes
        dx, dy = bernstein.partials(mesh, self.degree - 1)
        weights = np.tile(-mesh.areas / size(self.degree - 2), 3)
        return scaled_rows(weights, csr_array(vstack([dx @ wx, dy @ wy, dx @ wy])))

    @cached_property
    def rotations(self) -> csr_array:
        """Return the matrix that gives the hinge rotations at `degree` points of every edge.

        A rotation is the sum of the slopes out of the edge's sides. Sagging is positive.
        """
        mesh, (wx, wy) = self.slab.mesh, self.slopes
        weights = mesh.side_normals * mesh.lengths[mesh.side_edge, None] / self.degree
        nx, ny = (bernstein.edge_sum(mesh, self.degree - 1, weights[:, i]) for i in (0, 1))
        return csr_array(nx @ wx + ny @ wy)

    @cached_property
    def rib_slopes(self) -> csr_array:
        """Return the matrix that gives dw/ds at `degree` points of every piece of rib."""
        mesh, ribs = self.slab.mesh, self.slab.ribs
        points = self.on_edges[ribs.edge]
        backwards = ribs.ends[:, 0] != points[:, 0]
        points[backwards] = points[backwards, ::-1]
        derivative = bernstein.line_derivative(mesh.lengths[ribs.edge], self.degree)
        return csr_array(derivative @ self.at(points))

    @cached_property
    def rib_bending(self) -> tuple[csr_array, Ints]:
        """Return the map from rib slopes to rotations in pieces and joints, and the rib of each."""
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
        """Return the work (2, unknowns) of the UNSCALED and the SCALED loads per unit unknown."""
        mesh, loads = self.slab.mesh, self.slab.span_loads
        total = np.zeros((self.spread.shape[0], 2))
        total[: len(mesh.points)] = loads.vertices[:, 0]
        for points, values, sizes in [
            (self.on_triangles, loads.triangles, mesh.areas),
            (self.on_edges, loads.edges, mesh.lengths),
        ]:
            means = linear_means(self.degree, values.shape[1])
            np.add.at(total, points, sizes[:, None, None] * (means @ values))
        work = self.spread.T @ total + self.pinned_means.T @ self.moving_footprint_loads
        if loads.couples.any():
            work += self.rotations.T @ self.couples
        return np.asarray(work).T

    @cached_property
    def couples(self) -> Floats:
        """Return the work (rotations, 2) of the applied edge moments per unit of each rotation."""
        # A sagging edge moment does work on the rotation that would be hogging in a hinge.
        means = linear_means(self.degree - 1, 2) * self.degree
        return -(means @ self.slab.loads.couples).reshape(-1, 2)

    @cached_property
    def support_strengths(self) -> Floats:
        """Return what supports dissipate (points, 2) as a control value sinks, and rises, by 1."""
        slab, total = self.slab, np.zeros((self.spread.shape[0], 2))
        for points, sizes, limits in zip(self.on_entities, slab.sizes, slab.limits, strict=True):
            shares = finite_strengths(limits) * sizes[:, None] / points.shape[1]
            np.add.at(total, points, shares[:, None])
        return total

    @property
    def moving_footprint_loads(self) -> Floats:
        """Return the forces (pinned, 2) that move with each footprint that rests or yields."""
        areas = self.slab.pinned_areas * (hold_of(self.slab.pinned_limits) != HELD)
        return np.asarray(self.slab.pinned_loads * areas[:, None])

    @cached_property
    def pinned_shares(self) -> csr_array:
        """Return each triangle's share (pinned, T) of the area of its pinned footprint."""
        slab = self.slab
        triangles = np.flatnonzero(slab.on_pinned)
        shares = slab.mesh.areas[triangles] / slab.pinned_areas[slab.pinned_index]
        return sparse(shares, slab.pinned_index, triangles, (len(slab.pinned), len(slab.mesh)))

    @cached_property
    def pinned_means(self) -> csr_array:
        """Return the matrix that gives the mean deflection of each pinned footprint."""
        points = self.on_triangles
        shape = (len(points), self.spread.shape[0])
        means = sparse(1 / points.shape[1], np.arange(len(points))[:, None], points, shape)
        return csr_array(self.pinned_shares @ means @ self.spread)

    def unknowns_of(self, deflection: Floats) -> Floats:
        """Return the unknowns of a deflection that is given by control values (T, n)."""
        values = np.zeros(self.spread.shape[0])
        values[self.on_triangles] = deflection
        return np.append(values[self.free], values[: self.modes.shape[0]] @ self.modes)

    def deflection_of(self, unknowns: Floats) -> Floats:
        """Return the control values (T, n) of the deflection with these unknowns."""
        return np.asarray(self.spread @ unknowns)[self.on_triangles]
