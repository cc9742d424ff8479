"""The safe field of least complementary energy (the principle of Haar and von Kármán).

minimise    ∫ (mx² + my² − 2ν·mx·my + 2(1 + ν)·mxy²) dA  +  Σ ∫ M² / b ds  over the ribs
            +  (1 − ν²) ∫ ℓ⁴·p² dA  over the soil
subject to  equilibrium(M, factor),  and M satisfies the yield criterion

b is the width of slab that is as stiff as the rib, p the soil's pressure, and ℓ its radius of
relative stiffness.
"""

from dataclasses import replace

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, kron, vstack

from limitopt.base.arrays import Floats
from limitopt.bounds.bernstein import from_linear, partials, scaled_rows, size, sparse
from limitopt.bounds.conditioning import conditioned, static_cap
from limitopt.bounds.cones import in_cones
from limitopt.bounds.energy import compliance, flexibilities, root_of_mean_square
from limitopt.bounds.lower import SafeField
from limitopt.bounds.solver import Solver, minimise, modelling
from limitopt.geometry.plan import Plan
from limitopt.geometry.stiffness import poissons_ratio, rib_widths
from limitopt.geometry.subgrade import stiffness_radii
from limitopt.mesh.fields import MomentField, exponents
from limitopt.mesh.tagging import MeshedSlab

_NEGLIGIBLE = 1e-30


def _mean_squares(roots: cp.Expression, count: int) -> tuple[cp.Variable, cp.Constraint]:
    """Return a variable that bounds the sum of squares of each of `count` parts, and its cones.

    `roots` holds the first term of every part, then the second of every part, and so on.
    """
    squares = cp.Variable(count)
    rows = cp.hstack([squares + 1, squares - 1, 2 * roots])
    return squares, in_cones(rows, rows.size // count)


def _by_part(root: Floats, count: int) -> csr_array:
    """Return the matrix that applies `root` to each part, with rows in `_mean_squares` order."""
    return csr_array(vstack([kron(eye_array(count), row[None], "csr") for row in root]))


def _soil_energy(
    field: SafeField, factor: float, radii: Floats
) -> tuple[cp.Expression, cp.Constraint]:
    """Return ∫ ℓ⁴·p² dA and its cones, given ℓ for each triangle."""
    # The soil's pressure p is what the moments leave of the load.
    slab, degree, on = field.slab, field.degree, np.flatnonzero(radii)
    (dx, dy), (ex, ey) = partials(slab.mesh, degree), partials(slab.mesh, degree - 1)
    inner = size(degree - 2)
    chosen = (inner * on[:, None] + np.arange(inner)).ravel()
    of_moments = csr_array(hstack([ex @ dx, ey @ dy, 2 * ex @ dy]))[chosen]
    loads = (from_linear(slab.span_loads.triangles, degree - 2) @ [1.0, factor]).ravel()[chosen]
    # Over a quarter of the slab's size, the pressures are of the size of the moments.
    levers = np.minimum(radii[on], 0.25)
    each = _by_part(root_of_mean_square(exponents(degree - 2)), len(on))
    each = each @ scaled_rows(np.repeat(levers**2, inner), csr_array(eye_array(len(chosen))))
    roots = (each @ of_moments) @ field.x[field.rows.moments] + each @ loads
    squares, cones = _mean_squares(roots, len(on))
    return (slab.mesh.areas[on] * (radii[on] / levers) ** 4) @ squares, cones


def _energy(
    field: SafeField, factor: float, given: Plan
) -> tuple[cp.Expression, list[cp.Constraint]]:
    """Return the complementary energy per area of slab, and the cones that define it."""
    # A cone for each triangle is far better conditioned than one for all.
    slab, rows, degree = field.slab, field.rows, field.degree
    mesh, ribs, ratio, widths = slab.mesh, slab.ribs, poissons_ratio(given), rib_widths(given)
    each = _by_part(root_of_mean_square(exponents(degree)), len(mesh))
    in_slab = csr_array(kron(np.linalg.cholesky(compliance(given)).T, each, "csr"))
    squares, cones = _mean_squares(in_slab @ field.x[rows.moments], len(mesh))
    energy, constraints = flexibilities(slab) @ squares, [cones]
    if (radii := np.append(stiffness_radii(given), 0.0)[slab.footprint]).any():
        in_soil, cones = _soil_energy(field, factor, radii)
        energy += (1 - ratio**2) * in_soil
        constraints.append(cones)
    if count := len(ribs.rib):
        steps, width = np.arange(degree + 2), widths[ribs.rib]
        each = _by_part(root_of_mean_square(np.column_stack([steps[::-1], steps])), count)
        per_width = each @ scaled_rows(1 / width, rows.ribs)
        squares, cones = _mean_squares(per_width @ field.x[rows.rib_unknowns], count)
        energy += (mesh.lengths[ribs.edge] * width) @ squares
        constraints.append(cones)
    return energy / mesh.areas.sum(), constraints


def _equilibrium(field: SafeField) -> list[cp.Constraint]:
    """Return the equilibrium constraints, with negligible terms that guide the solver's ordering.

    Each triangle's own unknowns should be eliminated first, but the energy couples them all. A
    minimum-degree ordering would therefore start with the equations between triangles, which is
    five times as slow on 2,000 triangles. So each equation is made to touch all the unknowns of
    its triangles, and through a zero, their other equations.
    """
    moments, count = field.rows.moments, len(field.slab.mesh)
    triangle = np.tile(np.repeat(np.arange(count), size(field.degree)), 3)
    owners = sparse(1.0, np.arange(len(triangle)), triangle, (len(triangle), count))
    touches = csr_array(abs(field.rows.balance[:, moments]) @ owners).sign()
    zeros = cp.Variable(count)
    terms = (_NEGLIGIBLE * touches) @ zeros + (_NEGLIGIBLE * touches @ owners.T) @ field.x[moments]
    return [*field.equilibrium(terms), zeros == 0]


def least_energy_field(slab: MeshedSlab, degree: int, factor: float, solver: Solver) -> MomentField:
    """Return the safe field of least complementary energy at this load factor."""
    # The loads may be far below the strength, so they set the solver's units.
    load = slab.load_at(factor)
    plan = replace(slab.plan.capped(static_cap(slab.plan, load) / 2), expected_load=load)
    solved, unit = conditioned(replace(slab, plan=plan), static=True)
    with modelling():
        field = SafeField(solved, degree, cp.Constant(factor))
        energy, cones = _energy(field, factor, slab.plan)
        constraints = _equilibrium(field) + field.strength() + cones
        minimise(energy, constraints, solver)
        return replace(field.solution().times(unit), slab=slab)
