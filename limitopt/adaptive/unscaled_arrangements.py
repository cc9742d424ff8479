"""Find whether the unscaled loads alone are carried, in every arrangement of patterned loads."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from limitopt.adaptive.arrangement_search import (
    arrangement_search,
    starting_arrangements,
    under,
    ways_to_fail,
)
from limitopt.adaptive.candidates import with_expected_load
from limitopt.adaptive.cases import unscaled_proof, with_unscaled_proof
from limitopt.adaptive.every_arrangement import EveryArrangement
from limitopt.adaptive.method import Method
from limitopt.adaptive.proof import Case, Proof, unscaled_alone
from limitopt.adaptive.run import Run
from limitopt.geometry.arranging import has_unscaled_pattern, named_arrangement
from limitopt.geometry.bays import Arrangement
from limitopt.geometry.plan import UNSCALED
from limitopt.mesh.stability import can_move_loads
from limitopt.mesh.tagging import MeshedSlab
from limitopt.verification.every_arrangement import EveryBound

# The proof for every arrangement gets this many rounds, before each is solved by itself.
_ROUNDS = 2


class SameUnscaledLoads:
    """Proves unscaled loads that are not patterned, with one proof for every arrangement."""

    def __init__(self, whole: MeshedSlab) -> None:
        self._whole = whole
        self._shared: Proof | None = Proof()
        self.every: EveryBound | None = None

    @property
    def arrangements(self) -> list[Arrangement]:
        """Return the arrangements in which the unscaled loads may be at their worst."""
        return []

    @property
    def is_searched(self) -> bool:
        """Return whether the search for those arrangements has come to its end."""
        return True

    def start(self, run: Run, earlier: Sequence[Case]) -> None:
        """Find what can be known of all the arrangements at once."""
        self._shared = with_unscaled_proof(None, self._whole, Method.BRACKET, run, earlier).unscaled

    def proof_of(self, arrangement: Arrangement) -> Proof | None:
        """Return the proof so far, or None if no unscaled load bends the slab."""
        return self._shared

    def prove(self, arrangements: Sequence[Arrangement], run: Run) -> bool:
        """Take the next step towards a proof for each of these. Return False if there is none."""
        return False


class PatternedUnscaledLoads(SameUnscaledLoads):
    """Proves unscaled loads that differ from one arrangement to the next."""

    def __init__(self, whole: MeshedSlab, run: Run) -> None:
        super().__init__(whole)
        alone = with_expected_load(replace(whole, plan=unscaled_alone(whole.plan)), run)
        self._at_once = EveryArrangement(alone)
        self._search = arrangement_search(alone, run.options.gap)
        self._search.add(starting_arrangements(alone.plan))
        self._solved: dict[Arrangement, Proof | None] = {}

    @property
    def arrangements(self) -> list[Arrangement]:
        found = ways_to_fail(self._search)
        return [named_arrangement(self._whole.plan, each.bays) for each in found]

    @property
    def is_searched(self) -> bool:
        return self.every is not None or self._search.is_finished or self._search.least < 1

    def start(self, run: Run, earlier: Sequence[Case]) -> None:
        for _ in range(_ROUNDS):
            self._at_once.improve(1.0, run)
            if self._at_once.factor >= 1:
                self.every = self._at_once.bound
                return
        self._search.finish(run, below=1.0)

    def proof_of(self, arrangement: Arrangement) -> Proof | None:
        proof = self._solved.get(arrangement, Proof())
        return proof and proof.improved(self._search.bounds.get(arrangement))

    def _solve(self, arrangement: Arrangement, run: Run) -> Proof:
        if self.every and (proof := self._at_once.proof_under(arrangement)).lower_bound:
            return proof
        return unscaled_proof(under(self._whole, arrangement), Method.BRACKET, run)

    def prove(self, arrangements: Sequence[Arrangement], run: Run) -> bool:
        if not self.is_searched:
            self._search.finish(run, below=1.0)
            return True
        missing = [each for each in arrangements if each not in self._solved]
        acting = [each for each in missing if can_move_loads(under(self._whole, each), UNSCALED)]
        self._solved |= {each: None for each in missing if each not in acting}
        quiet = run.with_options(parallel=False).quiet()
        proofs = run.results_of([partial(self._solve, each, quiet) for each in acting])
        for arrangement, proof in zip(acting, proofs, strict=True):
            if proof and (proof.lower >= 1 or not run.stop_reason()):
                self._solved[arrangement] = proof
            if proof and proof.upper_bound:
                self._search.offer(arrangement, proof.upper_bound)
        return bool(missing)


def unscaled_loads(whole: MeshedSlab, run: Run) -> SameUnscaledLoads:
    """Return the prover that suits this slab's unscaled loads, patterned or not."""
    if has_unscaled_pattern(whole.plan):
        return PatternedUnscaledLoads(whole, run)
    return SameUnscaledLoads(whole)
