"""The static programme of limit analysis (the lower-bound theorem), with Kirchhoff's equilibrium.

maximise    the factor
subject to  equilibrium(M, factor),  and M satisfies the yield criterion
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array, eye_array, kron
from scipy.sparse.linalg import splu

from limitopt.base.arrays import Floats, Ints
from limitopt.bounds.bernstein import at_lattice, partials, size
from limitopt.bounds.conditioning import conditioned, rigid_zone_cap
from limitopt.bounds.cones import ConeRows, cone_rows, in_cones
from limitopt.bounds.free_edges import edge_terms, facial_reduction
from limitopt.bounds.solver import Solver, minimise, modelling
from limitopt.bounds.statics import MARGIN as MARGIN
from limitopt.bounds.statics import statics
from limitopt.geometry.plan import SCALED, UNSCALED
from limitopt.mesh.fields import MomentField
from limitopt.mesh.tagging import MeshedSlab
from limitopt.model.criteria import BOTTOM, DOUBLE_TWIST, SEMIDEFINITE, TOP, Cone


class AddedSteel(NamedTuple):
    """Holds capacity added to the plan's, by face: tensors at control points, and rib moments.

    It may be negative. The plan must have some steel in every direction in which any is added.
    """

    slab: Mapping[int, cp.Expression]
    ribs: Mapping[int, cp.Expression]
    metal: cp.Expression | None = None  # at the control points, as a share of the plastic moment


class Multipliers(NamedTuple):
    """Holds the work of the plastic multipliers, which shows where yield limits a field."""

    dissipation: Floats  # (T,) on the capacities
    loss: Floats  # (T,) on the distance from each control value to the field itself
    hessians: Floats  # (T, 2, 2) of their work on the field, which show in which way it is lost
    bending: Floats  # (T, 2, 2) the curvatures that they stand for, those of both faces alike
    dual_error: float = 0.0  # the most by which their errors could hide a better field

    @classmethod
    def total(cls, parts: Sequence["Multipliers"], triangles: int) -> "Multipliers":
        """Sum the multipliers of several fields that share a mesh."""
        none = cls(*np.zeros((2, triangles)), *np.zeros((2, triangles, 2, 2)))
        return cls(*(np.sum(each, axis=0) for each in zip(none, *parts, strict=True)))


class SafeField:
    """Holds the unknowns of a moment field, and builds the constraints of a lower bound."""

    def __init__(self, slab: MeshedSlab, degree: int, factor: cp.Expression) -> None:
        self.slab, self.degree, self.factor = slab, degree, factor
        self.rows = statics(slab, degree)
        self.terms = edge_terms(slab, degree)
        self._limits: list[tuple[ConeRows, cp.Constraint, int]] = []
        self.x = cp.Variable(self.rows.balance.shape[1])
        self.grams = cp.Variable(3 * len(self.terms.triangle)) if len(self.terms.triangle) else None

    def equilibrium(self, zeros: cp.Expression | float = 0.0) -> list[cp.Constraint]:
        """Return the constraints of equilibrium, of the reactions' limits and of partial fixity.

        `zeros` may stand for the right side of the balance, to guide the solver's ordering.
        """
        rows, x, factor = self.rows, self.x, self.factor
        loads = rows.balance_loads
        constraints = [rows.balance @ x + loads[:, UNSCALED] + factor * loads[:, SCALED] == zeros]
        if len(loads := rows.bearing_loads):
            constraints.append(
                rows.bearing @ x + loads[:, UNSCALED] + factor * loads[:, SCALED] >= 0
            )
        if len(rows.headroom):
            constraints.append(rows.limits @ x + (1 - MARGIN) * rows.headroom >= 0)
        return constraints

    def _criteria(self) -> Ints:
        """Return the criterion at each control point, or −1 in a rigid zone."""
        return np.repeat(np.where(self.slab.is_rigid, -1, self.slab.criterion), size(self.degree))

    def _face_limits(self, face: int, added: cp.Expression | None) -> list[cp.Constraint]:
        """Return the constraints that keep the moments within the steel of one face."""
        slab, criteria = self.slab, self.slab.plan.criteria
        criterion = self._criteria()
        steel = np.array([each.steel(face) for each in criteria])[criterion].T.ravel()
        terms = self.terms.matrix(face, self.degree, len(slab.mesh))

        def acting(rows: csr_array) -> cp.Expression:
            """Apply the rows to the moments, allowing for this face's squares and added steel."""
            result: cp.Expression = rows @ self.x[self.rows.moments]
            if self.grams is not None and terms.nnz:
                result += (face * rows @ terms) @ self.grams
            return result if added is None else result - (face * rows) @ added

        constraints = []
        if len((edge := facial_reduction(slab, self.degree, face)).points):
            criterion[edge.points] = -1
            constraints += [
                acting(face * edge.twist) == (1 - MARGIN) * edge.twist @ steel,
                acting(face * edge.along) <= (1 - MARGIN) * edge.along @ steel,
            ]
        cones = [[c for c in each.yield_cones() if c.face == face] for each in criteria]
        return constraints + [
            self._limit(rows, acting(rows.matrix), face) for rows in cone_rows(cones, criterion)
        ]

    def _limit(self, cones: ConeRows, acting: cp.Expression, face: int = 0) -> cp.Constraint:
        constraint = in_cones((1 - MARGIN) * cones.offset + acting, cones.size)
        self._limits.append((cones, constraint, face))
        return constraint

    def strength(self, added: AddedSteel | None = None) -> list[cp.Constraint]:
        """Return the yield conditions of the slab and its ribs, with any `added` capacity."""
        slab, rows, criteria = self.slab, self.rows, self.slab.plan.criteria
        moments = self.x[rows.moments]
        criterion = self._criteria()
        constraints = []
        for face in (BOTTOM, TOP):
            constraints += self._face_limits(face, added.slab.get(face) if added else None)
        whole = [[cone for cone in each.yield_cones() if not cone.face] for each in criteria]
        for cones in cone_rows(whole, criterion):
            acting = cones.matrix @ moments
            if added and added.metal is not None:
                acting += cp.multiply(cones.offset, added.metal[np.tile(cones.points, cones.size)])
            constraints.append(self._limit(cones, acting))
        idle = [[Cone(np.zeros(1), row[None]) for row in c.idle_moments()] for c in criteria]
        constraints += [cones.matrix @ moments == 0 for cones in cone_rows(idle, criterion)]
        if slab.is_rigid.any():
            # Moments with no limit at all would leave the solver without pivots.
            in_rigid = moments[np.flatnonzero(np.tile(criterion < 0, 3))] / rigid_zone_cap(slab)
            constraints += [in_rigid <= 1, in_rigid >= -1]
        if self.grams is not None:
            semidefinite = csr_array(kron(SEMIDEFINITE, eye_array(len(self.terms.triangle))))
            constraints.append(in_cones(semidefinite @ self.grams, 3))
        if len(rib := rows.rib_of_unknown):
            for face, capacities in zip((BOTTOM, TOP), slab.plan.rib_capacities.T, strict=True):
                more = added.ribs[face][rib] if added and added.ribs else 0
                limit = (1 - MARGIN) * capacities[rib] + more
                constraints.append(face * self.x[rows.rib_unknowns] <= limit)
        return constraints

    def _held_moments(self, face: int) -> Floats:
        """Return the control values (3T, n) that this face's cones limit, with its squares."""
        moments = np.array(self.x.value)[self.rows.moments]
        if face and self.grams is not None:
            terms = self.terms.matrix(face, self.degree, len(self.slab.mesh))
            moments = moments + face * terms @ np.array(self.grams.value)
        return np.asarray(moments.reshape(-1, size(self.degree)))

    def multipliers(self) -> Multipliers:
        """Return each triangle's plastic multipliers, measured by their work."""
        # Those of a face without steel can take any size, so only their work is meaningful.
        mesh, points = self.slab.mesh, size(self.degree)
        parts, work = np.zeros((2, len(mesh))), np.zeros(len(mesh) * points)
        bending = np.zeros((3, len(mesh)))
        for cones, constraint, face in self._limits:
            duals = [each.value for each in constraint.dual_variables]
            if any(each is None for each in duals):
                continue
            z = np.nan_to_num(np.concatenate([np.ravel(np.array(each)) for each in duals]))
            moments = self._held_moments(face)
            inwards = (moments @ at_lattice(self.degree).T - moments).ravel()
            for part, room in zip(parts, (cones.offset, cones.matrix @ inwards), strict=True):
                gains = np.abs((z * room).reshape(cones.size, -1).sum(axis=0))
                np.add.at(part, cones.points // points, gains)
            curvatures = (z @ cones.matrix).reshape(moments.shape).sum(axis=1, keepdims=True)
            bending += (face or 1) * curvatures.reshape(3, -1) / DOUBLE_TWIST[:, None]
            work += (curvatures * moments).reshape(3, -1).sum(axis=0)
        first, second = partials(mesh, self.degree), partials(mesh, self.degree - 1)
        hessians = np.array([[a @ (b @ work) for b in first] for a in second])
        means = hessians.reshape(2, 2, len(mesh), -1).mean(axis=-1).transpose(2, 0, 1)
        tensors = bending.T[:, [[0, 2], [2, 1]]]
        return Multipliers(parts[0], parts[1], mesh.areas[:, None, None] * means, tensors)

    def _balanced(self, x: Floats, factor: float) -> Floats:
        """Return x, corrected by least squares if it is noticeably out of equilibrium."""
        matrix, loads = self.rows.balance, self.rows.balance_loads @ np.array([1.0, factor])
        left = matrix @ x + loads
        if np.abs(left).sum() <= 3e-7 * np.abs(loads).sum():
            return x
        # The small diagonal keeps nearly dependent rows from asking for a large correction.
        normal = (matrix @ matrix.T + 1e-7 * eye_array(len(left))).tocsc()
        try:
            factors = splu(normal, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        except RuntimeError:
            return x
        return np.asarray(x - matrix.T @ factors.solve(left))

    def solution(self) -> MomentField:
        """Return the moment field that the solver left in the variables."""
        factor, count = float(np.array(self.factor.value)), len(self.slab.mesh)
        x = self._balanced(np.array(self.x.value), factor)
        grams = np.zeros(0) if self.grams is None else np.array(self.grams.value)
        return MomentField(
            slab=self.slab,
            degree=self.degree,
            factor=factor,
            moments=x[self.rows.moments].reshape(3, count, -1).transpose(1, 2, 0),
            rib_moments=(self.rows.ribs @ x[self.rows.rib_unknowns]).reshape(-1, self.degree + 2),
            squares=self.terms.squares(grams.reshape(3, -1)),
        )


def greatest_factor(
    slab: MeshedSlab,
    degree: int,
    solver: Solver,
    conditions: Callable[[SafeField], list[cp.Constraint]],
) -> tuple[MomentField, Multipliers]:
    """Return the field that carries most under these conditions, and what limits it."""
    with modelling():
        # The unknown is the whole scaled load, which is of the size of the moments.
        carried = cp.Variable()
        field = SafeField(slab, degree, carried / slab.span_load(SCALED))
        constraints = conditions(field)
        if np.isfinite(solver.enough):
            constraints.append(carried <= solver.enough * slab.span_load(SCALED))
        dual_error = minimise(-carried, constraints, solver)
        in_load: Iterable[Any] = field.multipliers()._replace(dual_error=dual_error)
        return field.solution(), Multipliers(*(each / slab.span_load(SCALED) for each in in_load))


def best_field(slab: MeshedSlab, degree: int, solver: Solver) -> tuple[MomentField, Multipliers]:
    """Return the field with the greatest factor, and how much each triangle limits it."""
    solved, unit = conditioned(slab, static=True)
    field, multipliers = greatest_factor(
        solved, degree, solver, lambda each: each.equilibrium() + each.strength()
    )
    return replace(field.times(unit), slab=slab), multipliers
