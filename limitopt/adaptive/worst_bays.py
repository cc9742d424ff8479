"""Find the worst arrangement of the patterned loads for a given mechanism, without any solve."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from limitopt.adaptive.borrowing import under_loads
from limitopt.base.arrays import Floats
from limitopt.geometry.arranging import arranged, is_patterned, named_arrangement
from limitopt.geometry.bays import Arrangement
from limitopt.geometry.plan import SCALED, UNSCALED
from limitopt.verification.mechanism import UpperBound
from limitopt.verification.work import unit_load_work

# An arrangement is proposed only if it lowers the mechanism's factor by this share, or past 1.
WORTH_TRYING = 2e-3
# A bay goes down if its load does this share of the most work that any does.
_GOES_DOWN = 1e-3
# Two mechanisms are alike if each is within this share of its own factor under the other's loads.
_ALIKE = 0.05


class _BayWork(NamedTuple):
    """Holds the terms of a mechanism's work equation, with the patterned loads apart by bay."""

    spare: float  # the dissipation, less the work of the unscaled loads that are always there
    scaled: float  # the work of the scaled loads that are always there
    by_bay: Floats  # (bays, 2) the work of the UNSCALED and the SCALED patterned loads

    def factor(self, bays: tuple[int, ...]) -> float:
        """Return the mechanism's factor with these bays loaded; infinite if nothing drives it."""
        added = self.by_bay[list(bays)].sum(axis=0)
        driving = self.scaled + added[SCALED]
        return float((self.spare - added[UNSCALED]) / driving) if driving > 0 else np.inf

    def worst(self, factor: float) -> tuple[int, ...]:
        """Return the bays that give the least factor, by Dinkelbach's method from this one."""
        while True:
            gains = self.by_bay @ [1.0, factor]
            bays = tuple(np.flatnonzero(gains > _GOES_DOWN * np.abs(gains).max()).tolist())
            if not 0 < self.factor(bays) < factor * (1 - 1e-9):
                return bays
            factor = self.factor(bays)


_WORK: WeakKeyDictionary[UpperBound, _BayWork] = WeakKeyDictionary()


def _work_by_bay(bound: UpperBound) -> _BayWork:
    """Return the terms of the bound's work equation, with the patterned loads' split by bay."""
    if bound not in _WORK:
        plan = bound.mechanism.slab.plan
        assert plan.loads_by_bay is not None, "only a plan with patterned loads has arrangements"
        patterned = is_patterned(plan)
        works = unit_load_work(bound, plan.loads_by_bay).reshape(-1, len(patterned))
        always = (works * ~patterned).sum(axis=0) @ plan.load_values
        by_bay = (works * patterned) @ plan.load_values
        _WORK[bound] = _BayWork(bound.dissipation - always[UNSCALED], always[SCALED], by_bay)
    return _WORK[bound]


def worse_arrangement(
    bound: UpperBound, by: float = WORTH_TRYING
) -> tuple[Arrangement, UpperBound] | None:
    """Return the mechanism's worst arrangement and its bound, if that is lower `by` a share."""
    plan, work = bound.mechanism.slab.plan, _work_by_bay(bound)
    bays = work.worst(bound.factor)
    worth_trying = max((1 - by) * bound.factor, 1.0 if bound.factor >= 1 else 0.0)
    if work.factor(bays) >= worth_trying:
        return None
    arrangement = named_arrangement(plan, bays)
    found = under_loads(bound, arranged(plan, arrangement))
    return (arrangement, found) if found and found.factor < worth_trying else None


def are_alike(one: tuple[Arrangement, UpperBound], other: tuple[Arrangement, UpperBound]) -> bool:
    """Return whether two arrangements, each with its mechanism, make the slab fail in one way."""
    return all(
        _work_by_bay(bound).factor(loaded.bays) <= (1 + _ALIKE) * bound.factor
        for (_, bound), (loaded, _) in [(one, other), (other, one)]
    )
