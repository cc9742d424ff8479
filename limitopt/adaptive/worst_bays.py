"""The arrangement of the patterned loads that is worst for a given mechanism."""

import numpy as np

from limitopt.adaptive.borrowing import under_loads
from limitopt.base.arrays import Bools, Floats
from limitopt.geometry.arranging import arranged, is_patterned, named_arrangement
from limitopt.geometry.bays import Arrangement
from limitopt.geometry.plan import FIXED, SCALED
from limitopt.verification.mechanism import UpperBound
from limitopt.verification.work import unit_load_work

# An arrangement is proposed only if it lowers the mechanism's factor by this share, or past 1.
WORTH_TRYING = 2e-3
# A bay goes down if its load does this share of the most work that any does.
_GOES_DOWN = 1e-3


def _going_down(spare: float, others: float, by_bay: Floats, factor: float) -> Bools:
    """Return the bays that give the least factor, by Dinkelbach's method.

    `spare` is the dissipation less the work of the unscaled loads that are always there, `others`
    the work of the scaled ones, and `by_bay` (bays, 2) that of the patterned loads.
    """
    while True:
        gains = by_bay @ [1.0, factor]
        loaded = np.asarray(gains > _GOES_DOWN * np.abs(gains).max())
        added = by_bay[loaded].sum(axis=0)
        resisting, driving = spare - added[FIXED], others + added[SCALED]
        if not 0 < resisting < factor * driving * (1 - 1e-9):
            return loaded
        factor = resisting / driving


def worse_arrangement(
    bound: UpperBound, by: float = WORTH_TRYING
) -> tuple[Arrangement, UpperBound] | None:
    """Return the mechanism's worst arrangement and its bound, if that is lower `by` a share."""
    plan = bound.mechanism.slab.plan
    assert plan.loads_by_bay is not None, "only a plan with patterned loads has arrangements"
    patterned = is_patterned(plan)
    works = unit_load_work(bound, plan.loads_by_bay).reshape(-1, len(patterned))
    always = (works * ~patterned).sum(axis=0) @ plan.load_values
    by_bay = (works * patterned) @ plan.load_values
    loaded = _going_down(bound.dissipation - always[FIXED], always[SCALED], by_bay, bound.factor)
    arrangement = named_arrangement(plan, np.flatnonzero(loaded).tolist())
    found = under_loads(bound, arranged(plan, arrangement))
    if found and (found.factor < (1 - by) * bound.factor or found.factor < 1 <= bound.factor):
        return arrangement, found
    return None
