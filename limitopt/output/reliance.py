"""The sentences on what a verdict relies on, where an engineer would not expect it."""

import numpy as np

from limitopt.base.text import figure, percent, place, rounded_up
from limitopt.geometry.plan import UNSCALED
from limitopt.geometry.support_kinds import HELD
from limitopt.mesh.fields import Mechanism
from limitopt.model.criteria import BOTTOM
from limitopt.results.collapse import Collapse
from limitopt.results.reaction_warnings import SLIGHT, relied_fields
from limitopt.verification.even_pressure import even_pressure_bound, fails_under_even_pressure
from limitopt.verification.mechanism import UpperBound
from limitopt.verification.polynomials import lattice
from limitopt.verification.reactions import support_forces
from limitopt.verification.supports import IDLE, giving_way

# A mechanism is local if the area that moves is under this share of the slab's size squared.
_LOCAL_AREA = 1e-4
# It is a rigid-body movement if all its rotations, per unit of deflection, sum to less than this.
_LEAST_BENDING = 1e-3
_MOST_NAMED = 4


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
    return ", ".join(names[:_MOST_NAMED]) + more


def _is_rigid_body(bound: UpperBound) -> bool:
    mesh = bound.mechanism.slab.mesh
    in_hinges = mesh.lengths @ np.abs(bound.rotations).max(axis=1)
    in_triangles = mesh.areas @ np.abs(bound.curvatures).max(axis=(1, 2), initial=0.0)
    peak = np.abs(bound.mechanism.deflection).max()
    # On a long lever the slab bends very little, and yet that may be all that resists the load.
    resistance = bound.dissipation + max(-bound.work[UNSCALED], 0.0)
    is_idle = bound.factor <= 0 or giving_way(bound).slab * bound.dissipation <= IDLE * resistance
    return bool(is_idle and in_hinges + in_triangles < _LEAST_BENDING * peak)


def stays_whole(bound: UpperBound) -> bool:
    """Return whether the slab itself does next to no work in the mechanism."""
    return _is_rigid_body(bound) or giving_way(bound).only_supports


def _yielding_supports(bound: UpperBound) -> list[str]:
    if not (shares := giving_way(bound).supports):
        return []
    names = _listed(list(shares))
    if stays_whole(bound):
        return [
            f"The slab stays whole, and what gives way is {names}.",
            "A stronger slab would not prevent that.",
        ]
    return [
        f"In the mechanism the slab bends, and {names} give{'s' * (len(shares) == 1)} way too, "
        f"with {percent(sum(shares.values()))} of the dissipation."
    ]


def _local_mechanism(mechanism: Mechanism) -> str:
    """Return where a mechanism forms that is too narrow to see, and which steel is missing."""
    slab, w = mechanism.slab, np.abs(mechanism.deflection)
    triangle, control = np.unravel_index(w.argmax(), w.shape)
    corners = slab.mesh.triangles[triangle]
    peak = lattice(mechanism.degree)[control] @ slab.mesh.points[corners]
    where = place(*slab.plan.scale.to_model(peak))
    criterion = slab.plan.criteria[slab.criterion[triangle]]
    if slab.mesh.on_boundary[corners].any() and not criterion.lacks_steel(BOTTOM):
        return f"A local mechanism forms at the free edge near {where}, which has no top steel."
    return f"A local mechanism forms near {where}, where the slab has no steel in some direction."


def unusual_mechanism(bound: UpperBound) -> list[str]:
    """Name what the yield lines of a mechanism's picture do not show."""
    slab, w = bound.mechanism.slab, bound.deflections.vertices
    moving_area = slab.mesh.areas[bound.mechanism.deflection.any(axis=1)].sum()
    if bound.factor <= 0 and moving_area <= _LOCAL_AREA:
        return [_local_mechanism(bound.mechanism)]
    if yielding := _yielding_supports(bound):
        return yielding
    if _is_rigid_body(bound):
        movement = "tips over" if w.max() > -_LEAST_BENDING * w.min() else "lifts off its supports"
        return [f"The slab {movement} as a rigid body, which more steel would not prevent."]
    return []


def _gathered_pressure(result: Collapse) -> list[str]:
    """Say so if a mechanism shows that the lower bound is not carried under even soil pressure."""
    failing = [
        case.main.upper_bound
        for each in result._cases
        for case in (each, *each.others)
        if case.main.upper_bound and case.main.lower_bound
        if fails_under_even_pressure(
            case.main.upper_bound, case.main.lower_bound, result.lower or 0.0
        )
    ]
    if not failing:
        return []
    lines = ["The lower bound relies on the soil's pressure gathering under the column or load."]
    if len(result._case.plan.supports) == 1:
        most = min(even_pressure_bound(bound, result.lower or 0.0) for bound in failing)
        fate = ", which is not adequate" * (most < 1 and bool(result.adequate))
        lines.append(f"Under even pressure the factor is at most {rounded_up(most, 3)}{fate}.")
    lines.append(
        "To check a footing under even pressure, make its column a rigid support, "
        "and replace the soil by an upward area load."
    )
    return lines


def _held_down(result: Collapse) -> list[str]:
    """Name the firm supports that pull in the lower bound, if any does so with no upward load."""
    pulls, is_unexpected = dict[str, float](), False
    for bound, share in (each for case in result._cases for each in relied_fields(case)):
        slab, plan = bound.field.slab, bound.field.slab.plan
        has_uplift = slab.loads.couples.any() or any((load < 0).any() for load in slab.loads)
        slight = SLIGHT * slab.load_at(bound.factor) * plan.scale.force
        for support, force in zip(plan.supports, support_forces(bound).tolist(), strict=True):
            if support.hold == HELD and -force > slight:
                pulls[support.label] = max(pulls.get(support.label, 0.0), -share * force)
                is_unexpected |= not has_uplift
    if not is_unexpected:
        return []
    names = sorted(pulls, key=lambda name: -pulls[name])
    force_text = f"{figure(pulls[names[0]], 3)} {result.model.units.force}"
    if result._patterned_cases:  # an arrangement without a field of its own may pull harder
        force_text = f"{force_text} or more on {names[0]}"
    elif len(names) > 1:
        force_text = f"up to {force_text}"
    return [
        f"The lower bound relies on {_listed(names)} holding the slab down, with {force_text}. "
        "Make a support resting if it cannot do that."
    ]


def lower_bound_reliance(result: Collapse) -> list[str]:
    """Return the sentences on the reactions that the lower bound needs."""
    return _gathered_pressure(result) + _held_down(result) if result.lower else []


def relied_on(result: Collapse) -> list[str]:
    """Return the sentences on what the verdict relies on."""
    return unusual_mechanism(result._upper_bound) + lower_bound_reliance(result)
