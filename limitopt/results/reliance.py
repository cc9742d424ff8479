"""What a lower bound needs of the supports, where an engineer would not expect it."""

from collections.abc import Sequence
from typing import NamedTuple

from limitopt.adaptive.proof import Case
from limitopt.geometry.support_kinds import HELD
from limitopt.results.reaction_warnings import SLIGHT, relied_fields
from limitopt.verification.even_pressure import even_pressure_bound, fails_under_even_pressure
from limitopt.verification.reactions import support_forces


class Reliance(NamedTuple):
    """Holds the reactions that a lower bound relies on."""

    # The greatest pull of each firm support, by its label, if any pulls with no upward load.
    pulls: dict[str, float]
    # A mechanism shows that the bound is not carried if the soil's pressure is even.
    gathers_pressure: bool
    # An upper bound under even pressure, which is found only if the soil is the one support.
    under_even_pressure: float | None


def _pulls(cases: Sequence[Case]) -> dict[str, float]:
    """Return each firm support's greatest pull, or nothing if only upward loads cause any."""
    pulls, is_unexpected = dict[str, float](), False
    for bound, share in (each for case in cases for each in relied_fields(case)):
        slab, plan = bound.field.slab, bound.field.slab.plan
        has_uplift = slab.loads.couples.any() or any((load < 0).any() for load in slab.loads)
        slight = SLIGHT * slab.load_at(bound.factor) * plan.scale.force
        for support, force in zip(plan.supports, support_forces(bound).tolist(), strict=True):
            if support.hold == HELD and -force > slight:
                pulls[support.label] = max(pulls.get(support.label, 0.0), -share * force)
                is_unexpected |= not has_uplift
    return pulls if is_unexpected else {}


def reliance_of(cases: Sequence[Case], lower: float) -> Reliance:
    """Return what these combinations rely on to carry this factor."""
    failing = [
        proof.upper_bound
        for proof in (each.main for case in cases for each in (case, *case.others))
        if proof.upper_bound and proof.lower_bound
        if fails_under_even_pressure(proof.upper_bound, proof.lower_bound, lower)
    ]
    bounds = [
        even_pressure_bound(each, lower) for each in failing if len(cases[0].plan.supports) == 1
    ]
    return Reliance(_pulls(cases), bool(failing), min(bounds, default=None))
