"""Improve the lower bound that holds for every arrangement at once, one mesh at a time."""

from contextlib import suppress
from dataclasses import replace

from limitopt.adaptive.candidates import static_solver
from limitopt.adaptive.proof import Proof
from limitopt.adaptive.run import Run
from limitopt.adaptive.steps import refined_for_field
from limitopt.base.errors import VerificationError
from limitopt.bounds.every_arrangement import BayInfluences, best_patterned_field
from limitopt.bounds.lower import Multipliers
from limitopt.bounds.retrying import with_careful_retry
from limitopt.bounds.solver import SolveError, Solver
from limitopt.geometry.arranging import arranged, half_loaded, patterned_parts
from limitopt.geometry.bays import Arrangement
from limitopt.mesh.stability import can_move_loads
from limitopt.mesh.tagging import MeshedSlab
from limitopt.verification.every_arrangement import (
    EveryBound,
    bound_under,
    check_every_arrangement,
)

# The first round has the least degree and the second this one. Later ones refine the mesh.
_DEGREE, _GROWTH, _MOST_ROUNDS = 3, 1.5, 6
# All further rounds together are expected to gain at most this many times what the last one did.
_STILL_TO_GAIN = 4.0
# The influence fields of all the combinations must fit into a saved result.
_MOST_TRIANGLES = 800_000
# This bound closes no gap, so it is solved no more closely than for this one.
_GAP = 0.05


class EveryArrangement:
    """Holds the best field so far that covers all the arrangements of the patterned loads."""

    def __init__(self, slab: MeshedSlab) -> None:
        self._slab = replace(slab, plan=half_loaded(slab.plan))
        fields = len(patterned_parts(slab.plan)) * max(len(slab.plan.model.combinations), 1)
        self._most_elements = _MOST_TRIANGLES // fields
        self._multipliers: Multipliers | None = None
        self._factors: list[float] = []
        self._seconds = 0.0
        self.bound: EveryBound | None = None

    @property
    def factor(self) -> float:
        """Return the best lower bound so far, or zero if there is none."""
        return self.bound.factor if self.bound else 0.0

    @property
    def rounds(self) -> int:
        """Return the number of rounds that have been completed."""
        return len(self._factors)

    def _solved(self, slab: MeshedSlab, about: float, run: Run) -> EveryBound | None:
        """Solve and verify the single proof on this mesh, or return None if that fails."""
        degree = run.options.lower_degree or (_DEGREE if self.rounds else slab.least_lower_degree)
        quick = static_solver(slab, run.with_options(gap=_GAP), about)

        def attempt(solver: Solver) -> EveryBound:
            field, self._multipliers = best_patterned_field(influences, solver)
            return check_every_arrangement(field)

        with suppress(SolveError, VerificationError, MemoryError):
            influences = BayInfluences(slab, degree, about, quick)
            return with_careful_retry(attempt, quick)
        return None

    def improve(self, about: float, run: Run) -> None:
        """Solve one more round, with influence fields that suit a factor of `about`."""
        if about <= 0 or run.stop_reason():
            return
        started = run.seconds
        slab, most = self._slab, min(run.options.max_elements, self._most_elements)
        if self.rounds > 1:
            with suppress(VerificationError):
                slab = refined_for_field(slab, self._multipliers, _GROWTH, most)
        is_new = self.rounds < 2 or len(slab.mesh) > len(self._slab.mesh)
        can_solve = is_new and len(slab.mesh) <= self._most_elements and can_move_loads(slab)
        found = self._solved(slab, about, run) if can_solve else None
        if found and found.factor > self.factor:
            self.bound = found
        if found or not run.stop_reason():
            self._slab, self._factors = slab, [*self._factors, self.factor]
            self._seconds = run.seconds - started

    def has_time(self, run: Run) -> bool:
        """Return whether another round might end before the run does."""
        return not run.stop_reason() and run.seconds + self._seconds < run.options.time_limit

    def may_reach(self, goal: float) -> bool:
        """Return whether the bound is short of this factor, and more rounds might take it there."""
        if self.factor >= goal or self.rounds >= _MOST_ROUNDS:
            return False
        if self.rounds < 3:
            return self.rounds < 2 or self.bound is not None
        return goal <= self.factor + _STILL_TO_GAIN * (self._factors[-1] - self._factors[-2])

    def proof_under(self, arrangement: Arrangement | None) -> Proof:
        """Return the lower bound as an ordinary field under one arrangement."""
        with suppress(VerificationError):
            if self.bound:
                plan = arranged(self._slab.plan, arrangement)
                return Proof(None, bound_under(self.bound, plan))
        return Proof()
