"""The work equation of a mechanism if the soil's pressure is even, as footings are designed for.

An even pressure is the plane that has the same force and moments as the soil's, cut off where it
would pull. It is taken as a load, so any mechanism of the slab gives an upper bound under it.
"""

import numpy as np

from limitopt.base.arrays import Bools, Floats
from limitopt.geometry.plan import SCALED, UNSCALED
from limitopt.geometry.resultants import affine
from limitopt.mesh.tagging import ByEntity, MeshedSlab
from limitopt.verification.mechanism import UpperBound, load_work
from limitopt.verification.moments import LowerBound
from limitopt.verification.polynomials import mean_product
from limitopt.verification.supports import on_soil

_MOST_STEPS, _HALVINGS = 30, 14
# A mechanism fails if the loads do this much more work than it dissipates.
_FAILURE_RATIO = 1 + 1e-3


def _resultant(slab: MeshedSlab, here: Bools, pressures: Floats) -> Floats:
    """Return the force and the two moments of control values of pressure on these triangles."""
    terms = affine(slab.mesh.points[slab.mesh.triangles[here]])
    means = [mean_product(terms[..., i], pressures, 3) for i in range(3)]
    return np.asarray(np.array(means) @ slab.mesh.areas[here])


def _even_pressure(slab: MeshedSlab, here: Bools, resultant: Floats) -> Floats | None:
    """Return the pressure at the corners of these triangles, or None if they cannot give it."""
    terms = affine(slab.mesh.points[slab.mesh.triangles[here]])
    bears = np.ones(terms.shape[:2], dtype=bool)
    for _ in range(_MOST_STEPS):
        units = np.column_stack([_resultant(slab, here, terms[..., i] * bears) for i in range(3)])
        if np.linalg.matrix_rank(units) < 3:
            break
        plane = terms @ np.linalg.solve(units, resultant)
        if ((plane >= 0) == bears).all():
            return np.asarray(plane * bears)
        bears = plane >= 0
    return None


def _fails(bound: UpperBound, factor: float, resultants: dict[int, Floats]) -> bool:
    """Return whether the mechanism forms if these soils give their resultants evenly."""
    slab, resistance = bound.mechanism.slab, bound.dissipation - bound.work[UNSCALED]
    for soil, resultant in resultants.items():
        here = slab.footprint == soil
        if (pressures := _even_pressure(slab, here, resultant)) is not None:
            work = mean_product(bound.mechanism.deflection[here], pressures, 3)
            resistance += slab.mesh.areas[here] @ work - bound.in_supports.triangles[here].sum()
    return bool(factor > _FAILURE_RATIO * resistance)


def _load_resultant(slab: MeshedSlab, factor: float) -> Floats:
    """Return the force and the two moments of the loads, which are their work on three planes."""
    mesh, planes = slab.mesh, affine(slab.mesh.points).T
    work = np.array(
        [load_work(slab, ByEntity(w[mesh.triangles], w[mesh.edges], w)) for w in planes]
    )
    return np.asarray(work[:, UNSCALED] + factor * work[:, SCALED])


def fails_under_even_pressure(upper: UpperBound, lower: LowerBound, factor: float) -> bool:
    """Return whether the mechanism forms at this factor, once the field's pressure is evened out.

    The field may be at a greater factor. Each soil then keeps its share of the load.
    """
    slab, pressures = lower.field.slab, lower.reactions.triangles
    if len(slab.plan.supports) == 1 and on_soil(slab).any():
        return _fails(upper, factor, {0: _load_resultant(slab, factor)})
    share = slab.load_at(factor) / slab.load_at(lower.factor)
    resultants = {
        soil: share * _resultant(slab, slab.footprint == soil, pressures[slab.footprint == soil])
        for soil in np.unique(slab.footprint[on_soil(slab)]).tolist()
    }
    return bool(resultants) and _fails(upper, factor, resultants)


def even_pressure_bound(bound: UpperBound, failing: float) -> float:
    """Return an upper bound under even pressure, for a slab that stands on one soil alone.

    It is sought below a factor at which the mechanism is known to be `failing`.
    """
    slab, standing = bound.mechanism.slab, 0.0
    for _ in range(_HALVINGS):
        middle = (standing + failing) / 2
        if _fails(bound, middle, {0: _load_resultant(slab, middle)}):
            failing = middle
        else:
            standing = middle
    return failing
