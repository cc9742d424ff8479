"""Find whether a design carries the arrangements that it was not designed for."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from limitopt.adaptive.arrangement_search import (
    arrangement_search,
    starting_arrangements,
    ways_to_fail,
)
from limitopt.adaptive.candidates import lower_bound, with_expected_load
from limitopt.adaptive.design.loadings import Loading, combination_plans, demands, required_loadings
from limitopt.adaptive.design.search import Trial
from limitopt.adaptive.proof import unscaled_alone
from limitopt.adaptive.run import Run
from limitopt.bounds.conditioning import has_wide_range
from limitopt.geometry.arranging import FEW_BAYS, has_unscaled_pattern, patterned_bays
from limitopt.geometry.plan import Plan
from limitopt.mesh.tagging import MeshedSlab, tag

# A field stops short of the factor that it is asked for, by less than this gap allows.
_AIM, _GAP = 1.01, 0.005


class Coverage(NamedTuple):
    """A trial with all that it is shown to carry, and the loadings that it may not, worst first.

    A loading that the end of the run left untried is in neither.
    """

    trial: Trial
    short: list[Loading]

    @property
    def next_loadings(self) -> tuple[Loading, ...]:
        """Return the loadings to design for next."""
        # Steel for the worst few often serves the rest, so the programme no more than doubles.
        held = self.trial.loadings
        return (*held, *self.short[: max(len(held), 2)])


def _carried_factor(trial: Trial, demand: MeshedSlab, run: Run) -> float | None:
    """Return the factor of a verified field, or None if the run ends before one reaches 1."""
    plan, factor = demand.plan, 0.0
    if has_wide_range(demand):
        plan = replace(plan, expected_load=demand.load_at(1.0))
    # Most arrangements have enough to spare for a mesh that takes a fraction of the time.
    for mesh in filter(None, [trial.coarser, demand.mesh]):
        if factor < 1 and not run.stop_reason():
            close = run.with_options(gap=_GAP)
            bound = lower_bound(tag(plan, mesh), trial.degree, close, _AIM, no_more=True).bound
            factor = bound.factor if bound else 0.0
    return None if factor < 1 and run.stop_reason() else factor


def with_fields(trial: Trial, loadings: Iterable[Loading], run: Run) -> Coverage:
    """Seek a moment field for each of these loadings, on the trial's own meshes."""
    new = [each for each in dict.fromkeys(loadings) if each not in trial.carried]
    if not new:
        return Coverage(trial, [])
    sets = demands(trial.slab, [*trial.carried, *new])
    sets = [each for each in sets if each.loadings[0] in new]
    jobs = [partial(_carried_factor, trial, each.slab, run) for each in sets]
    pairs = list(zip(run.results_of(jobs), (each.loadings for each in sets), strict=True))
    unproved = {each for factor, served in pairs if (factor or 0.0) < 1 for each in served}
    failed = [(factor, served[0]) for factor, served in pairs if factor is not None and factor < 1]
    worst_first = (loading for _, loading in sorted(failed, key=lambda pair: pair[0]))
    carried = (*trial.carried, *(each for each in new if each not in unproved))
    return Coverage(replace(trial, carried=carried), list(dict.fromkeys(worst_first)))


def with_required_fields(trial: Trial, run: Run) -> Coverage:
    """Seek a field for each arrangement that any lower bound must cover."""
    return with_fields(trial, required_loadings(trial.slab.plan), run)


def has_required_fields(trial: Trial) -> bool:
    """Return whether the trial carries each arrangement that any lower bound must cover."""
    return set(required_loadings(trial.slab.plan)) <= set(trial.carried)


def _plans_to_search(plan: Plan) -> Iterator[tuple[str | None, Plan]]:
    """Yield the loads that have more arrangements than are required, after their combination."""
    for name, own in combination_plans(plan).items():
        if len(patterned_bays(own)) > FEW_BAYS:
            yield name, own
            if has_unscaled_pattern(own):
                yield name, unscaled_alone(own)


def _with_worst_fields(trial: Trial, run: Run) -> Coverage:
    """Search the designed slab, and seek a field for each way in which it may fail."""
    worst: list[Loading] = []
    is_finished = True
    for name, plan in _plans_to_search(trial.slab.plan):
        slab = trial.problem.laid_out(trial.problem.start, trial.capacities)
        slab = replace(slab, plan=slab.plan.with_loads(plan.load_values))
        search = arrangement_search(with_expected_load(slab, run), run.options.gap)
        search.add(starting_arrangements(plan))
        search.finish(run)
        ranked = sorted(search.bounds, key=lambda each: search.bounds[each].factor)
        collapsing = (Loading(name, each) for each in ranked if search.bounds[each].factor < 1)
        if short := [each for each in collapsing if each not in trial.carried]:
            return Coverage(trial, short)
        worst += [Loading(name, each) for each in ways_to_fail(search)]
        is_finished &= search.is_finished
    trial, short = with_fields(trial, worst, run)
    is_searched = is_finished and set(worst) <= set(trial.carried)
    return Coverage(replace(trial, is_searched=is_searched), short)


def searched(trial: Trial, run: Run) -> Coverage:
    """Seek a field for each required arrangement, and then for those that a search finds."""
    found = with_required_fields(trial, run)
    if trial.is_searched or not has_required_fields(found.trial):
        return found
    return _with_worst_fields(found.trial, run)
