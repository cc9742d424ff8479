"""The cone programme: the least steel within which a moment field carries each set of loads."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array

from limitopt.adaptive.design.loadings import Loading, demands
from limitopt.adaptive.design.problem import METAL, Problem
from limitopt.adaptive.design.unknowns import Unknowns
from limitopt.base.arrays import Floats, Ints
from limitopt.bounds.bernstein import size, sparse
from limitopt.bounds.conditioning import static_cap
from limitopt.bounds.lower import MARGIN, AddedSteel, Multipliers, SafeField
from limitopt.bounds.solver import Solver, minimise, modelling
from limitopt.geometry.arranging import arranged
from limitopt.geometry.plan import SCALED
from limitopt.mesh.fields import MomentField
from limitopt.mesh.tagging import MeshedSlab
from limitopt.model.criteria import BOTTOM, TOP, Metal
from limitopt.verification.moments import check_field

# Reference values, as shares of the largest capacity.
_LEAST_REFERENCE, _TOP_REFERENCE = 2e-3, 0.04


class Variables(NamedTuple):
    """The programme's variables, in the model's units. A slot is its ratio times its variable."""

    in_slab: Ints  # (T, slots) the variable of each slot in each triangle
    in_ribs: Ints  # (slots,)
    unknown: Ints  # (variables,) the unknown that each stands for
    least: Floats
    most: Floats


class Optimum(NamedTuple):
    values: Floats  # (variables,)
    fields: list[MomentField]
    multipliers: Multipliers


def whole_slab(unknowns: Unknowns, slab: MeshedSlab) -> Variables:
    """One variable for each unknown."""
    everywhere = np.broadcast_to(unknowns.index, (len(slab.mesh), len(unknowns.index)))
    own = np.arange(len(unknowns))
    return Variables(everywhere, unknowns.index, own, unknowns.least, unknowns.most)


def _reference_values(unknowns: Unknowns, guess: Floats) -> Floats:
    """The values that the plan is laid out with; the added steel is the difference.

    They decide which cones exist, so none is zero unless it must be. Top steel is made little:
    the field then has room beside free edges, should the optimum want none.
    """
    guess = np.clip(guess, unknowns.least, unknowns.most)
    peaks = unknowns.peaks(guess)
    little = np.maximum(np.minimum(guess, _TOP_REFERENCE * peaks), unknowns.least)
    values = np.maximum(np.where(unknowns.is_top, little, guess), _LEAST_REFERENCE * peaks)
    return np.asarray(np.minimum(values, unknowns.most))


def _slab_rows(
    problem: Problem, slab: MeshedSlab, degree: int, variables: Variables, ratios: Floats, face: int
) -> csr_array:
    """From the variables to a face's steel tensors, or to the growth of a metal's moment."""
    n, plan = size(degree), slab.plan
    points = n * len(slab.mesh)
    shape = (points if face == METAL else 3 * points, len(variables.unknown))
    matrix: csr_array = csr_array(shape)
    for steel in problem.slab_steel:
        criterion = plan.criteria[steel.criterion]
        if steel.face == face and criterion.largest > 0:
            here = np.flatnonzero(slab.criterion == steel.criterion)[:, None, None]
            unit = (
                np.array([1 / criterion.moment]) if isinstance(criterion, Metal) else steel.tensor
            )
            rows = n * here + np.arange(n)[:, None] + points * np.arange(len(unit))
            values = unit * ratios[steel.slot] / plan.scale.force
            matrix = matrix + sparse(values, rows, variables.in_slab[here, steel.slot], shape)
    return matrix


def _rib_rows(
    problem: Problem, slab: MeshedSlab, variables: Variables, ratios: Floats, face: int
) -> csr_array:
    pairs = [(steel.rib, steel.slot) for steel in problem.rib_steel if steel.face == face]
    rib, slot = np.array(pairs, dtype=int).reshape(-1, 2).T
    shape = (len(slab.plan.rib_capacities), len(variables.unknown))
    return sparse(ratios[slot] / slab.plan.scale.moment, rib, variables.in_ribs[slot], shape)


def _prices(problem: Problem, slab: MeshedSlab, variables: Variables, ratios: Floats) -> Floats:
    """Return each variable's coefficient in the objective: the weighted steel per unit of it."""
    slots = problem.unknowns.slots
    prices, areas = np.zeros(len(variables.unknown)), slab.mesh.areas * slab.plan.scale.length**2
    for slot, criterion, *_ in problem.slab_steel:
        here = slab.criterion == criterion
        # A rigid zone has no steel. Variables that lie only there keep a price, to settle them.
        bending = variables.in_slab[here & ~slab.is_rigid, slot]
        here &= ~(slab.is_rigid & np.isin(variables.in_slab[:, slot], bending))
        each = ratios[slot] * slots[slot].wanted.weight * areas[here]
        np.add.at(prices, variables.in_slab[here, slot], each)
    of_ribs = [slot.is_rib for slot in slots]
    np.add.at(prices, variables.in_ribs[of_ribs], (ratios * problem.prices)[of_ribs])
    return prices


def least_steel(
    problem: Problem,
    unknowns: Unknowns,
    variables: Variables,
    guess: Floats,
    slab: MeshedSlab,
    *,
    loadings: Sequence[Loading],
    degree: int,
    factor: float,
    solver: Solver,
) -> Optimum:
    """The optimum on one mesh, not yet checked. Raises SolveError."""
    reference_values, ratios = _reference_values(unknowns, guess), unknowns.ratios
    slab = problem.laid_out(slab, unknowns.capacities(reference_values))
    scale = slab.plan.scale
    units = np.where(unknowns.is_rib, scale.moment, scale.force)[variables.unknown]
    # A huge given capacity is cut down, as in the lower bound, but not those that are designed.
    ceiling = static_cap(slab.plan, slab.span_load(SCALED))
    ceiling += unknowns.capacities(reference_values).sum() / min(scale.force, scale.moment)
    slab = replace(slab, plan=slab.plan.capped(ceiling))
    prices = _prices(problem, slab, variables, ratios) * units
    least, most = variables.least / units, variables.most / units
    is_free = least < most
    with modelling():
        x = cp.Variable(len(units))
        constraints = [x[~is_free] == least[~is_free]] if not is_free.all() else []
        for sign, limit in [(1, least), (-1, most)]:
            if (limited := is_free & np.isfinite(limit)).any():
                constraints.append(sign * x[limited] >= sign * limit[limited])
        more = (1 - MARGIN) * (cp.multiply(units, x) - reference_values[variables.unknown])
        in_slab = {
            face: rows @ more
            for face in (BOTTOM, TOP, METAL)
            if (rows := _slab_rows(problem, slab, degree, variables, ratios, face)).nnz
        }
        faces = (BOTTOM, TOP) if slab.plan.rib_runs else ()
        in_ribs = {face: _rib_rows(problem, slab, variables, ratios, face) @ more for face in faces}
        added = AddedSteel(in_slab, in_ribs, in_slab.pop(METAL, None))
        sets = demands(slab, loadings, factor)
        fields = [SafeField(each.slab, degree, cp.Constant(1.0)) for each in sets]
        for field in fields:
            constraints += field.equilibrium() + field.strength(added)
        minimise(prices / (prices.sum() or 1.0) @ x, constraints, solver)
        values = np.clip(np.array(x.value) * units, variables.least, variables.most)
        total = Multipliers.total([each.multipliers() for each in fields], len(slab.mesh))
        return Optimum(values, [field.solution() for field in fields], total)


def recheck(fields: list[MomentField], slab: MeshedSlab) -> None:
    """Raises VerificationError unless the fields are safe in this slab, of the same scale."""
    for field in fields:
        loaded = field.slab.plan
        plan = arranged(slab.plan, loaded.arrangement).with_loads(loaded.load_values)
        check_field(replace(field, slab=replace(slab, plan=plan)))
