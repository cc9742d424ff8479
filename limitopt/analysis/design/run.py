"""`design`: find the least steel, compare it with uniform steel, and let `solve` confirm it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from limitopt.adaptive.design.coverage import searched
from limitopt.adaptive.design.fixing import lighter_bars
from limitopt.adaptive.design.generation import Generation, varied
from limitopt.adaptive.design.loadings import Loading, full_loadings
from limitopt.adaptive.design.problem import Problem, problem_of
from limitopt.adaptive.design.search import Search, Trial
from limitopt.adaptive.design.unknowns import tie_warnings
from limitopt.adaptive.options import DEFAULT_GAP, DEFAULT_MAX_ELEMENTS, DEFAULT_TIME_LIMIT, Options
from limitopt.adaptive.rounds import Stop
from limitopt.adaptive.run import Run
from limitopt.analysis.check import require_model
from limitopt.analysis.design.confirmation import Confirmation
from limitopt.analysis.design.design_result import Design
from limitopt.analysis.design.refusal import none_found, refuse_if_too_weak
from limitopt.analysis.result import Result
from limitopt.base.gaps import read_gap
from limitopt.base.text import figure
from limitopt.geometry.review import geometry_warnings
from limitopt.geometry.review.findings import from_layout, grouped
from limitopt.geometry.strength import ductility_warnings
from limitopt.model import Model
from limitopt.model.short_form.cautions import cautions
from limitopt.model.short_form.slips import doubtful_fractions
from limitopt.results.reaction_warnings import reaction_warnings

# The least steel is due by the first share of the time that is left; its spacings and the uniform
# steel are due by the second.
_LEAST_BY, _UNIFORM_BY = 0.45, 0.65

Report = Callable[[str], None]


class _Found(NamedTuple):
    """Holds a design, with its saving and what ended the search for it."""

    trial: Trial
    saving: float | None
    stop: Stop


@contextmanager
def _until_interrupted(run: Run) -> Iterator[None]:
    """Let Ctrl-C end the block and the run, but keep what has been found."""
    try:
        yield
    except KeyboardInterrupt:
        run.cancelled.set()


def _described(name: str, best: Trial | None) -> str:
    if best is None:
        return f"{name}: none yet"
    return f"{name}: {figure(best.steel)}, on {len(best.slab.mesh):,} triangles"


def _least(
    problem: Problem, loadings: tuple[Loading, ...], run: Run, report: Report
) -> tuple[Trial, Stop]:
    generation = Generation(problem, loadings, run, run.for_share(_LEAST_BY))
    has_failed = False
    for best in generation.rounds(problem.unknowns):
        report(_described("least steel", best))
        if best is None and not has_failed:
            has_failed = True
            refuse_if_too_weak(problem, run)
    if generation.design is None:
        raise none_found(generation.stop)
    return generation.design, generation.stop


def _with_spacings(least: Trial, run: Run, due: Run, report: Report) -> tuple[Trial, Stop]:
    """Return the lightest bars that are found in time, and that pass the search as `least` did."""
    stops: list[Stop] = []

    def lightest(start: Trial) -> Trial | None:
        if start is not least:  # it has more loadings, which its moments may not carry either
            if (again := Search(least.problem, run).for_loadings(least, start.loadings)) is None:
                return None
            start = again
        best = start
        with _until_interrupted(run):
            for best in lighter_bars(start, due):
                report(f"choosing the spacings: steel of {figure(best.built_steel)}")
                stops.extend(filter(None, [due.stop_reason()]))
        return best

    found = varied(least, lightest, partial(searched, run=run))
    if found is None:
        return replace(least, is_searched=False), run.stop_reason() or "solver"
    if not found.is_searched:
        return least, run.stop_reason() or "done"
    return found, stops[0] if stops else "done"


def _uniform(problem: Problem, least: Trial, due: Run, report: Report) -> Trial | None:
    unknowns = problem.unknowns.uniform()
    if unknowns is None or len(unknowns) == len(problem.unknowns):
        return None if unknowns is None else least
    generation, failures = Generation(problem, least.loadings, due, due), 0
    for best in generation.rounds(unknowns):
        report(_described("uniform steel", best))
        failures = 0 if best else failures + 1
        if failures > 1:
            return None
    # A search that ended early would overstate the saving. The element limit holds for both.
    return generation.design if generation.stop in ("done", "element limit") else None


def _saving(least: Trial, uniform: Trial | None) -> float | None:
    if uniform is None:
        return None
    own, usual = (float(each.stated_steel.sum()) for each in (least, uniform))
    # Bars of least mass need not have the least moments.
    return max(1 - own / usual, 0.0) if usual else 0.0


def _unconfirmed(
    problem: Problem, loadings: tuple[Loading, ...], run: Run, report: Report
) -> _Found:
    """Return the least steel for these loadings and all others that the search finds."""
    due = run.for_share(_UNIFORM_BY)
    least, stop = _least(problem, loadings, run, report)
    final, uniform = least, None
    with _until_interrupted(run):
        final, spacings_stop = _with_spacings(least, run, due, report)
        stop = spacings_stop if stop == "done" else stop
        uniform = _uniform(problem, least, due, report)
    if uniform is not None and uniform.steel < least.steel:
        least, final = uniform, min(final, uniform, key=lambda each: each.built_steel)
    return _Found(final, _saving(least, uniform), stop)


def _confirmed(problem: Problem, run: Run, report: Report) -> tuple[_Found, Result | None]:
    """Design again for as long as `solve` finds an arrangement that the design lacks."""
    confirmation = Confirmation(problem, run, report)
    loadings = full_loadings(problem.start.plan)
    while True:
        found = _unconfirmed(problem, loadings, run, report)
        short: list[Loading] = []
        with _until_interrupted(run):
            trial, short = coverage = confirmation.coverage(found.trial)
            loadings = coverage.next_loadings
            if not short:
                found = found._replace(trial=confirmation.confirmed(trial))
        if not short:
            return found, confirmation.result(found.trial)


def design(
    model: Model,
    gap: float | str = DEFAULT_GAP,
    *,
    confirm: bool = True,
    time_limit: float = DEFAULT_TIME_LIMIT,
    max_elements: int = DEFAULT_MAX_ELEMENTS,
    progress: Callable[[str], None] | None = None,
) -> Design:
    """Find the least steel, for the capacities given as "design", that carries every combination.

    The mesh is refined until two more rounds have saved less than the share `gap` of the steel.
    Bars whose spacing is "design" are then fixed one at a time, each at a multiple of its step.
    Patterned loads are tried in the usual arrangements, and in the worst that a search finds.
    With `confirm`, the steel is then raised, by up to about 1%, until a default `solve` gives a
    lower bound of at least 1. A limit or Ctrl-C returns the best safe design so far, with
    `converged` false. `progress` is called with a line of text after each step.
    Raises InputError for a bad model, and NoDesignError if no design is found.
    """
    require_model("design", model)
    run = Run(Options(gap=read_gap(gap), time_limit=time_limit, max_elements=max_elements))
    problem, report = problem_of(model), progress or (lambda _: None)
    if confirm:
        (final, saving, stop), result = _confirmed(problem, run, report)
    else:
        loadings, result = full_loadings(problem.start.plan), None
        final, saving, stop = _unconfirmed(problem, loadings, run, report)
    built = final.problem.built(final.capacities)
    warnings = [*geometry_warnings(final.slab.plan), *tie_warnings(problem.unknowns.slots)]
    of_bars = [*cautions(built.with_plain_numbers()), *ductility_warnings(built.expanded())]
    of_bars += doubtful_fractions(model)
    warnings += grouped(
        from_layout(each) for each in of_bars if each not in final.slab.plan.warnings
    )
    warnings += [
        f"{slot} lies nowhere, since zones or columns cover all of it"
        for slot, extent in zip(problem.unknowns.slots, problem.extents, strict=True)
        if extent == 0
    ]
    warnings += reaction_warnings(result._cases) if result else ()
    cut_short = None
    if confirm and not (result and (result.lower or 0) >= 1):
        cut_short = run.stop_reason() or (result.stopped_by if result else "solver")
    return Design(
        model=built,
        saving=saving,
        confirmation=result,
        stopped_by=cut_short if stop == "done" else stop,
        seconds=run.seconds,
        warnings=tuple(warnings),
        _problem=problem,
        _trial=final,
    )
