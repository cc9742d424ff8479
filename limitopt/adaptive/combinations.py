"""Share a run among the combinations: a rough bracket for each, then those that may govern."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from limitopt.adaptive.arrangement_search import given_pattern_case
from limitopt.adaptive.arrangements import PatternedCombination
from limitopt.adaptive.borrowing import borrowed_mechanism
from limitopt.adaptive.bracket import Enough
from limitopt.adaptive.cases import StagedBracket, with_unscaled_proof, yield_line_case
from limitopt.adaptive.method import Method
from limitopt.adaptive.proof import Case
from limitopt.adaptive.run import Run
from limitopt.adaptive.seeded_search import seeding_run
from limitopt.geometry.arranging import patterned_bays
from limitopt.mesh.tagging import MeshedSlab

# Each combination that may govern is brought to this gap before any goes further.
_NARROW = 0.05


class _PlainCombination:
    """Bounds a combination without patterned loads, in the stages of a `PatternedCombination`."""

    def __init__(
        self,
        name: str | None,
        slab: MeshedSlab,
        run: Run,
        cases: Callable[[], list[Case]],
    ) -> None:
        self._cases = cases
        self._bracket = StagedBracket(
            with_unscaled_proof(name, slab, Method.BRACKET, run, cases()), slab
        )

    @property
    def case(self) -> Case:
        return self._bracket.case

    def _advance(self, enough: Enough, run: Run) -> None:
        others = [each for each in self._cases() if each is not self.case]
        self._bracket.advance(run, enough, borrowed_mechanism(self.case.plan, others))

    def start(self, run: Run, earlier: Sequence[Case]) -> None:
        """Find a first bracket."""
        self._advance(lambda _: True, run)

    def narrow(self, gap: float, ceiling: float, run: Run) -> None:
        """Narrow the bracket to this gap or up to the ceiling, if there is a finite ceiling."""
        if ceiling < np.inf:
            self._advance(lambda proof: proof.gap <= gap or proof.lower >= ceiling, run)

    def finish(self, ceiling: float, run: Run) -> None:
        """Narrow the bracket to the run's gap, or until its lower bound reaches the ceiling."""
        self._advance(lambda proof: proof.lower >= ceiling, run)


_Combination = _PlainCombination | PatternedCombination


def _staged(run: Run, name: str | None, share: float = 1.0) -> Run:
    return replace(run.for_share(share), stage=name or "")


def _ceiling(own: _Combination, combinations: Sequence[_Combination]) -> float:
    """Return the least upper bound of the other combinations."""
    return min((each.case.upper for each in combinations if each is not own), default=np.inf)


def _may_govern(combinations: Sequence[_Combination]) -> list[_Combination]:
    """Return the combinations that the bounds do not rule out, with the likeliest first."""
    found = [each for each in combinations if each.case.lower < _ceiling(each, combinations)]
    return sorted(found, key=lambda each: each.case.upper)


def _finish(chosen: Sequence[_Combination], rivals: Sequence[_Combination], run: Run) -> None:
    """Give each of the chosen combinations an equal share of the time that is left."""
    for done, each in enumerate(chosen):
        share = _staged(run, each.case.name, 1 / (len(chosen) - done))
        each.finish(_ceiling(each, rivals), share)


def _refine(combinations: Sequence[_Combination], run: Run) -> None:
    """Narrow the combinations that may govern first, and then any without patterned loads."""
    patterned = [each for each in combinations if isinstance(each, PatternedCombination)]
    run.results_of([partial(each.prove_roughly, run) for each in patterned])
    for each in _may_govern(combinations):
        each.narrow(_NARROW, _ceiling(each, combinations), _staged(run, each.case.name))
    _finish(_may_govern(combinations), combinations, run)
    if not run.stop_reason():
        # Some may have run out of their share of the time, while others left theirs unused.
        _finish(
            [each for each in _may_govern(combinations) if each.case.main.stop == "time limit"],
            combinations,
            run,
        )
    # One bracket costs far less than a search of the arrangements, so these all reach the gap.
    plain = [each for each in combinations if isinstance(each, _PlainCombination)]
    _finish([each for each in plain if each.case.main.gap > run.options.gap], (), run)


def _bracketed(slabs: Mapping[str | None, MeshedSlab], run: Run) -> list[Case]:
    """Give each combination a rough bracket, then refine them, and return their cases."""
    combinations: list[_Combination] = []

    def cases() -> list[Case]:
        return [each.case for each in combinations]

    for name, slab in slabs.items():
        own, is_patterned = _staged(run, name), len(patterned_bays(slab.plan)) > 0
        each = (
            PatternedCombination(name, slab, own)
            if is_patterned
            else _PlainCombination(name, slab, own, cases)
        )
        each.start(own, cases())
        combinations.append(each)
    try:
        _refine(combinations, run)
    except KeyboardInterrupt:
        run.cancelled.set()
        return [replace(each, main=replace(each.main, stop="interrupted")) for each in cases()]
    return cases()


def _with_yield_lines(
    name: str | None, slab: MeshedSlab, method: Method, run: Run, earlier: Sequence[Case]
) -> Case:
    """Return one combination's yield lines, under its worst arrangement of patterned loads."""
    if not len(patterned_bays(slab.plan)):
        return yield_line_case(name, slab, method, run, earlier)
    if method.takes_given_lines:
        return given_pattern_case(name, slab, run)
    # Rigid triangles rank the arrangements poorly, so a bracket finds the worst.
    (worst,) = _bracketed({name: slab}, seeding_run(run))
    case = yield_line_case(name, replace(slab, plan=worst.plan), method, run)
    return case if case.governing_proof.upper_bound else yield_line_case(name, slab, method, run)


def solve_combinations(
    slabs: Mapping[str | None, MeshedSlab], method: Method, run: Run
) -> list[Case]:
    """Return the solved case of each combination. `slabs` maps their names to first meshes."""
    if method.has_lower_bound:
        return _bracketed(slabs, run)
    cases: list[Case] = []
    for done, (name, slab) in enumerate(slabs.items()):
        share = _staged(run, name, 1 / (len(slabs) - done))
        cases.append(_with_yield_lines(name, slab, method, share, cases))
    return cases
