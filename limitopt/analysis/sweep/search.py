"""Search for the worst position with rough mechanisms, wherever that happens."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from limitopt.adaptive.arrangement_search import arrangement_search
from limitopt.adaptive.candidates import upper_bound, with_expected_load
from limitopt.adaptive.combinations import solve_combinations
from limitopt.adaptive.method import Method
from limitopt.adaptive.options import Options
from limitopt.adaptive.placements import ROUGH_DEGREE, ROUGH_GAP, PlacementSearch
from limitopt.adaptive.run import Run
from limitopt.analysis.sweep.influence import Influence
from limitopt.analysis.sweep.loading import Action, with_bays_reversed
from limitopt.analysis.sweep.routes import Position
from limitopt.analysis.sweep.stands import Stands
from limitopt.analysis.sweep.travel import Travel
from limitopt.base.errors import IdleLoadsError, InputError, LimitoptError
from limitopt.base.version import __version__
from limitopt.geometry.arranging import named_arrangement, patterned_bays
from limitopt.mesh.start import starting_meshes
from limitopt.mesh.tagging import MeshedSlab
from limitopt.model import Model
from limitopt.verification.mechanism import UpperBound

# A descent moves only for a gain of this share, and halves its stride this many times.
_GAIN, _HALVINGS = 2e-3, 2


class Search(NamedTuple):
    """Holds a job that tries `starts` and their proposals, and then descends from the worst."""

    model: str  # as JSON, with only the name of its mesh file
    move: dict[str, Any]
    mesh: bytes | None
    options: dict[str, Any]  # those of the sweep's cases
    action: Action = Action()
    starts: tuple[Position, ...] = ()
    stride: float = 0.0  # the first of the descent, or zero for none
    version: str = __version__


class Findings(NamedTuple):
    """Holds the rough factor at each position that has one, and why any other failed."""

    factors: dict[Position, float]
    failures: tuple[str, ...] = ()


def _first_mesh(model: Model) -> MeshedSlab | None:
    """Return the mesh of a model without combinations, or None if no scaled load bends it."""
    try:
        return starting_meshes(model)[None]
    except IdleLoadsError:
        reversed_bays = with_bays_reversed(model, "")
        return None if reversed_bays is None else starting_meshes(reversed_bays)[None]


def _rough_mechanism(slab: MeshedSlab, run: Run) -> UpperBound | None:
    """Return a mechanism on this mesh, under the worst arrangement of any patterned loads."""
    slab = with_expected_load(slab, run)
    if not len(bays := patterned_bays(slab.plan)):
        return upper_bound(slab, ROUGH_DEGREE, run)
    # With no bay loaded, the mechanism is the moving loads' own, and proposes the bays for it.
    search = arrangement_search(slab, run.options.gap)
    search.add(named_arrangement(slab.plan, each) for each in (bays.tolist(), ()))
    search.finish(run)
    return min(search.bounds.values(), key=lambda each: each.factor, default=None)


def _given_mechanism(slab: MeshedSlab, run: Run) -> UpperBound | None:
    """Return the mechanism of the model's own yield lines, or None if the loads do not drive it."""
    try:
        return solve_combinations({None: slab}, Method.PATTERN, run)[0].main.upper_bound
    except InputError:
        return None


class _Searcher:
    """Runs one action's `PlacementSearch`, whose placements are indices into `Stands`."""

    def __init__(self, travel: Travel, job: Search) -> None:
        self._travel, self._job, self._stands = travel, job, Stands(travel)
        self._influence = Influence(self._stands, job.action.of(travel.model, travel.loads))
        self._search = PlacementSearch(self._solve, self._propose)
        self._stand_of: dict[UpperBound, int] = {}
        self._failures: list[str] = []

    def _solve(self, stand: int, run: Run) -> UpperBound | None:
        model = self._travel.model
        loads = self._job.action.of(model, self._travel.loads_at(self._stands.positions[stand])[0])
        if not any(load.scaled for load in loads):
            return None
        own = run.with_options(time_limit=run.seconds + self._job.options["time_limit"])
        try:
            if (slab := _first_mesh(model.replace(loads=loads, combinations=[]))) is None:
                return None
            is_given = Method(self._job.options["method"]).takes_given_lines
            bound = (_given_mechanism if is_given else _rough_mechanism)(slab, own)
        except LimitoptError as error:
            self._failures.append(str(error))
            return None
        if bound is not None:
            self._stand_of[bound] = stand
        elif not is_given:
            self._failures.append(f"stopped by the {own.stop_reason() or 'solver'}")
        return bound

    def _propose(self, bound: UpperBound) -> tuple[int, None] | None:
        worse = self._influence.worse_stand(bound, self._stand_of.pop(bound))
        return None if worse is None else (worse, None)

    def _around(self, stand: int, stride: float) -> Iterator[int]:
        stands = self._stands
        for way in np.eye(stands.places.shape[1]):
            for shift in (-stride * way, stride * way):
                yield stands.nearest(stands.positions[stand], shift)

    def _descend(self, stride: float, run: Run) -> None:
        """Try the stands a stride from the worst so far, until none of them is worse."""
        # A concentrated load draws its yield lines to itself, so its mechanism proposes no move.
        search, before = self._search, np.inf
        while 0 < search.least < (1 - _GAIN) * before:
            before = search.least
            worst = min(search.bounds, key=lambda each: search.bounds[each].factor)
            search.add(self._around(worst, stride))
            search.finish(run)

    def run(self) -> Findings:
        # Only each position has a time limit, so that a slow machine takes the same course.
        run = Run(Options(gap=ROUGH_GAP, time_limit=np.inf, parallel=False))
        self._search.add(map(self._stands.nearest, self._job.starts))
        self._search.finish(run)
        if self._job.stride:
            for halvings in range(_HALVINGS + 1):
                self._descend(self._job.stride / 2**halvings, run)
        positions, bounds = self._stands.positions, self._search.bounds
        factors = {positions[stand]: bound.factor for stand, bound in bounds.items()}
        return Findings(factors, tuple(self._failures))


def searched(travel: Travel, job: Search) -> Findings:
    """Return what this job's search finds."""
    return _Searcher(travel, job).run()
