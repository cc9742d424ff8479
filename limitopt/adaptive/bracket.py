"""Refine until the two bounds meet. Each has its own mesh, and effort goes where it gains most."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from limitopt.adaptive.edge_mechanism import free_edge_mechanism
from limitopt.adaptive.proof import Proof
from limitopt.adaptive.rigid import yield_lines
from limitopt.adaptive.rounds import Stop
from limitopt.adaptive.settings import Settings
from limitopt.adaptive.steps import FieldStep, MechanismStep, Step
from limitopt.base.arrays import Floats
from limitopt.base.errors import VerificationError
from limitopt.mesh.tagging import MeshedSlab
from limitopt.verification.mechanism import UpperBound

# A round aims at this share of the wanted gap. Errors fall as the triangles to a power between
# these two, as the last round showed.
_AIM, _RATES = 0.93, (-1.8, -1.15)
_GROWTHS, _NEARLY = (1.0, 1.3, 1.6, 2.0), 1.1
# Each bound is blamed for at least this share of the gap, lest a poor estimate stall the run.
_LEAST_BLAME = 0.1
# The error of a mechanism is at most about this many times what its last round gained.
_ERROR_BY_GAIN = 4.0
# Beside the upper bound, a field that carries this little suggests a slab without strength.
_NEXT_TO_NOTHING = 1e-3
_MOST_FAILURES = 4


def _solve(steps: Sequence[Step], best: Proof, settings: Settings) -> Proof:
    """The best bounds once these steps are solved; side by side, if the settings allow."""
    found = settings.results_of([partial(step.solve, best, settings) for step in steps])
    for each in filter(None, found):
        best = best.improved(each.upper, each.lower)
    return best


def _first_round(upper: MechanismStep, lower: FieldStep, best: Proof, settings: Settings) -> Proof:
    """Refinement only creeps towards a factor of zero, so such a mechanism is sought directly."""
    best = best.improved(free_edge_mechanism(upper.slab.plan))
    if best.high > 0:
        best = _solve([upper, lower], best, settings)
    if best.low < _NEXT_TO_NOTHING * best.high and not settings.halt():
        best = best.improved(yield_lines(lower.slab, replace(settings, progress=None)).upper)
    return best


def _growths(upper: MechanismStep, lower: FieldStep, best: Proof, gap: float) -> Floats:
    """By how many times to grow each mesh: the cheapest way to close the gap, if there is one."""
    width = best.high - best.low
    if not (upper.bound and lower.bound):
        return np.where([upper.bound is None, lower.bound is None], _GROWTHS[-1], 1.0)
    # What neither the field's estimate nor the mechanism's progress explains is shared equally.
    unexplained = max(width - lower.error - _ERROR_BY_GAIN * upper.gain, 0.0)
    blame = np.clip((lower.error + unexplained / 2) / width, _LEAST_BLAME, 1 - _LEAST_BLAME)
    options = np.array(list(product(_GROWTHS, repeat=2))[1:])
    before = best.history[-2].gap if len(best.history) > 1 else None
    rate = np.clip(np.log2(best.gap / (before or best.gap)), *_RATES)
    left = options**rate @ [1 - blame, blame] * best.gap
    # The two are solved side by side, so the slower one counts most.
    each = options * (options > 1) * [upper.cost, lower.cost]
    costs = each.max(axis=1) + each.sum(axis=1) / 2
    # Failing that, the cheapest way to gain nearly as much as one round can.
    will_do = left <= (_AIM * gap if left.min() <= _AIM * gap else _NEARLY * left.min())
    return np.asarray(options[will_do][costs[will_do].argmin()])


def _refine(upper: MechanismStep, lower: FieldStep, best: Proof, settings: Settings) -> list[Step]:
    """Refine either bound or both. Returns those that were refined."""
    growths = _growths(upper, lower, best, settings.gap)
    pairs = [(upper, copy(lower)), (lower, copy(upper))]
    # A bound that has reached the element limit leaves the round to the other.
    for turn in (growths, np.where(growths > 1, 1.0, _GROWTHS[-1])):
        wanted = [(*pair, growth) for pair, growth in zip(pairs, turn, strict=True) if growth > 1]
        if refined := [
            step for step, other, growth in wanted if step.refine(other, growth, settings)
        ]:
            return refined
    return []


def bracket(
    slab: MeshedSlab,
    settings: Settings,
    enough: Callable[[Proof], bool] = lambda _: False,
    for_field: MeshedSlab | None = None,
    known: UpperBound | None = None,
) -> Proof:
    """Bounds within the gap, or the best there are when `enough` holds or a limit is reached.

    Both start on `slab`, unless a mesh `for_field` is left from similar loads. So may be a
    `known` upper bound.
    """
    upper, lower, best = MechanismStep(slab), FieldStep(for_field or slab), Proof(known)
    stop: Stop | None = None
    try:
        best = _first_round(upper, lower, best, settings)
        while stop is None:
            elements = max(len(upper.slab.mesh), len(lower.slab.mesh))
            best = settings.recorded(best, elements, best.low)
            is_decided = settings.until_decided and not best.low < 1 <= best.high
            if best.gap <= settings.gap or is_decided or enough(best):
                stop = "done"
            elif settings.halt() or max(upper.failures, lower.failures) > _MOST_FAILURES:
                stop = settings.halt() or "solver"
            elif steps := _refine(upper, lower, best, settings):
                best = _solve(steps, best, settings)
            else:
                stop = "element limit"
    except KeyboardInterrupt:
        settings.cancelled.set()
        stop = "interrupted"
    except (MemoryError, VerificationError):  # the latter from a mesh too thin to refine
        stop = "solver"
    return replace(best, stop=stop)
