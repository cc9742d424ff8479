"""Take out of a mechanism the slight bending that a solver leaves where there should be none.

Verification counts every capacity in full, so a huge one would turn that bending into a large
dissipation, and any would hide a factor of zero. Each deformation that bends such a capacity is
set to zero by the least change of the mechanism (Gauss and Newton's method, with an active set).
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack
from scipy.sparse.linalg import splu

from limitopt.base.arrays import Bools, Floats, norm, turn_right
from limitopt.bounds.bernstein import scaled_rows, size, sparse
from limitopt.bounds.kinematics import Kinematics
from limitopt.bounds.shape_sensitivity import ShapeSensitivity, allowed_moves, shape_sensitivity
from limitopt.bounds.solver import SolveError
from limitopt.bounds.upper import admissible_mechanism
from limitopt.mesh.fields import Mechanism
from limitopt.mesh.tagging import tag
from limitopt.mesh.triangles import Mesh

# Shares of the largest deflection: a solver's errors, and those of rounding.
_AT_REST, _ROUNDING = 1e-6, 2e-15
# A hinge within this angle of strong bars may be turned onto them, and within this it is on them.
_NEARLY_ALONG, _ALONG = 0.03, 3e-8
_MOST_STEPS, _REFINEMENTS = 25, 6
# The conditions repeat each other, so the normal equations need this on their diagonal.
_DAMPING = 1e-13


class _Conditions:
    """Holds the deformations that have bent a strong capacity at any step, and so must vanish."""

    def __init__(self, kinematics: Kinematics, w: Floats) -> None:
        slab, degree = kinematics.slab, kinematics.degree
        self.at_rest = np.abs(kinematics.spread @ w) <= _AT_REST
        self.footprints = np.abs(kinematics.pinned_means @ w) <= _AT_REST
        self.hinges = np.zeros(degree * len(slab.mesh.edges), dtype=bool)
        self.ribs = np.zeros(len(kinematics.rib_bending[1]), dtype=bool)
        self.curvatures = np.zeros((len(slab.mesh) * size(degree - 2) * (degree > 1), 2), bool)
        self.bars = np.zeros((len(slab.mesh.edges), 2))  # the direction that a hinge must take

    def extend(self, kinematics: Kinematics, w: Floats) -> None:
        """Add the conditions that these unknowns break."""
        slab, degree = kinematics.slab, kinematics.degree
        self.at_rest |= _bends(kinematics.spread @ w, kinematics.is_stopped[:, ::-1])
        self.footprints |= _bends(
            kinematics.pinned_means @ w, np.isinf(slab.pinned_limits)[:, ::-1]
        )
        turns, shares = kinematics.rotations @ w, slab.hinge_capacities
        is_bent = _bends(turns, np.repeat(shares > _ALONG**2, degree, axis=0))
        if degree == 1:
            face = np.arange(len(turns)), (turns < 0).astype(int)
            is_near = np.sqrt(shares[face]) < np.minimum(np.abs(turns), _NEARLY_ALONG)
            turned = is_bent & is_near & ~self.hinges
            tensors = slab.hinge_tensors[face][turned][:, [[0, 2], [2, 1]]]
            self.bars[turned] = np.linalg.eigh(tensors)[1][..., 1]
            is_bent &= ~self.bars.any(axis=1)
        self.hinges |= is_bent
        if slab.plan.rib_runs:
            bending, rib = kinematics.rib_bending
            self.ribs |= _bends(
                bending @ (kinematics.rib_slopes @ w), slab.plan.rib_capacities[rib] > 0
            )
        if degree > 1:
            curvatures = (kinematics.curvatures @ w).reshape(3, -1).T[:, [[0, 2], [2, 1]]]
            steel = _steel(kinematics)
            bent = np.array([1.0, -1.0])[:, None, None] * (steel @ curvatures[:, None] @ steel)
            self.curvatures |= np.linalg.eigvalsh(bent)[..., 1] > _ROUNDING

    def rows(self, kinematics: Kinematics, of: Kinematics | ShapeSensitivity) -> list[csr_array]:
        """Return the rows for the hinges, footprints, ribs and curvatures that must vanish.

        They act on the unknowns if `of` is the kinematics, and on the nodes' moves if it is their
        sensitivity. `kinematics` gives the ribs' bending and the steel in either case.
        """
        rows = [of.rotations[self.hinges]]
        if self.footprints.any():
            rows.append(of.pinned_means[self.footprints])
        if self.ribs.any():
            rows.append(kinematics.rib_bending[0][self.ribs] @ of.rib_slopes)
        if self.curvatures.any():
            # The curvature times the strong steel's tensor vanishes, which forbids twist too.
            count, (point, face) = len(self.curvatures), np.nonzero(self.curvatures)
            steel, each = _steel(kinematics)[point, face], np.arange(2 * len(point))[:, None]
            for terms in ([0, 2], [2, 1]):
                columns = np.repeat(point, 2)[:, None] + count * np.array(terms)
                product = sparse(steel.reshape(-1, 2), each, columns, (len(each), 3 * count))
                rows.append(product @ of.curvatures)
        return rows


def _bends(values: Floats, is_resisted: Bools) -> Bools:
    """Return which values have a sign that is resisted: (n, 2) for positive and for negative."""
    return np.asarray(((np.column_stack([values, -values]) > _ROUNDING) & is_resisted).any(axis=1))


def _steel(kinematics: Kinematics) -> Floats:
    """Return the sagging and hogging tensors (points, 2, 2, 2) where curvatures are held."""
    slab = kinematics.slab
    tensors = np.array([[each.sagging, each.hogging] for each in slab.plan.criteria])
    steel = tensors[slab.criterion] * ~slab.is_rigid[:, None, None]
    return np.repeat(steel, size(kinematics.degree - 2), axis=0)[..., [[0, 2], [2, 1]]]


def _least_change(rows: csr_array, errors: Floats) -> Floats:
    """Return the least change of the unknowns that takes these errors out of the rows."""
    lengths = np.sqrt((rows * rows).sum(axis=1))
    weights = (lengths > _AT_REST) / np.maximum(lengths, _AT_REST)
    rows, errors = scaled_rows(weights, rows), weights * errors
    normal = (rows.T @ rows + _DAMPING * eye_array(rows.shape[1])).tocsc()
    try:
        factors = splu(normal, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    except RuntimeError as error:
        raise SolveError(f"the mechanism cannot be straightened: {error}") from None
    change = np.zeros(rows.shape[1])
    for _ in range(_REFINEMENTS):
        change -= factors.solve(rows.T @ (errors + rows @ change))
    return change


def _least_correction(
    kinematics: Kinematics, w: Floats, conditions: _Conditions
) -> tuple[Floats, Floats]:
    """Return the least changes of the unknowns and nodes that meet the conditions to first order.

    The nodes move only at degree 1, where they also bring the chosen edges into line with the bars.
    """
    slab, mesh = kinematics.slab, kinematics.slab.mesh
    rows = vstack([*conditions.rows(kinematics, kinematics), kinematics.spread[conditions.at_rest]])
    if kinematics.degree > 1:
        return _least_change(csr_array(rows), rows @ w), np.zeros_like(mesh.points)
    # Rigid triangles spare a capacity only if their hinges lie exactly right, so nodes move too.
    moves = allowed_moves(slab, np.ones(len(mesh.points)))
    by_moves = conditions.rows(kinematics, shape_sensitivity(kinematics, w, moves))
    by_moves.append(csr_array((conditions.at_rest.sum(), moves.shape[1])))
    edges = np.flatnonzero(conditions.bars.any(axis=1))
    across = np.array([[-1.0], [1.0]]) * turn_right(conditions.bars[edges])[:, None]
    columns, shape = 2 * mesh.edges[edges, :, None] + np.arange(2), (len(edges), mesh.points.size)
    askew = sparse(across, np.arange(len(edges))[:, None, None], columns, shape)
    on_unknowns = vstack([rows, csr_array((len(edges), len(w)))])
    change = _least_change(
        csr_array(hstack([on_unknowns, vstack([*by_moves, askew @ moves])])),
        np.append(rows @ w, askew @ mesh.points.ravel()),
    )
    return change[: len(w)], (moves @ change[len(w) :]).reshape(-1, 2)


def straightened(mechanism: Mechanism, above: float) -> Mechanism:
    """Return a mechanism near this one that does not bend the capacities `above` this size.

    It is only a candidate. Raises SolveError or VerificationError if none is found.
    """
    plan, degree = mechanism.slab.plan, mechanism.degree
    strong = plan.with_capacities(lambda capacity: float(capacity > above))
    kinematics = Kinematics(replace(mechanism.slab, plan=strong), degree)
    w = kinematics.unknowns_of(mechanism.deflection / np.abs(mechanism.deflection).max())
    conditions = _Conditions(kinematics, w)
    for _ in range(_MOST_STEPS):
        conditions.extend(kinematics, w)
        change, shift = _least_correction(kinematics, w, conditions)
        w = w + change
        if np.abs(w).max() < 0.1:
            raise SolveError("the mechanism cannot move without bending those capacities")
        if shift.any():
            mesh = kinematics.slab.mesh
            kinematics = Kinematics(tag(strong, Mesh(mesh.points + shift, mesh.triangles)), degree)
        if max(np.abs(change).max(), norm(shift).max()) < 100 * _ROUNDING:
            break
    found = admissible_mechanism(kinematics, w)
    deflection = found.deflection * ~conditions.at_rest[kinematics.on_triangles]
    return Mechanism(replace(found.slab, plan=plan), degree, deflection)
