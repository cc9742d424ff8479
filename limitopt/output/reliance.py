"""The sentences on what a verdict relies on, where an engineer would not expect it."""

import numpy as np

from limitopt.base.text import percent, place
from limitopt.results.collapse import Collapse
from limitopt.verification.mechanism import UpperBound
from limitopt.verification.supports import giving_way

# A mechanism is local if the area that moves is under this share of the slab's size squared.
_LOCAL_AREA = 1e-4
# It is a rigid-body movement if all its rotations, per unit of deflection, sum to less than this.
_LEAST_BENDING = 1e-3
_MOST_NAMED = 4


def _is_rigid_body(bound: UpperBound) -> bool:
    mesh = bound.mechanism.slab.mesh
    in_hinges = mesh.lengths @ np.abs(bound.rotations).max(axis=1)
    in_triangles = mesh.areas @ np.abs(bound.curvatures).max(axis=(1, 2), initial=0.0)
    peak = np.abs(bound.mechanism.deflection).max()
    return bool(in_hinges + in_triangles < _LEAST_BENDING * peak)


def stays_whole(bound: UpperBound) -> bool:
    return _is_rigid_body(bound) or giving_way(bound).only_supports


def _yielding_supports(bound: UpperBound) -> list[str]:
    if not (shares := giving_way(bound).supports):
        return []
    names = ", ".join(list(shares)[:_MOST_NAMED])
    names += f" and {len(shares) - _MOST_NAMED} more" * (len(shares) > _MOST_NAMED)
    if stays_whole(bound):
        return [
            f"The slab stays whole, and what gives way is {names}.",
            "A stronger slab would not prevent that.",
        ]
    return [
        f"In the mechanism the slab bends, and {names} give{'s' * (len(shares) == 1)} way too, "
        f"with {percent(sum(shares.values()))} of the dissipation."
    ]


def unusual_mechanism(bound: UpperBound) -> list[str]:
    """Name what the yield lines of a mechanism's picture do not show."""
    slab, w = bound.mechanism.slab, bound.deflections.vertices
    moving_area = slab.mesh.areas[bound.mechanism.deflection.any(axis=1)].sum()
    if bound.factor <= 0 and moving_area <= _LOCAL_AREA:
        where = place(*slab.plan.scale.to_model(slab.mesh.points[np.abs(w).argmax()]))
        return [f"A local mechanism forms at the free edge near {where}, which has no top steel."]
    if yielding := _yielding_supports(bound):
        return yielding
    if _is_rigid_body(bound):
        movement = "tips over" if w.max() > -_LEAST_BENDING * w.min() else "lifts off its supports"
        return [f"The slab {movement} as a rigid body, which more steel would not prevent."]
    return []


def relied_on(result: Collapse) -> list[str]:
    """Return the sentences on what the verdict relies on."""
    return unusual_mechanism(result._upper_bound)
