"""The stiffness that the state under the applied loads assumes. The bounds need none."""

import numpy as np

from limitopt.base.arrays import Floats
from limitopt.geometry.plan import Plan
from limitopt.geometry.subgrade import settlement_assumption

# Stiffness over strength grows with depth, and a rib is taken as this many times the slab's depth.
_RIB_DEPTH = 3.0
# In slab sizes. Beyond these a rib is as good as absent, or as good as rigid.
_RIB_WIDTHS = (1e-4, 1e4)


def poissons_ratio(plan: Plan) -> float:
    """Return Poisson's ratio: that of uncracked concrete, or of steel for a metal plate."""
    return 0.2 if plan.model.slab.capacity.criterion == "johansen" else 0.3


def rib_widths(plan: Plan) -> Floats:
    """Return the width of slab (ribs,) that is as stiff as each rib, in unit scale."""
    slab = next((each.largest for each in plan.criteria if each.largest > 0), 1.0)
    return np.asarray(np.clip(_RIB_DEPTH * plan.rib_capacities.max(axis=1) / slab, *_RIB_WIDTHS))


def stiffness_assumptions(plan: Plan) -> list[str]:
    """Return sentences that state the stiffness assumed for the slab, supports and ribs."""
    zones = ", zones included" * any(not zone.rigid for zone in plan.model.zones)
    zones += ", rigid zones apart" * bool(plan.is_rigid.any())
    notes = [
        f"The slab has one stiffness throughout{zones}, and Poisson's ratio is "
        f"{poissons_ratio(plan):g}. {settlement_assumption(plan)}"
    ]
    if plan.model.ribs:
        notes.append(
            f"A rib is {_RIB_DEPTH:g} times as stiff as the strip of slab that has the same "
            "greatest capacity, and has no stiffness in torsion."
        )
    return notes
