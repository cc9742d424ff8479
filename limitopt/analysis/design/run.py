"""`design`: find the least steel, compare it with uniform steel, and let `solve` confirm it."""

from collections.abc import Callable
from dataclasses import replace

from limitopt.adaptive.design.fixing import lighter_bars
from limitopt.adaptive.design.problem import Problem, problem_of
from limitopt.adaptive.design.search import Search, Trial
from limitopt.adaptive.design.unknowns import tie_warnings
from limitopt.adaptive.rounds import Stop
from limitopt.adaptive.settings import (
    DEFAULT_GAP,
    DEFAULT_MAX_ELEMENTS,
    DEFAULT_TIME_LIMIT,
    Settings,
)
from limitopt.analysis.check import require_model
from limitopt.analysis.design.confirmation import confirmed
from limitopt.analysis.design.refusal import none_found, refuse_if_too_weak
from limitopt.analysis.design.result import Design
from limitopt.base.gaps import read_gap
from limitopt.base.text import figure
from limitopt.geometry.review import geometry_warnings
from limitopt.geometry.review.findings import from_layout, grouped
from limitopt.geometry.strength import ductility_warnings
from limitopt.model import Model
from limitopt.model.short_form.cautions import cautions
from limitopt.model.short_form.slips import doubtful_fractions

# The least steel is due by the first share of the time limit; its spacings and the uniform steel
# are due by the second.
_LEAST_BY, _UNIFORM_BY = 0.45, 0.65

Report = Callable[[str], None]


def _until(share: float, settings: Settings) -> Settings:
    return replace(settings, time_limit=share * settings.time_limit)


def _described(name: str, best: Trial | None) -> str:
    if best is None:
        return f"{name}: none yet"
    return f"{name}: {figure(best.steel)}, on {len(best.slab.mesh):,} triangles"


def _least(problem: Problem, settings: Settings, report: Report) -> tuple[Trial, Stop]:
    search, best = Search(problem, settings), None
    for count, best in enumerate(search.rounds(problem.unknowns)):
        report(_described("least steel", best))
        if best is None and count == 0:
            refuse_if_too_weak(problem, settings)
        elif best is not None:
            # The first design may take all the time there is; a better one may not.
            search.settings = _until(_LEAST_BY, settings)
    if best is None:
        raise none_found(search.stop)
    search.settings = _until(_UNIFORM_BY, settings)
    return search.without_unneeded_steel(best), search.stop


def _uniform(problem: Problem, least: Trial, settings: Settings, report: Report) -> Trial | None:
    unknowns = problem.unknowns.uniform()
    if unknowns is None or len(unknowns) == len(problem.unknowns):
        return None if unknowns is None else least
    search, best = Search(problem, _until(_UNIFORM_BY, settings)), None
    for count, best in enumerate(search.rounds(unknowns)):
        report(_described("uniform steel", best))
        if best is None and count:
            break
    # A search that ended early would overstate the saving. The element limit holds for both.
    return (
        search.without_unneeded_steel(best)
        if best and search.stop in ("done", "element limit")
        else None
    )


def _saving(least: Trial, uniform: Trial | None) -> float | None:
    if uniform is None:
        return None
    return 1 - least.steel / uniform.steel if uniform.steel else 0.0


def design(
    model: Model,
    gap: float | str = DEFAULT_GAP,
    *,
    confirm: bool = True,
    time_limit: float = DEFAULT_TIME_LIMIT,
    max_elements: int = DEFAULT_MAX_ELEMENTS,
    progress: Callable[[str], None] | None = None,
) -> Design:
    """The least steel, for the capacities given as "design", that carries every combination.

    The mesh is refined until two more rounds have saved less than the share `gap` of the steel.
    Bars whose spacing is "design" are then fixed one at a time, each at a multiple of its step.
    With `confirm`, the steel is then raised, by up to about 1%, until a default `solve` gives a
    lower bound of at least 1. A limit or Ctrl-C returns the best safe design so far, with
    `converged` false. `progress` is called with a line of text after each step.
    Raises InputError for a bad model, and NoDesignError if no design is found.
    """
    require_model("design", model)
    settings = Settings(gap=read_gap(gap), time_limit=time_limit, max_elements=max_elements)
    problem, report = problem_of(model), progress or (lambda _: None)
    least, stop = _least(problem, settings, report)
    final, uniform, result = least, None, None
    try:
        until = _until(_UNIFORM_BY, settings)
        for final in lighter_bars(least, until):
            report(f"choosing the spacings: steel of {figure(final.built_steel)}")
            stop = (until.halt() or stop) if stop == "done" else stop
        uniform = _uniform(problem, least, settings, report)
        if uniform is not None and uniform.steel < least.steel:
            least, final = uniform, min(final, uniform, key=lambda each: each.built_steel)
        if confirm:
            final, result = confirmed(problem, final, settings, report)
    except KeyboardInterrupt:
        settings.cancelled.set()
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
    cut_short = None
    if confirm and not (result and (result.lower or 0) >= 1):
        cut_short = settings.halt() or (result.stopped_by if result else "solver")
    return Design(
        model=built,
        saving=_saving(least, uniform),
        confirmation=result,
        stopped_by=cut_short if stop == "done" else stop,
        seconds=settings.seconds,
        warnings=tuple(warnings),
        _problem=problem,
        _trial=final,
    )
