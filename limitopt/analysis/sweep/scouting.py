"""Share out the search for the worst position, and choose the positions that become rows."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from limitopt.analysis.sweep.cases import Case, Cases
from limitopt.analysis.sweep.loading import Action, actions_of
from limitopt.analysis.sweep.refinement import unsettled
from limitopt.analysis.sweep.routes import Position
from limitopt.analysis.sweep.search import Findings, Search
from limitopt.analysis.sweep.spans import Spans
from limitopt.analysis.sweep.stands import Stands
from limitopt.analysis.sweep.travel import Travel
from limitopt.base.errors import InputError
from limitopt.output.sweep_summary import value_text
from limitopt.results.sweep_rows import Outcome, Row, Value

# A job tries this many starts, so that a large slab is shared among the workers.
_STARTS_PER_JOB = 16
# The search descends from this many places, and this many then become rows.
_DESCENTS, _ROWS = 5, 3
# Unscaled loads alone with a rough factor above this are checked only in their worst place.
_AMPLE = 1.5

Run = Callable[[Mapping[str, Search]], Iterable[tuple[str, Findings | Outcome]]]


class _Found(NamedTuple):
    factor: float
    action: Action
    position: Position


class _Scout:
    """Searches for the worst positions of the moving loads, for one point of the grid."""

    def __init__(self, cases: Cases, travel: Travel, worst: Row | None) -> None:
        spans, self._place = Spans(Stands(travel)), travel.route.place
        self._starts, self._reach = spans.starts(), spans.least_reach
        if worst is not None:
            where: Any = worst.values
            self._starts.append(travel.route.position(where))
        self._actions = actions_of(travel.model, travel.loads)
        model, mesh = cases.packed(travel.model)
        self._job = Search(model, travel.move.to_dict(), mesh, cases.options)
        self._found: list[_Found] = []

    def take(self, job: Search, findings: Findings) -> None:
        """Keep all that a survey has found, or the place where a descent has ended."""
        found = sorted(_Found(factor, job.action, at) for at, factor in findings.factors.items())
        self._found += found[:1] if job.stride else found

    def _worst(self, count: int) -> list[_Found]:
        """Return the worst few places that lie apart. Unscaled loads alone rank by themselves."""
        chosen: dict[bool, list[_Found]] = {False: [], True: []}
        for each in sorted(self._found):
            rivals, place = chosen[each.action.unscaled_alone], self._place(each.position)
            wanted = 1 if each.action.unscaled_alone and each.factor > _AMPLE else count
            distances = (math.dist(place, self._place(other.position)) for other in rivals)
            if len(rivals) < wanted and min(distances, default=math.inf) > self._reach:
                rivals.append(each)
        return chosen[False] + chosen[True]

    def surveys(self) -> list[Search]:
        """Return the jobs that try every start."""
        return [
            self._job._replace(action=action, starts=tuple(self._starts[at : at + _STARTS_PER_JOB]))
            for action in self._actions
            for at in range(0, len(self._starts), _STARTS_PER_JOB)
        ]

    def descents(self) -> list[Search]:
        """Return the jobs that go on from the worst places of the surveys, and supersede them."""
        worst, self._found = self._worst(_DESCENTS), []
        return [
            self._job._replace(action=each.action, starts=(each.position,), stride=self._reach)
            for each in worst
        ]

    def positions(self) -> list[Position]:
        """Return the positions that are to be solved in full."""
        return [each.position for each in self._worst(_ROWS)]


def scouted(cases: Cases, rows: Sequence[Row], run: Run) -> tuple[list[Case], list[str]]:
    """Return the cases at the worst positions that a search finds, and why it left any out.

    It depends on the order of neither the jobs nor their ends, so a resumed sweep finds the same.
    """
    scouts, failures = dict[_Scout, partial[Case]](), list[str]()
    for values, travel, worst in unsettled(cases, rows):
        try:
            scouts[_Scout(cases, travel, worst)] = partial(cases.between_steps, values, travel)
        except InputError as error:  # one point of the grid does not stop the rest
            failures.append(str(error))
    for stage in (_Scout.surveys, _Scout.descents):
        jobs = [(scout, job) for scout in scouts for job in stage(scout)]
        for key, found in run({str(number): job for number, (_, job) in enumerate(jobs)}):
            scout, job = jobs[int(key)]
            findings = Findings({}, (found.note,)) if isinstance(found, Outcome) else found
            scout.take(job, findings)
            failures += findings.failures
    chosen = [case_at(each) for scout, case_at in scouts.items() for each in scout.positions()]
    return chosen, sorted(set(failures))


def missed_spans(cases: Cases) -> list[str]:
    """Return a warning if the steps alone pass over a span."""
    for values, travel in cases.travels:
        try:
            missed = Spans(Stands(travel)).missed_by_steps()
        except InputError:  # its rows have failed, and say why
            continue
        if missed is not None:
            place: dict[str, Value] = {**values, "x": missed.x, "y": missed.y}
            where = ", ".join(f"{name} = {value_text(value)}" for name, value in place.items())
            return [
                f"the steps miss whole spans, or their middles, as at {where}, so the worst "
                "position may be far worse than any that was tried: take a shorter step, or "
                "leave out --no-refine (refine=False)"
            ]
    return []
