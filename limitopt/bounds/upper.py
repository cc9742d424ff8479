"""The kinematic programme: least dissipation for unit work of the scaled loads."""

from collections import defaultdict

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array, hstack, vstack
from scipy.sparse.linalg import spsolve

from limitopt.base.arrays import Floats, Ints
from limitopt.bounds.bernstein import size, sparse
from limitopt.bounds.conditioning import conditioned
from limitopt.bounds.cones import cone_rows, in_cones
from limitopt.bounds.kinematics import Kinematics
from limitopt.bounds.shape_sensitivity import Drift, allowed_moves, drift
from limitopt.bounds.solver import InfeasibleError, SolveError, Solver, minimise, modelling
from limitopt.geometry.plan import FIXED, HELD, SCALED
from limitopt.mesh.fields import Mechanism
from limitopt.mesh.tagging import MeshedSlab

_NONE = np.zeros(0, dtype=int)


class _Programme:
    """Unknowns: deflections and moves x, then one for each hinge point and curvature point.

    Rows are gathered into a few matrices, since cvxpy's time goes by the number of expressions.
    """

    def __init__(self, count: int) -> None:
        self.count, self.extra = count, 0
        self.cost_of_x = np.zeros(count)
        self.other_costs: list[Floats] = []
        self.rows: dict[tuple[int, int], list[tuple[csr_array, Ints, Floats]]] = defaultdict(list)

    def unknowns(self, costs: Floats) -> Ints:
        self.other_costs.append(costs)
        self.extra += len(costs)
        return np.arange(self.extra - len(costs), self.extra)

    def require(
        self, size: int, matrix: csr_array, heads: Ints = _NONE, offset: float = 0.0
    ) -> None:
        """matrix @ x + offset, with `heads` added to its first rows, is in cones of this size.

        Size 0 means equal to zero.
        """
        if height := matrix.shape[0]:
            added = np.append(heads, np.full(height - len(heads), -1))
            # Proper cones have their rows in a set order, so each batch stays by itself.
            self.rows[size, len(self.rows) if size > 1 else 0].append(
                (matrix, added, np.full(height, offset))
            )

    def hinges(self, rotations: csr_array, capacities: Floats) -> None:
        """Dissipation in rotations with these sagging and hogging capacities (n, 2)."""
        resisted = capacities.sum(axis=1) > 0
        rotations, (sagging, hogging) = rotations[resisted], capacities[resisted].T
        # As if all of it were hogging, corrected by the part that sags.
        self.cost_of_x -= rotations.T @ hogging
        sag = self.unknowns(sagging + hogging)
        self.require(1, -rotations, sag)
        self.require(1, csr_array(rotations.shape), sag)

    def bending(self, slab: MeshedSlab, degree: int, curvatures: csr_array) -> None:
        criterion = np.repeat(slab.criterion, size(degree - 2))
        spent = self.unknowns(np.ones(len(criterion)))
        for cones in cone_rows([c.dissipation_cones() for c in slab.plan.criteria], criterion):
            self.require(cones.size, cones.matrix @ curvatures, spent[cones.points])

    def solve(self, solver: Solver) -> Floats:
        blocks = []
        for (cone, _), parts in self.rows.items():
            matrices, added, offsets = zip(*parts, strict=True)
            heads, rows = np.concatenate(added), np.arange(sum(map(len, added)))
            on_extra = sparse(1.0 * (heads >= 0), rows, heads, (len(rows), self.extra))
            blocks.append(
                (cone, hstack([vstack(matrices), on_extra], format="csr"), np.concatenate(offsets))
            )
        with modelling():
            z = cp.Variable(self.count + self.extra)
            constraints = [in_cones(matrix @ z + offset, cone) for cone, matrix, offset in blocks]
            minimise(np.concatenate([self.cost_of_x, *self.other_costs]) @ z, constraints, solver)
            return np.array(z.value)[: self.count]


def _optimum(kinematics: Kinematics, solver: Solver, change: Drift | None = None) -> Floats:
    """The unknown deflections, followed by the nodes' moves if they may drift."""
    slab, degree = kinematics.slab, kinematics.degree

    def operator(name: str) -> csr_array:
        fixed_mesh: csr_array = getattr(kinematics, name)
        return csr_array(hstack([fixed_mesh, getattr(change, name)])) if change else fixed_mesh

    def chosen(unknowns: Ints, sign: float) -> csr_array:
        return sparse(sign, np.arange(len(unknowns)), unknowns, (len(unknowns), work.shape[1]))

    if not kinematics.work[SCALED].any():
        raise InfeasibleError("no loaded node of this mesh can move")
    work = np.hstack([kinematics.work, change.work]) if change else kinematics.work
    programme = _Programme(work.shape[1])
    programme.cost_of_x -= work[FIXED]
    # The loads are brought to unit total, so that deflections are of order one.
    programme.require(0, csr_array(work[[SCALED]] / slab.live_load(SCALED)), offset=-1.0)
    programme.hinges(operator("rotations"), np.repeat(slab.hinge_capacities, degree, axis=0))
    if degree > 1:
        programme.bending(slab, degree, operator("curvatures"))
    if slab.plan.rib_runs:
        turns, rib = kinematics.rib_bending
        programme.hinges(turns @ operator("rib_slopes"), slab.plan.rib_capacities[rib])
    if kinematics.is_resting.any():
        programme.require(1, chosen(np.flatnonzero(kinematics.is_resting), -1.0))
    if slab.on_pad.any():
        means, firm = operator("pad_means"), kinematics.pad_holds == HELD
        programme.require(0, means[firm])
        programme.require(1, -means[~firm])
    if change:
        programme.cost_of_x[kinematics.count :] += change.turning
        for sign in (1.0, -1.0):
            programme.require(
                1, chosen(np.arange(kinematics.count, work.shape[1]), sign), offset=1.0
            )
    return programme.solve(solver.suited_to(len(slab.mesh)))


def admissible(kinematics: Kinematics, w: Floats) -> Mechanism:
    """Remove the solver's small errors at the supports, and scale to unit work."""
    w = np.where(kinematics.is_resting, np.minimum(w, 0.0), w)
    if kinematics.slab.on_pad.any():
        errors = kinematics.pad_means @ w
        errors = np.where(kinematics.pad_holds == HELD, errors, np.maximum(errors, 0.0))
        free = kinematics.pad_means.multiply(~kinematics.is_resting).tocsr()
        movable = np.flatnonzero(abs(free).sum(axis=1))
        if len(movable):
            free = free[movable]
            w = w - free.T @ np.atleast_1d(spsolve((free @ free.T).tocsc(), errors[movable]))
    work = kinematics.work[SCALED] @ w
    if not work > 0:
        raise SolveError("the solver's mechanism does no work")
    return Mechanism(kinematics.slab, kinematics.degree, kinematics.deflection_of(w / work))


def best_mechanism(slab: MeshedSlab, degree: int, solver: Solver) -> Mechanism:
    """Degree 1 is rigid triangles and a linear programme; higher degrees give a cone programme."""
    solved, unit = conditioned(slab)
    kinematics = Kinematics(solved, degree)
    found = admissible(kinematics, _optimum(kinematics, solver))
    return Mechanism(slab, degree, found.deflection / unit)


def best_move(mechanism: Mechanism, reach: Floats, solver: Solver) -> tuple[Floats, Floats]:
    """The nodes' moves (V, 2) that promise most, and the deflection expected after them."""
    slab = conditioned(mechanism.slab)[0]
    kinematics = Kinematics(slab, mechanism.degree)
    moves = allowed_moves(slab, reach)
    if not moves.shape[1]:
        return np.zeros_like(slab.mesh.points), mechanism.deflection
    load = mechanism.slab.live_load(SCALED)
    w = kinematics.unknowns_of(mechanism.deflection) * load
    w, amounts = np.split(_optimum(kinematics, solver, drift(kinematics, w, moves)), [len(w)])
    return (moves @ np.clip(amounts, -1, 1)).reshape(-1, 2), kinematics.deflection_of(w / load)
