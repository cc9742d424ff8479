"""The lower bound for every arrangement of the patterned loads, from one `PatternedField`.

Under any arrangement the moments are those of the centre, plus or minus half of each influence
field. So every moment and reaction stays within its *swing* of the centre's: half the sum of the
sizes of its influences. The size of a tensor is the tensor with its principal values made positive.
"""

from dataclasses import dataclass, replace

import numpy as np

from limitopt.base.arrays import Floats
from limitopt.base.errors import VerificationError
from limitopt.geometry.arranging import bay_loads, half_loaded, patterned_parts
from limitopt.geometry.plan import SCALED, Plan
from limitopt.mesh.entities import ByEntity
from limitopt.mesh.fields import MomentField, PatternedField, SumOfSquares
from limitopt.model.criteria import Metal, absolute
from limitopt.verification.mechanism import pinned_means
from limitopt.verification.moments import (
    LowerBound,
    check_field,
    check_finite,
    check_residuals,
    edge_moments,
    least_measure,
    loads_left_for_supports,
    measuring_load,
    moment_steps,
    summed_force,
    unbalanced,
    yield_excess,
)


@dataclass(frozen=True, eq=False)
class EveryBound:
    """Holds a field that is safe under every arrangement, and the worst residuals of any."""

    field: PatternedField
    equilibrium_residual: float
    yield_residual: float

    @property
    def factor(self) -> float:
        return self.field.centre.factor


def _half_influences(field: PatternedField) -> list[tuple[float, MomentField]]:
    """Return pairs of a weight in the swing and an influence field under its own load."""
    centre, loads = field.centre, bay_loads(field.centre.slab.plan)
    if not len(loads) == len(field.influences) == len(field.rib_influences):
        raise VerificationError("the influence fields are not those of the model's bays")
    halves, none = [], SumOfSquares.none()
    for (column, plan), moments, in_ribs in zip(
        loads, field.influences, field.rib_influences, strict=True
    ):
        slab, weight = replace(centre.slab, plan=plan), centre.factor if column == SCALED else 1.0
        halves.append(
            (abs(weight) / 2, MomentField(slab, centre.degree, 1.0, moments, in_ribs, none))
        )
    return halves


def _reactions_needed(influence: MomentField) -> tuple[ByEntity, float]:
    """Return the sizes of the reactions that the field needs, and the force that none can give."""
    slab, left = influence.slab, loads_left_for_supports(influence)
    # A pinned footprint gives only an even pressure.
    means, uneven = pinned_means(slab, left.triangles.mean(axis=1)), np.zeros_like(left.triangles)
    uneven[slab.on_pinned] = left.triangles[slab.on_pinned] - means[slab.pinned_index, None]
    left.triangles[slab.on_pinned] = (means + slab.pinned_loads.sum(axis=1))[
        slab.pinned_index, None
    ]
    lost = slab.mesh.areas @ np.abs(uneven).mean(axis=1)
    return ByEntity(*map(np.abs, left)), lost + moment_steps(influence, *edge_moments(influence))


def _equilibrium_residual(centre: MomentField, halves: list[tuple[float, MomentField]]) -> float:
    """Return a bound on what any arrangement leaves out of balance, as a share of the load."""
    slab, factor, left = centre.slab, centre.factor, loads_left_for_supports(centre)
    lost, swing = moment_steps(centre, *edge_moments(centre)), ByEntity(*map(np.zeros_like, left))
    for weight, influence in halves:
        sizes, own_loss = _reactions_needed(influence)
        lost += weight * own_loss
        swing = ByEntity(*(a + weight * b for a, b in zip(swing, sizes, strict=True)))
    ends = [
        unbalanced(slab, ByEntity(*map(way, left, swing)), factor) for way in (np.add, np.subtract)
    ]
    lost += summed_force(slab, ByEntity(*map(np.maximum, *ends)))
    return lost / measuring_load(slab, factor)


def _yield_residual(centre: MomentField, halves: list[tuple[float, MomentField]]) -> float:
    """Return the worst yield residual of the centre plus its swing, and minus it."""
    # If those two fields are safe, so is every field between them.
    slab = centre.slab
    in_slab = sum(weight * absolute(each.moments) for weight, each in halves)
    in_ribs = sum(weight * np.abs(each.rib_moments) for weight, each in halves)
    across_edges = sum(weight * np.abs(edge_moments(each)[0]) for weight, each in halves)
    least_across, residuals = edge_moments(centre)[0] - across_edges, []
    for sign in (1.0, -1.0):
        moments: Floats = centre.moments + sign * in_slab
        for index, criterion in enumerate(slab.plan.criteria):
            # A metal's criterion is a norm, so there the triangle inequality serves instead.
            if isinstance(criterion, Metal):
                here = slab.criterion == index
                parts = [(1.0, centre), *halves]
                most = sum(w * criterion.equivalent_moment(each.moments[here]) for w, each in parts)
                moments[here] = np.multiply.outer(most, [1.0, 0.0, 0.0])
        extreme = replace(centre, moments=moments, rib_moments=centre.rib_moments + sign * in_ribs)
        residuals.append(yield_excess(extreme, least_across, least_measure(slab, centre.factor)))
    return max(residuals)


def check_every_arrangement(field: PatternedField) -> EveryBound:
    """Raise VerificationError unless the field is safe at its factor under every arrangement."""
    slab = replace(field.centre.slab, plan=half_loaded(field.centre.slab.plan))
    centre, halves = replace(field.centre, slab=slab), _half_influences(field)
    for each in (centre, *(influence for _, influence in halves)):
        check_finite(each)
    residuals = _equilibrium_residual(centre, halves), _yield_residual(centre, halves)
    check_residuals(*residuals)
    return EveryBound(field, *residuals)


def bound_under(every: EveryBound, plan: Plan) -> LowerBound:
    """Return the field of this plan's arrangement, after checking it as any other field."""
    field, loaded = every.field, plan.arrangement
    centre = field.centre
    weights = [
        (centre.factor if column == SCALED else 1.0)
        * (0.5 if loaded is None or bay in loaded.bays else -0.5)
        for column, bay in patterned_parts(plan)
    ]
    return check_field(
        replace(
            centre,
            slab=replace(centre.slab, plan=plan),
            moments=centre.moments + np.tensordot(weights, field.influences, 1),
            rib_moments=centre.rib_moments + np.tensordot(weights, field.rib_influences, 1),
        )
    )
