"""The safe field of least complementary energy (the principle of Haar and von Kármán).

minimise    ∫ (mx² + my² − 2ν·mx·my + 2(1 + ν)·mxy²) dA  +  Σ ∫ M² / b ds  over the ribs
subject to  equilibrium(M, factor),  and M satisfies the yield criterion

b is the width of slab that is as stiff as the rib.
"""

from dataclasses import replace

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array, diags_array, kron
from scipy.special import comb

from limitopt.base.arrays import Floats, Ints
from limitopt.bounds.conditioning import conditioned, static_ceiling
from limitopt.bounds.lower import SafeField
from limitopt.bounds.solver import Solver, minimise, modelling
from limitopt.geometry.stiffness import poissons_ratio, rib_widths
from limitopt.mesh.fields import MomentField, exponents
from limitopt.mesh.tagging import MeshedSlab


def _root_of_mean_square(powers: Ints) -> Floats:
    """R such that ‖R c‖² is the mean square, over a simplex, of the polynomial with controls c."""
    degree, dimension = int(powers[0].sum()), powers.shape[1] - 1
    products = comb(powers[:, None] + powers, powers).prod(axis=-1) / comb(2 * degree, degree)
    return np.asarray(np.linalg.cholesky(products / comb(2 * degree + dimension, dimension)).T)


def _root_of_energy(field: SafeField, ratio: float, widths: Floats) -> cp.Expression:
    """The energy's square root has the same minimum, and suits any conic solver."""
    slab, rows, degree = field.slab, field.rows, field.degree
    mesh, area = slab.mesh, slab.mesh.areas.sum()
    compliance = np.array([[1, -ratio, 0], [-ratio, 1, 0], [0, 0, 2 * (1 + ratio)]])
    over_slab = kron(
        diags_array(np.sqrt(mesh.areas / area)), _root_of_mean_square(exponents(degree)), "csr"
    )
    in_slab = csr_array(kron(np.linalg.cholesky(compliance).T, over_slab, "csr"))
    terms = [in_slab @ field.x[rows.moments]]
    if len(slab.ribs.rib):
        steps = np.arange(degree + 2)
        weights = np.sqrt(mesh.lengths[slab.ribs.edge] / widths[slab.ribs.rib] / area)
        along = _root_of_mean_square(np.column_stack([steps[::-1], steps]))
        in_ribs = csr_array(kron(diags_array(weights), along, "csr"))
        terms.append((in_ribs @ rows.ribs) @ field.x[rows.rib_unknowns])
    root: cp.Expression = cp.norm(cp.hstack(terms))
    return root


def least_energy_field(slab: MeshedSlab, degree: int, factor: float, solver: Solver) -> MomentField:
    # The loads may be far below the strength, so they set the solver's units.
    load = slab.load_at(factor)
    plan = replace(slab.plan.capped(static_ceiling(slab.plan, load) / 2), expected_load=load)
    solved, unit = conditioned(replace(slab, plan=plan), static=True)
    with modelling():
        field = SafeField(solved, degree, cp.Constant(factor))
        energy = _root_of_energy(field, poissons_ratio(slab.plan), rib_widths(slab.plan))
        minimise(energy, field.equilibrium() + field.strength(), solver.suited_to(len(slab.mesh)))
        return replace(field.solution().times(unit), slab=slab)
