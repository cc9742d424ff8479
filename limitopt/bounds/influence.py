"""Influence fields: the moments of least complementary energy, with no yield conditions.

They are linear in the loads, so one factorisation serves any number of load sets. The energy has
a block for each triangle, so the moments are eliminated, which leaves equations in the deflection.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import block_array, block_diag, csr_array, diags_array, hstack, kron, vstack
from scipy.sparse.linalg import splu

from limitopt.base.arrays import Floats
from limitopt.base.errors import VerificationError
from limitopt.bounds.bernstein import size
from limitopt.bounds.energy import compliance, flexibilities, root_of_mean_square
from limitopt.bounds.statics import Equilibrium, load_rows, row_weights, statics
from limitopt.geometry.stiffness import poissons_ratio, rib_widths
from limitopt.geometry.subgrade import stiffness_radii
from limitopt.mesh.fields import MomentField, SumOfSquares, exponents
from limitopt.mesh.tagging import MeshedSlab

# A pinned footprint settles as if under this share of the flexibility of its own area of slab.
_FOOTPRINT = 1e-4
# The equations may be dependent, so this share is added to the diagonal, and then refined away.
_REGULARISATION, _REFINEMENTS = 1e-12, 8
# Refinement stops once the out-of-balance forces are this share of the load.
_BALANCED = 1e-10


def _inverse_mass(degree: int) -> Floats:
    root = root_of_mean_square(exponents(degree))
    return np.linalg.inv(root.T @ root)


def soil_springs(slab: MeshedSlab, degree: int, rows: Equilibrium) -> Floats:
    """Return the flexibility of the soil at each bearing row, and zero where there is no soil."""
    radii = np.append(stiffness_radii(slab.plan), 0.0)[slab.footprint]
    weights, everywhere = row_weights(slab, degree), np.repeat(radii, size(degree - 2))
    everywhere = np.pad(everywhere, (0, len(weights) - len(everywhere)))
    # A reaction with two limits has two rows, which share its energy.
    repeats = np.bincount(rows.bearing_rows, minlength=len(weights)).clip(min=1)
    springs = (1 - poissons_ratio(slab.plan) ** 2) * everywhere**4 / weights / repeats
    return np.asarray(springs[rows.bearing_rows])


class Influence:
    """Holds the equilibrium equations of a slab under several sets of loads, on one mesh.

    `parts` are the slab under each set, in which UNSCALED and SCALED loads are summed by `factor`.
    `vanishing` has rows that every field must make zero, applied to its moments.
    """

    def __init__(
        self,
        slab: MeshedSlab,
        degree: int,
        parts: Sequence[MeshedSlab],
        factor: float = 1.0,
        vanishing: csr_array | None = None,
    ) -> None:
        self.slab, self.degree, self.parts, self.factor = slab, degree, parts, factor
        self.rows = rows = statics(slab, degree)
        loads = np.column_stack([load_rows(part, degree) @ [1.0, factor] for part in parts])
        self._balance, self._loads = rows.balance, loads[rows.balance_rows]
        self._bearing_loads = rows.bearing_signs[:, None] * loads[rows.bearing_rows]
        if vanishing is not None and (count := vanishing.shape[0]):
            others = csr_array((count, rows.balance.shape[1] - vanishing.shape[1]))
            self._balance = csr_array(vstack([rows.balance, hstack([vanishing, others])]))
            self._loads = np.pad(self._loads, ((0, count), (0, 0)))

    def _stiffness(self, relief: Floats) -> csr_array:
        """Return the inverse of the energy's matrix, with zeros for the ribs."""
        slab, ribs = self.slab, self.rows.ribs.shape[1]
        in_triangles = kron(
            diags_array(1 / (relief * flexibilities(slab))), _inverse_mass(self.degree)
        )
        in_slab = kron(np.linalg.inv(compliance(slab.plan)), in_triangles, "csr")
        others = np.append(np.zeros(ribs), 1 / (_FOOTPRINT * slab.pinned_areas))
        blocks = [in_slab, diags_array(others)] if len(others) else [in_slab]
        return csr_array(block_diag(blocks, "csr"))

    def _rib_energy(self, relief: Floats) -> csr_array:
        slab, values, steps = self.slab, self.rows.ribs, np.arange(self.degree + 2)
        root = root_of_mean_square(np.column_stack([steps[::-1], steps]))
        weights = relief * slab.mesh.lengths[slab.ribs.edge] / rib_widths(slab.plan)[slab.ribs.rib]
        return csr_array(values.T @ kron(diags_array(weights), root.T @ root) @ values)

    def solve(
        self, springs: Floats, in_slab: Floats, in_ribs: Floats, *, roughly: bool = False
    ) -> Floats:
        """Return the unknowns of `Equilibrium` for each set of loads, as columns.

        `springs` is the flexibility of each bearing row, which is zero for a firm support. The
        flexibility of each triangle, and each piece of rib, is multiplied by the other two.
        Fields that are solved `roughly` show their peaks, but are not in balance to every digit.
        Raises VerificationError if the equations are singular.
        """
        rows, soft = self.rows, springs > 0
        matrix = csr_array(vstack([self._balance, rows.bearing[soft]]))
        loads = np.vstack([self._loads, self._bearing_loads[soft]])
        yielding = diags_array(np.pad(1 / springs[soft], (len(self._loads), 0)))
        stiffness, on_ribs = self._stiffness(in_slab), matrix[:, rows.rib_unknowns]
        system = csr_array(matrix @ stiffness @ matrix.T + yielding)
        if count := on_ribs.shape[1]:
            blocks = [[system, on_ribs], [csr_array(on_ribs.T), -self._rib_energy(in_ribs)]]
            system, loads = csr_array(block_array(blocks)), np.pad(loads, ((0, count), (0, 0)))
        diagonal = system.diagonal()
        scale = 1 / np.sqrt(np.where(diagonal == 0, 1.0, np.abs(diagonal)))
        shift = diags_array(np.where(diagonal < 0, 0.0, _REGULARISATION))
        try:
            scaled = (diags_array(scale) @ system @ diags_array(scale) + shift).tocsc()
            factors = splu(scaled, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        except RuntimeError:
            raise VerificationError("the slab's elastic equations are singular") from None

        # The unknowns are updated themselves, since forming them from the deflection loses digits.
        equations, unknowns = matrix.shape
        x, deflection = (np.zeros((each, loads.shape[1])) for each in (unknowns, equations))
        left = loads
        for _ in range(1 if roughly else _REFINEMENTS):
            # One column at a time, since BLAS would start threads that fight the other solves.
            step = -scale[:, None] * np.column_stack([factors.solve(scale * b) for b in left.T])
            deflection += step[:equations]
            x += stiffness @ (matrix.T @ step[:equations])
            x[rows.rib_unknowns] += step[equations:]
            left = np.pad(matrix @ x + yielding @ deflection, ((0, count), (0, 0))) + loads
            if (np.abs(left).sum(axis=0) <= _BALANCED * np.abs(loads).sum(axis=0)).all():
                break
        return x

    def reactions(self, x: Floats) -> Floats:
        """Return the reaction in each bearing row, inwards from its limit, for each column of x."""
        return np.asarray(self.rows.bearing @ x + self._bearing_loads)

    def fields(self, x: Floats) -> list[MomentField]:
        """Return the moment field of each column of x, on the slab under its own loads."""
        rows, count = self.rows, len(self.slab.mesh)
        return [
            MomentField(
                slab=part,
                degree=self.degree,
                factor=self.factor,
                moments=own[rows.moments].reshape(3, count, -1).transpose(1, 2, 0),
                rib_moments=(rows.ribs @ own[rows.rib_unknowns]).reshape(-1, self.degree + 2),
                squares=SumOfSquares.none(),
            )
            for part, own in zip(self.parts, x.T, strict=True)
        ]
