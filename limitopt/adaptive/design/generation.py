"""Design for a few arrangements, and add those that the design does not carry, until none is new.

This is constraint generation. Few arrangements govern, and a field for one of the others costs
far less by itself than as a part of the design's programme.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from limitopt.adaptive.design.coverage import (
    Coverage,
    has_required_fields,
    searched,
    with_required_fields,
)
from limitopt.adaptive.design.loadings import Loading
from limitopt.adaptive.design.problem import Problem
from limitopt.adaptive.design.search import Search, Trial
from limitopt.adaptive.design.unknowns import Unknowns
from limitopt.adaptive.rounds import Stop
from limitopt.adaptive.run import Run


class Generation:
    """The least steel for all the arrangements that matter, starting from these `loadings`.

    Refinement must end within the time of `due`. The first design, and the search for the
    arrangements that a design lacks, may take all the time of `run`.
    """

    def __init__(self, problem: Problem, loadings: tuple[Loading, ...], run: Run, due: Run) -> None:
        self._problem, self._loadings = problem, loadings
        self._run, self._due = run, due
        self._safe: Trial | None = None
        self.stop: Stop = "done"

    @property
    def design(self) -> Trial | None:
        """Return the last design that carries the required arrangements and all that were added."""
        safe = self._safe
        if safe is None or not set(self._loadings) <= set(safe.carried):
            return None
        return replace(safe, loadings=tuple(dict.fromkeys([*self._loadings, *safe.loadings])))

    def _is_short(self, coverage: Coverage) -> bool:
        """Keep the design, or else take up the loadings that it lacks and return True."""
        trial, short = coverage
        # A design that has passed the search is not given up for a lighter one that has not.
        is_less_sure = not trial.is_searched and self.design and self.design.is_searched
        if short:
            self._loadings = coverage.next_loadings
        elif has_required_fields(trial) and not is_less_sure:
            self._safe = trial
        return bool(short)

    def _completed(self, best: Trial) -> Trial | None:
        """Add what this design lacks on its own mesh. Return None if it needs other meshes."""
        search = Search(self._problem, self._run)
        if self._safe and self._safe.slab is best.slab:  # no finer mesh has given less steel
            best = self._safe
        trial = search.without_unneeded_steel(best)
        # More loadings never need less steel, so a design within this is as good as a new one.
        enough = trial.steel * (1 + self._run.options.gap / 2)
        while self._is_short(coverage := searched(trial, self._run)):
            stronger = search.topped_up(*coverage)
            if stronger is None or (stronger.steel > enough and not self._due.stop_reason()):
                return None
            trial = stronger
        return coverage.trial

    def _refined(self, search: Search, unknowns: Unknowns) -> Iterator[Trial | None]:
        """Yield the best design after each mesh, but stop if the first one lacks a loading."""
        is_first = True
        for best in search.rounds(unknowns, self._loadings):
            yield best
            if best and is_first:
                # This design is there to fall back on, should the time run out.
                before = self._run.seconds
                coverage = with_required_fields(best, self._run)
                search.seconds_to_keep = (self._run.seconds - before) / len(best.slab.mesh)
                if self._is_short(coverage) or self._is_short(searched(coverage.trial, self._run)):
                    return
                is_first, search.run = False, self._due

    def rounds(self, unknowns: Unknowns) -> Iterator[Trial | None]:
        """Yield the best trial after each mesh. `design` and `stop` are set when it ends."""
        while True:
            search, loadings, best = Search(self._problem, self._run), self._loadings, None
            for best in self._refined(search, unknowns):
                yield best
            final = self._completed(best) if best and loadings == self._loadings else None
            if final and final.is_searched:
                self.stop = search.stop
                return
            if best is None or final or self._run.stop_reason():
                self.stop = self._run.stop_reason() or search.stop
                return


def _with_fields_of(safe: Trial, trial: Trial) -> Trial:
    """Return the trial with the safe design's fields too, if it is nowhere weaker on their mesh."""
    is_alike = trial.problem is safe.problem and trial.slab.mesh is safe.slab.mesh
    if not (is_alike and (trial.capacities >= safe.capacities).all()):
        return trial
    return replace(trial, carried=tuple(dict.fromkeys([*trial.carried, *safe.carried])))


def varied(
    safe: Trial, vary: Callable[[Trial], Trial | None], cover: Callable[[Trial], Coverage]
) -> Trial | None:
    """Return what `vary` makes of a safe design, once `cover` finds nothing that it lacks."""
    while trial := vary(safe):
        coverage = cover(_with_fields_of(safe, trial))
        if not coverage.short:
            return coverage.trial
        loadings = tuple(dict.fromkeys([*safe.loadings, *coverage.next_loadings]))
        if loadings == safe.loadings:
            break
        safe = replace(safe, loadings=loadings)
    return None
