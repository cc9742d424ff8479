"""The kinematic programme of limit analysis (the upper-bound theorem; Johansen's work method).

minimise    dissipation(w) − work of the unscaled loads
subject to  work of the scaled loads = 1,  and w respects the supports
"""

from collections.abc import Callable

import cvxpy as cp
import numpy as np
from scipy.optimize import nnls
from scipy.sparse import csr_array, hstack
from scipy.sparse.linalg import spsolve

from limitopt.base.arrays import Bools, Floats
from limitopt.bounds.bernstein import size, sparse
from limitopt.bounds.conditioning import conditioned
from limitopt.bounds.cones import cone_rows, in_cones
from limitopt.bounds.kinematics import Kinematics
from limitopt.bounds.shape_sensitivity import ShapeSensitivity, allowed_moves, shape_sensitivity
from limitopt.bounds.solver import InfeasibleError, SolveError, Solver, minimise, modelling
from limitopt.geometry.plan import SCALED, UNSCALED
from limitopt.geometry.support_kinds import finite_strengths
from limitopt.mesh.fields import Mechanism
from limitopt.mesh.rigid_zones import one_way_limits
from limitopt.mesh.tagging import MeshedSlab


class _Deflection:
    """Holds the unknowns x of a mechanism, and the constraints that make it an upper bound.

    The unknowns are the deflections, followed by the nodes' moves if there is a `change` of shape.
    """

    def __init__(self, kinematics: Kinematics, change: ShapeSensitivity | None) -> None:
        self.kinematics, self.change = kinematics, change
        self.work = np.hstack([kinematics.work, change.work]) if change else kinematics.work
        self.x = cp.Variable(self.work.shape[1])
        self.constraints: list[cp.Constraint] = []

    def _operator(self, of: Callable[[Kinematics | ShapeSensitivity], csr_array]) -> csr_array:
        fixed_mesh = of(self.kinematics)
        return csr_array(hstack([fixed_mesh, of(self.change)])) if self.change else fixed_mesh

    def _padded(self, rows: csr_array) -> csr_array:
        """Return the rows with zero columns added for the nodes' moves."""
        moves = csr_array((rows.shape[0], self.work.shape[1] - rows.shape[1]))
        return csr_array(hstack([rows, moves]))

    def _in_hinges(self, rotations: csr_array, capacities: Floats) -> cp.Expression | float:
        """Return the sum of sagging·θ⁺ + hogging·θ⁻, as (sagging + hogging)·θ⁺ − hogging·θ."""
        resisted = (capacities.sum(axis=1) > 0) & (np.diff(rotations.indptr) > 0)
        if not resisted.any():
            return 0.0
        rotations, (sagging, hogging) = rotations[resisted], capacities[resisted].T
        sag = cp.Variable(len(sagging))
        self.constraints += [sag >= rotations @ self.x, sag >= 0]
        spent: cp.Expression = (sagging + hogging) @ sag - (hogging @ rotations) @ self.x
        return spent

    def _in_triangles(self) -> cp.Expression:
        """Return the dissipation of the curvatures, and add the cones that define it."""
        slab, curvatures = self.kinematics.slab, self._operator(lambda of: of.curvatures)
        criterion = np.repeat(slab.criterion, size(self.kinematics.degree - 2))
        bends = np.repeat(~slab.is_rigid, size(self.kinematics.degree - 2))
        bends &= np.diff(curvatures.indptr).reshape(3, -1).any(axis=0)
        criterion, curvatures = criterion[bends], curvatures[np.tile(bends, 3)]
        spent = cp.Variable(len(criterion))
        for cones in cone_rows([c.dissipation_cones() for c in slab.plan.criteria], criterion):
            shape = len(cones.offset), len(criterion)
            first_rows = sparse(1.0, np.arange(len(cones.points)), cones.points, shape)
            rows = first_rows @ spent + (cones.matrix @ curvatures) @ self.x
            self.constraints.append(in_cones(rows, cones.size))
        total: cp.Expression = cp.sum(spent)
        return total

    def dissipation(self) -> cp.Expression | float:
        """Return the total dissipation, and add the constraints that define it."""
        kinematics, slab = self.kinematics, self.kinematics.slab
        capacities = np.repeat(slab.hinge_capacities, kinematics.degree, axis=0)
        total = self._in_hinges(self._operator(lambda of: of.rotations), capacities)
        if kinematics.degree > 1 and not slab.is_rigid.all():
            total += self._in_triangles()
        if slab.plan.rib_runs:
            turns, rib = kinematics.rib_bending
            rotations = turns @ self._operator(lambda of: of.rib_slopes)
            total += self._in_hinges(rotations, slab.plan.rib_capacities[rib])
        # A support that yields resists a deflection as a hinge does a rotation.
        total += self._in_hinges(self._padded(kinematics.spread), kinematics.support_strengths)
        if (strengths := finite_strengths(slab.pinned_limits)).any():
            total += self._in_hinges(self._operator(lambda of: of.pinned_means), strengths)
        if self.change:
            total += self.change.resistance @ self.x[kinematics.count :]
        return total

    def supports(self) -> list[cp.Constraint]:
        """Return the constraints that keep the slab out of its supports, and limit the moves."""
        # Firm supports have no unknowns, except pinned footprints, which hold only their mean.
        kinematics, x = self.kinematics, self.x
        constraints: list[cp.Constraint] = []
        stops: list[tuple[csr_array, Bools]] = [
            (
                self._padded(kinematics.spread[kinematics.free]),
                kinematics.is_stopped[kinematics.free],
            )
        ]
        if kinematics.slab.on_pinned.any():
            means = self._operator(lambda of: of.pinned_means)
            stops.append((means, np.isinf(kinematics.slab.pinned_limits)))
        # A plane is furthest through a support at a vertex.
        corners = np.unique(kinematics.modes.nonzero()[0])
        stops.append((self._padded(kinematics.at(corners)), kinematics.is_stopped[corners]))
        for rows, is_stopped in stops:
            up, down = is_stopped.T
            constraints += [rows[up & down] @ x == 0] if (up & down).any() else []
            constraints += [rows[down & ~up] @ x <= 0] if (down & ~up).any() else []
            constraints += [rows[up & ~down] @ x >= 0] if (up & ~down).any() else []
        if self.change:
            constraints += [x[kinematics.count :] <= 1, x[kinematics.count :] >= -1]
        return constraints


def _optimum(
    kinematics: Kinematics,
    solver: Solver,
    change: ShapeSensitivity | None = None,
    within: Floats | None = None,
) -> Floats:
    """Solve the kinematic programme and return its unknowns, with any moves of the nodes."""
    slab = kinematics.slab
    if not kinematics.work[SCALED].any():
        raise InfeasibleError("no loaded node of this mesh can move")
    with modelling():
        w = _Deflection(kinematics, change)
        objective = w.dissipation() - w.work[UNSCALED] @ w.x
        # The loads are brought to unit total, so that deflections are of order one.
        unit_work = (w.work[SCALED] / slab.span_load(SCALED)) @ w.x == 1
        constraints = [unit_work, *w.constraints, *w.supports()]
        if within is not None:
            constraints.append(w.x == within @ cp.Variable(within.shape[1]))
        minimise(objective, constraints, solver)
        return np.array(w.x.value)


def _allowed(values: Floats, is_stopped: Bools) -> Floats:
    return np.clip(values, *np.where(is_stopped, 0.0, [-np.inf, np.inf]).T)


def admissible_mechanism(kinematics: Kinematics, w: Floats) -> Mechanism:
    """Return the mechanism of these unknowns, at unit work and with no errors at the supports.

    Raises SolveError if the scaled loads do no work on it.
    """
    slab, is_stopped = kinematics.slab, kinematics.is_stopped[kinematics.free]
    own, modes = np.split(w, [len(is_stopped)])
    if len(modes) and len(limits := one_way_limits(slab, kinematics.modes)):
        # The nearest motion that keeps rigid zones both plane and out of their supports.
        modes = modes - limits.T @ nnls(limits.T, modes)[0]
    w = np.append(_allowed(own, is_stopped), modes)
    if slab.on_pinned.any():
        means = kinematics.pinned_means @ w
        errors = means - _allowed(means, np.isinf(slab.pinned_limits))
        is_loose = np.append(~is_stopped.any(axis=1), np.zeros(len(modes), dtype=bool))
        free = kinematics.pinned_means.multiply(is_loose).tocsr()
        movable = np.flatnonzero(abs(free).sum(axis=1))
        if len(movable):
            free = free[movable]
            w = w - free.T @ np.atleast_1d(spsolve((free @ free.T).tocsc(), errors[movable]))
    work = kinematics.work[SCALED] @ w
    if not work > 0:
        raise SolveError("the solver's mechanism does no work")
    values = _allowed(kinematics.spread @ (w / work), kinematics.is_stopped)
    return Mechanism(slab, kinematics.degree, values[kinematics.on_triangles])


def best_mechanism(slab: MeshedSlab, degree: int, solver: Solver) -> Mechanism:
    """Return the mechanism of this degree with the least factor.

    Degree 1 is rigid triangles and a linear programme; higher degrees give a cone programme.
    """
    solved, unit = conditioned(slab)
    kinematics = Kinematics(solved, degree)
    found = admissible_mechanism(kinematics, _optimum(kinematics, solver))
    return Mechanism(slab, degree, found.deflection / unit)


def best_combination(kinematics: Kinematics, motions: Floats, solver: Solver) -> Mechanism:
    """Return the best mechanism that is made of these orthonormal motions (unknowns, k)."""
    w = _optimum(kinematics, solver, within=motions)
    return admissible_mechanism(kinematics, motions @ (w @ motions))


def best_move(mechanism: Mechanism, reach: Floats, solver: Solver) -> tuple[Floats, Floats]:
    """Return the nodes' best moves (V, 2) to first order, and the deflection expected then."""
    slab = conditioned(mechanism.slab)[0]
    window = np.asarray((reach > 0)[slab.mesh.triangles].any(axis=1))
    kinematics = Kinematics(slab, mechanism.degree, window)
    moves = allowed_moves(slab, reach)
    if not moves.shape[1]:
        return np.zeros_like(slab.mesh.points), mechanism.deflection
    load = mechanism.slab.span_load(SCALED)
    w = kinematics.unknowns_of(mechanism.deflection) * load
    w, amounts = np.split(
        _optimum(kinematics, solver, shape_sensitivity(kinematics, w, moves)), [len(w)]
    )
    return (moves @ np.clip(amounts, -1, 1)).reshape(-1, 2), kinematics.deflection_of(w / load)
