"""How far soil settles in the state under the applied loads. The bounds need no stiffness."""

import numpy as np

from limitopt.base.arrays import Floats
from limitopt.base.text import figure
from limitopt.geometry.plan import Plan
from limitopt.geometry.support_kinds import GREATEST, SoilSupport

# The radius of relative stiffness over √(capacity / bearing). These are about right for concrete
# on soil that yields at a settlement of 25 mm, and for a steel plate on concrete.
_FOR_BARS, _FOR_METAL = 3.0, 1.0
# In slab sizes. Beyond these the soil is as good as rigid, or the slab is.
_RADII = (1e-3, 1.0)


def stiffness_radii(plan: Plan) -> Floats:
    """Return each soil's radius of relative stiffness (D / k)^¼, in unit scale.

    The array (supports,) is zero for any other support.
    """
    ratio = _FOR_BARS if plan.model.slab.capacity.criterion == "johansen" else _FOR_METAL
    capacity = next((each.largest for each in plan.criteria if each.largest > 0), np.inf)
    radii = np.zeros(len(plan.supports))
    for index, soil in plan.supports_of(SoilSupport).items():
        radii[index] = np.clip(ratio * np.sqrt(capacity / soil.limits[GREATEST]), *_RADII)
    return radii


def settlement_assumption(plan: Plan) -> str:
    """Return the text that states how the supports are assumed to settle."""
    radii = [
        f"{figure(radius * plan.scale.length, 3)} {plan.model.units.length} for {each.label}"
        for each, radius in zip(plan.supports, stiffness_radii(plan), strict=True)
        if radius
    ]
    others = [each.limits for each in plan.supports if not isinstance(each, SoilSupport)]
    firm = "do not settle" + " until they yield" * any(
        0 < abs(x) < np.inf for x in np.ravel(others)
    )
    if not radii:
        return f"The supports {firm}."
    return (
        "The soil is a bed of springs that take no tension. Its radius of relative stiffness is "
        f"assumed from the strengths: {', '.join(radii)}."
    ) + f" The other supports {firm}." * bool(others)
