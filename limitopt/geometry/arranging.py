"""Put a plan's patterned loads on some of its bays, and list the arrangements to be covered."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations, groupby

import numpy as np
from scipy.sparse import csr_array

from limitopt.base.arrays import Bools, Floats, Ints
from limitopt.geometry.bays import ALL_BAYS, ALTERNATE, NO_BAYS, Arrangement
from limitopt.geometry.plan import SCALED, UNSCALED, Plan

# With no more bays than this, every arrangement is solved.
FEW_BAYS = 4
# Loads that are this many bays apart hardly act together.
_FAR_APART = 5


def is_patterned(plan: Plan) -> Bools:
    """Return whether each of the model's loads is patterned."""
    return np.array([load.pattern for load in plan.model.loads], dtype=bool)


def with_bay_shares(plan: Plan, shares: Floats, *, others: float = 1.0) -> Plan:
    """Return the plan with a share (bays,) of the patterned loads on each bay.

    The loads that are not patterned are multiplied by `others`.
    """
    assert plan.loads_by_bay is not None, "only a plan with patterned loads has bays"
    weights = np.where(is_patterned(plan), shares[:, None], others)
    bay, load = np.nonzero(weights)
    count = weights.shape[1]
    chosen = csr_array((weights[bay, load], (count * bay + load, load)), (weights.size, count))
    return replace(plan, unit_loads=plan.loads_by_bay.combined(chosen), arrangement=None)


def arranged(plan: Plan, arrangement: Arrangement | None) -> Plan:
    """Return the plan under this arrangement, whichever it had before. None loads all bays."""
    if plan.bays is None:
        return plan
    everywhere = np.arange(len(plan.bays))
    shares = np.isin(everywhere, everywhere if arrangement is None else arrangement.bays)
    return replace(with_bay_shares(plan, 1.0 * shares), arrangement=arrangement)


def loaded_bays(plan: Plan, acting: Floats) -> Ints:
    """Return the bays on which a patterned load stands whose entry in `acting` is not zero."""
    if plan.loads_by_bay is None:
        return np.zeros(0, dtype=int)
    sizes = np.sum([abs(rows).sum(axis=0) for rows in plan.loads_by_bay[:5]], axis=0)
    return np.flatnonzero(sizes.reshape(-1, len(acting)) @ (is_patterned(plan) * np.abs(acting)))


def patterned_bays(plan: Plan) -> Ints:
    """Return the bays that have a patterned load in the plan's combination."""
    return loaded_bays(plan, np.abs(plan.load_values).sum(axis=1))


def numbered_bays(plan: Plan) -> Ints:
    """Return the bays that have a patterned load in any combination. Users count these from 1."""
    return loaded_bays(plan, np.ones(len(plan.model.loads)))


def has_unscaled_pattern(plan: Plan) -> bool:
    """Return whether the unscaled loads differ from one arrangement to another."""
    return bool(len(loaded_bays(plan, plan.load_values[:, UNSCALED])))


def half_loaded(plan: Plan) -> Plan:
    """Return the plan with half of the patterned loads on every bay."""
    return with_bay_shares(plan, np.full(len(plan.bays or ()), 0.5))


def one_bay_alone(plan: Plan, bay: int) -> Plan:
    """Return the plan with the patterned loads on this bay, and with no other load at all."""
    return with_bay_shares(plan, 1.0 * (np.arange(len(plan.bays or ())) == bay), others=0.0)


def patterned_parts(plan: Plan) -> list[tuple[int, int]]:
    """Return UNSCALED with each bay that has such a patterned load, and then SCALED likewise."""
    return [
        (column, bay)
        for column in (UNSCALED, SCALED)
        for bay in loaded_bays(plan, plan.load_values[:, column]).tolist()
    ]


def bay_loads(plan: Plan) -> list[tuple[int, Plan]]:
    """Return for each of the `patterned_parts` its load column, and a plan under it alone."""
    return [
        (column, one_bay_alone(plan, bay).with_loads(plan.load_values * np.eye(2)[column]))
        for column, bay in patterned_parts(plan)
    ]


def named_arrangement(plan: Plan, bays: Iterable[int]) -> Arrangement:
    """Return the arrangement that loads these bays, with a name such as "bays 1, 3 to 5"."""
    used = patterned_bays(plan)
    own = np.intersect1d(used, np.fromiter(bays, dtype=int))
    numbers = (np.searchsorted(numbered_bays(plan), own) + 1).tolist()
    parts = []
    for _, pairs in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    name = f"bay{'s' * (len(own) > 1)} {', '.join(parts)}"
    name = ALL_BAYS if len(own) == len(used) else name if len(own) else NO_BAYS
    return Arrangement(name, tuple(own.tolist()))


def _distinct(plan: Plan, arrangements: Iterable[Arrangement]) -> list[Arrangement]:
    """Return the first of each set of these arrangements that load the slab alike."""
    used = set(patterned_bays(plan).tolist())
    on_slab = (replace(a, bays=tuple(b for b in a.bays if b in used)) for a in arrangements)
    return list(dict.fromkeys(on_slab))


def code_arrangements(plan: Plan) -> list[Arrangement]:
    """Return the arrangements of the design codes that load some bay, with all bays first."""
    found = _distinct(plan, plan.bays.code_arrangements() if plan.bays else ())
    return [each for each in found if each.bays]


def alternate_strips(plan: Plan) -> list[Arrangement]:
    """Return those of the codes' arrangements that most often govern, besides all bays."""
    return [each for each in code_arrangements(plan) if each.name.startswith(ALTERNATE)]


def all_arrangements(plan: Plan) -> list[Arrangement]:
    """Return every one of the 2ⁿ arrangements, with those of fewest bays first."""
    used = patterned_bays(plan).tolist()
    subsets = (each for count in range(len(used) + 1) for each in combinations(used, count))
    return [named_arrangement(plan, each) for each in subsets]


def required_arrangements(plan: Plan) -> list[Arrangement]:
    """Return the arrangements that any lower bound must cover, with all bays first.

    They are those of the codes, no bays and each end strip; and with few bays, every other too.
    The list is empty if no patterned load acts.
    """
    used = patterned_bays(plan).tolist()
    if plan.bays is None or not used:
        return []
    ends = plan.bays.end_strips(np.array(used))
    found = [*code_arrangements(plan), Arrangement(NO_BAYS, ()), *ends]
    if len(used) <= FEW_BAYS:
        found += all_arrangements(plan)
    return _distinct(plan, found)


def scattered_bays(plan: Plan) -> list[Arrangement]:
    """Return an arrangement for each bay alone. On a large floor, bays far apart share one."""
    used = patterned_bays(plan)
    if plan.bays is None:
        return []
    groups = plan.bays.indices.T[used] % _FAR_APART @ [_FAR_APART, 1]
    return [named_arrangement(plan, used[groups == each].tolist()) for each in np.unique(groups)]
