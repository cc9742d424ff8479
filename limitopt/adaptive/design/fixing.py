"""Choose the spacings together: fix one at a time, and design the rest of the steel again.

This is the diving heuristic of integer programming. Bars that are rounded to a closer spacing
relieve the others, and bars at a wider one may be made up for by less steel elsewhere.
"""

from collections.abc import Iterator

from limitopt.adaptive.design.search import Search, Trial
from limitopt.adaptive.run import Run


def _next_to_fix(trial: Trial) -> tuple[int, list[str]] | None:
    """Return the slot whose rounding costs most, with the spacings on either side of its moment.

    Returns None if no other steel could respond to that choice.
    """
    problem, spacings = trial.problem, trial.problem.spacings
    sides = {
        number: choices[choices.index(spacing) :][:2]
        for number, spacing in spacings.chosen(trial.capacities).items()
        if len(choices := spacings.choices[number]) > 1
    }
    if not sides or (problem.unknowns.least < problem.unknowns.most).sum() < 2:
        return None

    def step(number: int) -> float:
        steel = [spacings.steel(number, each) for each in sides[number]]
        return float(problem.extents[number] * (steel[0] - steel[-1]))

    # What added bars give is known only once the bars that they are added to are fixed.
    number = max((n for n in sides if not spacings.added_to(n) & sides.keys()), key=step)
    return number, sides[number]


def lighter_bars(start: Trial, run: Run, factor: float = 1.0) -> Iterator[Trial]:
    """Yield the lightest design so far for this factor on the loads, after each spacing is fixed.

    Each is rechecked like any trial, so the caller may stop at any time.
    """
    best = trial = start
    # The steel of a trial's moments is about the least to which its spacings can lead.
    while best.built_steel > trial.steel * (1 + run.options.gap / 4) and (
        step := _next_to_fix(trial)
    ):
        number, sides = step
        searches = (Search(trial.problem.with_spacing(number, each), run) for each in sides)
        trials = [search.redesigned(trial, factor) for search in searches if not run.stop_reason()]
        found = [each for each in trials if each]
        if found:
            trial = min(found, key=lambda each: each.steel)
            if not _next_to_fix(trial):
                found.append(Search(trial.problem, run).without_unneeded_steel(trial, factor))
            best = min(best, *found, key=lambda each: each.built_steel)
        yield best
        if not found:
            return
