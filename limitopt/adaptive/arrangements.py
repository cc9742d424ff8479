"""Bracket the worst arrangement of one patterned combination, and prove the others no worse."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from limitopt.adaptive.arrangement_search import (
    arrangement_search,
    starting_arrangements,
    under,
    ways_to_fail,
)
from limitopt.adaptive.borrowing import borrowed_mechanism
from limitopt.adaptive.bracket import Enough
from limitopt.adaptive.candidates import with_expected_load
from limitopt.adaptive.cases import StagedBracket, with_mechanism
from limitopt.adaptive.covering import Target, covered, roughly_covered, wanted_lower
from limitopt.adaptive.every_arrangement import EveryArrangement
from limitopt.adaptive.proof import Case, Proof
from limitopt.adaptive.run import Run
from limitopt.adaptive.unscaled_arrangements import unscaled_loads
from limitopt.geometry.arranging import (
    FEW_BAYS,
    alternate_strips,
    patterned_bays,
    required_arrangements,
)
from limitopt.geometry.bays import Arrangement
from limitopt.mesh.stability import can_move_loads
from limitopt.mesh.tagging import MeshedSlab

# The proof for every arrangement, and then the worst one's bracket, may take these shares of the
# time that is left before the others have their turn.
_SHARE_OF_PROOF, _SHARE_OF_WORST = 1 / 3, 2 / 3
_HALTS = ("time limit", "interrupted")


class PatternedCombination:
    """Bounds one combination over the arrangements of its patterned loads, stage by stage.

    A `ceiling` is the least upper bound of the other combinations. This one cannot govern once
    its lower bound has reached that, and is then left as it is.
    """

    def __init__(self, name: str | None, whole: MeshedSlab, run: Run) -> None:
        self._name, self._whole = name, with_expected_load(whole, run)
        self._required = required_arrangements(whole.plan)
        self._search = arrangement_search(self._whole, run.options.gap)
        self._has_all_starts = False
        self._every = EveryArrangement(self._whole)
        self._unscaled = unscaled_loads(whole, run)
        self._brackets: dict[Arrangement, StagedBracket] = {}
        # The lower bound that each was solved for; infinite if more effort would gain nothing.
        self._solved_for: dict[Arrangement, float] = {}

    def _bracket_of(self, arrangement: Arrangement) -> StagedBracket:
        """Return the bracket of this arrangement, updated with the best bounds known for it."""
        if arrangement not in self._brackets:
            slab = under(self._whole, arrangement)
            case = Case(self._name, slab.plan, Proof(), is_idle=not can_move_loads(slab))
            self._brackets[arrangement] = StagedBracket(case, slab)
        staged = self._brackets[arrangement]
        main = staged.case.main.improved(self._search.bounds.get(arrangement))
        staged.case = replace(staged.case, main=main, unscaled=self._unscaled.proof_of(arrangement))
        return staged

    def _cases(self) -> dict[Arrangement, Case]:
        """Return the arrangements that the lower bound must cover, with the worst first."""
        found = [*self._unscaled.arrangements, *ways_to_fail(self._search), *self._solved_for]
        cases = {
            each: self._bracket_of(each).case for each in dict.fromkeys(self._required + found)
        }
        return dict(sorted(cases.items(), key=lambda pair: (not pair[1].overloaded, pair[1].upper)))

    def _worst(self) -> Arrangement:
        return next(iter(self._cases()))

    @property
    def case(self) -> Case:
        """Return the case of the worst arrangement, with the others and the proof for all."""
        worst, *others = self._cases().values()
        searches = self._has_all_starts, self._search.is_finished, self._unscaled.is_searched
        return replace(
            worst,
            others=tuple(others),
            is_searched=all(searches),
            every=self._every.bound,
            every_unscaled=self._unscaled.every,
        )

    def _take_proof(self, arrangement: Arrangement, proof: Proof) -> None:
        """Keep these bounds, and let a new mechanism propose its own worst arrangement."""
        staged = self._bracket_of(arrangement)
        staged.case = replace(staged.case, main=proof)
        if proof.upper_bound and proof.upper_bound is not self._search.bounds.get(arrangement):
            self._search.offer(arrangement, proof.upper_bound)

    def _complete_reported(self, run: Run) -> None:
        """Give the best fields available to the worst arrangement and to that of all bays."""
        # These two are the arrangements whose moments are reported.
        reported = list(dict.fromkeys([self._worst(), self._required[0]]))
        self._unscaled.prove(reported, run)
        for arrangement in reported:
            case = self._bracket_of(arrangement).case
            if case.main.lower < self._every.factor and not case.is_idle:
                field = self._every.proof_under(case.plan.arrangement).lower_bound
                self._take_proof(arrangement, case.main.improved(None, field))
        main = self._bracket_of(reported[0]).case.main
        if not main.history:
            self._take_proof(reported[0], run.recorded(main, len(self._whole.mesh), main.lower))

    def start(self, run: Run, earlier: Sequence[Case]) -> None:
        """Find a first upper bound, and whether the unscaled loads are carried."""
        staged = self._bracket_of(everywhere := self._required[0])
        known = Proof(borrowed_mechanism(staged.slab.plan, earlier))
        self._search.add([] if known.upper_bound else [everywhere])
        with run.meanwhile(self._search.step):
            self._unscaled.start(run, earlier)
        if not self.case.overloaded:
            known = known.improved(self._search.bounds.get(everywhere))
            self._take_proof(everywhere, with_mechanism(known, staged.slab, run))

    def prove_roughly(self, run: Run) -> None:
        """Find a first lower bound, which holds for every arrangement."""
        run = replace(run, progress=None, stage=self._name or "")
        self._every.improve(self.case.upper, run)
        self._complete_reported(run)

    def _is_settled(self, ceiling: float, run: Run) -> bool:
        """Return whether more work would change neither the verdict nor a bound that counts."""
        case = self.case
        if run.options.until_decided and (min(case.upper, ceiling) < 1 or case.lower >= 1):
            return True
        return case.upper == 0 or case.lower >= wanted_lower(case.main, ceiling, run)

    def _bracket_worst(self, enough: Enough, run: Run) -> Proof:
        staged = self._bracket_of(worst := self._worst())
        self._solved_for.setdefault(worst, 0.0)
        staged.advance(run, enough, staged.case.main.upper_bound)
        self._take_proof(worst, staged.case.main)
        return staged.case.main

    def _run_search(self, run: Run) -> None:
        self._search.finish(run, below=1.0 if run.options.until_decided else 0.0)

    def narrow(self, gap: float, ceiling: float, run: Run) -> None:
        """Bring the upper bound down: try the likeliest arrangements, and refine the worst."""
        if self._is_settled(ceiling, run):
            return
        self._search.add(alternate_strips(self._whole.plan))
        self._run_search(run)
        if not self._is_settled(ceiling, run):
            self._bracket_worst(lambda proof: proof.gap <= gap or proof.lower >= ceiling, run)
        self._complete_reported(run)

    def _improve_proof(self, ceiling: float, run: Run) -> None:
        """Refine the proof for every arrangement while it may reach factor 1 or the ceiling.

        It gets its second round in any case, unless time is short or the combination is settled.
        """
        every, least = self._every, min(self.case.upper, ceiling)
        goals = [each for each in (1.0, ceiling) if each <= least]
        while every.has_time(run) and not self._is_settled(ceiling, run):
            if every.rounds >= 2 and not any(map(every.may_reach, goals)):
                return
            every.improve(self.case.upper, run)

    def _cover_others(self, ceiling: float, run: Run) -> bool:
        """Prove the other arrangements no worse than the worst. Return whether any needed that."""
        case, quiet = self.case, run.with_options(parallel=False).quiet()
        target = Target.of(case, ceiling, run)
        short = [
            arrangement
            for arrangement, each in list(self._cases().items())[1:]
            if not each.is_idle
            and max(each.main.lower, case.lower_by_single_proof) < target.needed
            and (1 + run.options.gap / 2) * self._solved_for.get(arrangement, 0.0) < target.needed
        ]
        # Every one gets a rough field before any gets a fine one, in case the time runs out.
        for cover in (roughly_covered, covered):
            brackets = [self._bracket_of(each) for each in short]
            jobs = [
                partial(cover, staged.case.main, staged.slab, target, quiet) for staged in brackets
            ]
            for arrangement, proof in zip(short, run.results_of(jobs), strict=True):
                if proof:
                    self._take_proof(arrangement, proof)
        for arrangement in short:
            if self._bracket_of(arrangement).case.main.lower >= target.needed:
                self._solved_for[arrangement] = target.needed
            else:
                self._solved_for[arrangement] = 0.0 if run.stop_reason() else np.inf
        return bool(short)

    def _advance(self, ceiling: float, run: Run) -> bool:
        """Take the next step towards the gap. Return False if there is none."""
        if not self._search.is_finished:
            self._run_search(run)
            return True
        if self._unscaled.prove(list(self._cases()), run):
            return True
        worst, main = self._worst(), self.case.main
        is_wide = main.gap > run.options.gap and main.lower < ceiling
        if is_due := is_wide and self._solved_for.get(worst) != np.inf:
            share = run.for_share(_SHARE_OF_WORST)
            if self._bracket_worst(lambda proof: proof.lower >= ceiling, share).stop not in _HALTS:
                self._solved_for[worst] = np.inf
            if not self._search.is_finished:
                return True
        return self._cover_others(ceiling, run) or is_due

    def finish(self, ceiling: float, run: Run) -> None:
        """Search all the arrangements, bracket the worst to the gap, and cover the others."""
        if len(patterned_bays(self._whole.plan)) > FEW_BAYS:
            self._improve_proof(ceiling, run.for_share(_SHARE_OF_PROOF))
        self._search.add(starting_arrangements(self._whole.plan))
        self._has_all_starts = True
        while not (run.stop_reason() or self._is_settled(ceiling, run)):
            if not self._advance(ceiling, run):
                break
        self._complete_reported(run)
        if (stop := run.stop_reason()) and not self._is_settled(ceiling, run):
            self._take_proof(self._worst(), replace(self.case.main, stop=stop))
