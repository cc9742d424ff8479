"""Pattern loading: bracket the worst arrangement, and prove the others no worse."""

from dataclasses import replace
from functools import partial

import numpy as np

from limitopt.adaptive.bracket import bracket
from limitopt.adaptive.candidates import lower_bound, upper_bound
from limitopt.adaptive.cases import solve_case, unscaled_proof
from limitopt.adaptive.given_pattern import with_yield_lines
from limitopt.adaptive.proof import Case, Proof
from limitopt.adaptive.rounds import Method
from limitopt.adaptive.settings import Settings
from limitopt.base.arrays import Bools
from limitopt.geometry.arranging import arranged, patterned_bays, usual_arrangements
from limitopt.geometry.bays import Arrangement
from limitopt.geometry.plan import FIXED
from limitopt.mesh.stability import can_move_loads
from limitopt.mesh.tagging import MeshedSlab
from limitopt.verification.mechanism import UpperBound, load_work

SUGGESTED = "the bays that go down"
# The arrangements are ranked by mechanisms of this degree on the first mesh, solved to this gap.
_RANKING = (3, 0.1)
# One that ranks this share above the worst is first tried with moments of the least degree.
_CLEARLY_BETTER = 0.05
# A bay goes down if its load does this share of the most work that any does.
_GOES_DOWN = 1e-2


def _under(slab: MeshedSlab, arrangement: Arrangement | None) -> MeshedSlab:
    return replace(slab, plan=arranged(slab.plan, arrangement))


def _suggested(whole: MeshedSlab, bound: UpperBound) -> Arrangement:
    """The worst arrangement for this mechanism: load wherever it does work."""
    plan, used = whole.plan, patterned_bays(whole.plan)
    slab = replace(bound.mechanism.slab, plan=plan)

    def work(loaded: Bools) -> float:
        done = load_work(_under(slab, Arrangement("", loaded)), bound.deflections)
        return float(done @ [1.0, max(bound.factor, 1e-9)])

    gains, bare = np.zeros(len(used)), work(used & False)
    gains[used] = [work(np.arange(len(used)) == bay) - bare for bay in np.flatnonzero(used)]
    return Arrangement(SUGGESTED, gains > _GOES_DOWN * np.abs(gains).max())


def _no_worse(
    slab: MeshedSlab, rough: Proof, worst: Case, is_close: bool, settings: Settings
) -> Proof:
    """Bounds that leave the worst case's gap as it is; or else a full bracket."""
    target, field = worst.main.low, worst.main.lower

    def enough(proof: Proof) -> bool:
        is_decided = settings.until_decided and proof.low >= 1
        return is_decided or proof.low >= min(target, (1 - settings.gap) * worst.main.high)

    if field is None:
        return rough
    # The worst case's mesh is refined in every bay that is nearly as weak.
    mesh, degree = field.field.slab, field.field.degree
    fine = replace(mesh, plan=replace(slab.plan, expected_load=mesh.plan.expected_load))
    for each in sorted({degree, degree if is_close else fine.least_lower_degree}):
        rough = rough.improved(None, lower_bound(fine, each, settings, target, no_more=True).bound)
        if enough(rough):
            return rough
    found = bracket(replace(slab, plan=fine.plan), settings, enough, fine)
    return found.improved(rough.upper, rough.lower)


def worst_arrangement(
    name: str | None, whole: MeshedSlab, method: Method, settings: Settings
) -> Case:
    """The case of the worst arrangement of one combination, with the others that were tried."""
    plan = whole.plan
    slabs = [_under(whole, each) for each in usual_arrangements(plan)]
    slabs = [each for each in slabs if can_move_loads(each)]
    if method == "pattern":
        first = solve_case(name, slabs[0], method, settings)
        assert first.main.upper is not None
        slab = _under(whole, _suggested(with_yield_lines(whole), first.main.upper))
        second = solve_case(name, slab, method, settings) if can_move_loads(slab) else first
        return min(first, second, key=lambda each: each.upper)
    varies = any(load.pattern and not load.scaled for load in plan.model.loads)
    quiet = replace(settings, progress=None, parallel=False)

    def ranked(slab: MeshedSlab) -> Proof:
        degree, gap = _RANKING
        return Proof(upper_bound(slab, degree, replace(quiet, gap=gap)))

    def other(slab: MeshedSlab, rough: Proof) -> Case:
        unscaled = worst.unscaled
        if varies:
            unscaled = (
                unscaled_proof(slab, "bracket", quiet) if can_move_loads(slab, FIXED) else None
            )
        case = Case(name, slab.plan, rough, unscaled)
        if case.overloaded:
            return case
        is_close = rough.high < (1 + _CLEARLY_BETTER) * least
        return replace(case, main=_no_worse(slab, rough, worst, is_close, quiet))

    roughs = settings.results_of([partial(ranked, each) for each in slabs])
    pairs = [(slab, rough or Proof()) for slab, rough in zip(slabs, roughs, strict=True)]
    (slab, rough), *pairs = sorted(pairs, key=lambda pair: pair[1].high)
    least, worst = rough.high, solve_case(name, slab, "bracket", settings)
    cases, tried = [worst], [each.plan.arrangement for each in slabs]
    while worst.upper > 0 and worst.main.upper is not None:
        new = _suggested(whole, worst.main.upper)
        is_new = not any(each and (each.loaded == new.loaded).all() for each in tried)
        if is_new and can_move_loads(slab := _under(whole, new)):
            tried.append(new)
            pairs.append((slab, ranked(slab)))
        if not pairs:
            break
        found = settings.results_of([partial(other, *pair) for pair in pairs])
        # An arrangement that ran out of time has no lower bound, and so neither has the whole.
        cases += [
            case or Case(name, slab.plan, replace(rough, stop=settings.halt() or "solver"))
            for case, (slab, rough) in zip(found, pairs, strict=True)
        ]
        pairs, worst = [], min(cases, key=lambda each: (not each.overloaded, each.upper))
    if method == "rigid":
        return solve_case(name, replace(whole, plan=worst.plan), method, settings)
    return replace(worst, others=tuple(each for each in cases if each is not worst))
