"""Find where a load that may stand in several places is worst.

The deflection of a mechanism is an influence surface: the load is worst where it does most work.
So every mechanism proposes a placement, under which it proves an upper bound without any solve.
That placement is solved in its turn, and so on until no mechanism proposes a new one.
"""

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Generic, TypeVar

from limitopt.adaptive.run import Run
from limitopt.verification.mechanism import UpperBound

Placement = TypeVar("Placement", bound=Hashable)

# This many placements are solved before their proposals are looked at.
_BATCH = 4
# Placements are ranked by mechanisms of this degree on the first mesh, solved to this gap.
ROUGH_DEGREE, ROUGH_GAP = 3, 0.1


class PlacementSearch(Generic[Placement]):
    """Holds the placements of one load that have been tried, each with its best upper bound.

    `solve` returns a mechanism for a placement, or None if it finds none. `propose` returns the
    placement that is worst for a mechanism, with its bound there; or None if its own is as bad.
    The bound is None where the mechanism's mesh does not suit the placement, which needs a solve.
    """

    def __init__(
        self,
        solve: Callable[[Placement, Run], UpperBound | None],
        propose: Callable[[UpperBound], tuple[Placement, UpperBound | None] | None],
    ) -> None:
        self._solve, self._propose = solve, propose
        self.bounds: dict[Placement, UpperBound] = {}
        self._tried: list[Placement] = []
        self._waiting: list[Placement] = []
        self._outdone: set[Placement] = set()

    @property
    def least(self) -> float:
        """Return the least upper bound under any placement."""
        return min((each.factor for each in self.bounds.copy().values()), default=float("inf"))

    @property
    def is_finished(self) -> bool:
        """Return whether nothing is left to try, or nothing could be worse than what was found."""
        return not self._waiting or self.least <= 0

    @property
    def locally_worst(self) -> list[Placement]:
        """Return the placements whose own mechanism, if they have one, proposes no other."""
        found = dict.fromkeys([*self._tried, *self.bounds])
        return [each for each in found if each not in self._outdone]

    def add(self, starts: Iterable[Placement]) -> None:
        """Let these placements be tried, after all that are waiting already."""
        self._waiting += [
            each for each in dict.fromkeys(starts) if each not in self._tried + self._waiting
        ]

    def _keep(self, placement: Placement, bound: UpperBound) -> bool:
        is_best = placement not in self.bounds or bound.factor < self.bounds[placement].factor
        if is_best:
            self.bounds[placement] = bound
            self._outdone.discard(placement)
        return is_best

    def offer(self, placement: Placement, bound: UpperBound) -> None:
        """Take a mechanism that was found under this placement, and let it propose another."""
        is_best = self._keep(placement, bound)
        if bound.factor <= 0 or (proposal := self._propose(bound)) is None:
            return
        if is_best:
            self._outdone.add(placement)
        worse, its_bound = proposal
        is_new = its_bound is None or self._keep(worse, its_bound)
        if is_new and worse not in self._tried:
            self._waiting = list(dict.fromkeys([worse, *self._waiting]))

    def step(self, run: Run) -> None:
        """Try the next few placements. Those that the end of the run cuts short go on waiting."""

        def solved(placement: Placement) -> UpperBound | None:
            return None if run.stop_reason() else self._solve(placement, run)

        batch = self._waiting[:_BATCH]
        bounds = run.results_of([partial(solved, each) for each in batch])
        done = [
            pair for pair in zip(batch, bounds, strict=True) if pair[1] or not run.stop_reason()
        ]
        self._tried += [placement for placement, _ in done]
        self._waiting = [each for each in self._waiting if each not in self._tried]
        for placement, bound in done:
            if bound:
                self.offer(placement, bound)

    def finish(self, run: Run, below: float = 0.0) -> None:
        """Try placements until none is new, or one has an upper bound `below` this factor."""
        while not (self.is_finished or self.least < below or run.stop_reason()):
            self.step(run)
