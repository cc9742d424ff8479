"""Solve one case, wherever that happens. Jobs and outcomes are plain data."""

from dataclasses import replace
from typing import Any, NamedTuple

from limitopt.adaptive.method import Method
from limitopt.adaptive.options import LEAST_GAP, Options
from limitopt.adaptive.proof import Case, Proof
from limitopt.adaptive.run import Run
from limitopt.analysis.sweep.loading import Loading, loading_of, with_bays_reversed
from limitopt.base.errors import IdleLoadsError
from limitopt.base.text import bounds_text
from limitopt.base.version import __version__
from limitopt.mesh.start import starting_meshes
from limitopt.model import Model
from limitopt.output.reliance import lower_bound_reliance
from limitopt.results.collapse import Collapse
from limitopt.results.sweep_rows import (
    EVERY_ARRANGEMENT,
    TRIED_ARRANGEMENTS,
    Outcome,
    one_line,
)

_OVERLOADED = "the unscaled loads alone exceed the strength"


class Job(NamedTuple):
    """Holds a `Loading` as JSON, with its mesh so that a worker needs no shared disk."""

    scaled: str | None  # with only the name of its mesh file
    unscaled: dict[str, str]
    mesh: bytes | None
    options: dict[str, Any]  # for `solve`
    version: str = __version__


def _whose(combination: str) -> str:
    return f" of combination '{combination}'" if combination else ""


def _result(model: Model, method: Method, run: Run) -> Collapse:
    from limitopt.analysis.solve import solve

    result = solve(
        model,
        run.options.gap,
        method=method,
        time_limit=max(run.seconds_left, 1e-3),
        max_elements=run.options.max_elements,
        until_decided=run.options.until_decided,
        parallel=run.options.parallel,
    )
    if result.stopped_by == "interrupted":
        raise KeyboardInterrupt
    return result


def _covers_every_arrangement(result: Collapse, factor: float | None) -> bool:
    """Return whether this factor is shown to be carried whichever bays are loaded."""
    if not result.coverage or result.upper == 0:
        return True
    every = result.lower_every_arrangement
    return every is not None and factor is not None and every >= factor


def _with_factor(model: Model, method: Method, run: Run) -> Outcome:
    result = _result(model, method, run)
    notes = [_OVERLOADED] * result.overloaded
    if result.unscaled_factor and not result.overloaded:
        notes.append(_undecided(result.combination or "", *result.unscaled_factor))
    notes += [f"stopped by the {result.stopped_by}"] if result.stopped_by else []
    notes += [] if _covers_every_arrangement(result, result.lower) else [TRIED_ARRANGEMENTS]
    notes += [each[0].lower() + each[1:].rstrip(".") for each in lower_bound_reliance(result)]
    return Outcome(
        result.lower,
        result.upper,
        result.gap,
        "converged" if result.converged else "wide",
        result.combination or "",
        result.elements,
        note="; ".join([*notes, *result.warnings]),
    )


def _undecided(combination: str, lower: float | None, upper: float) -> str:
    return (
        f"the slab is not shown to carry the unscaled loads{_whose(combination)} alone: "
        f"the factor on them is {bounds_text(lower, upper)}"
    )


def _overloaded(name: str, method: Method) -> Outcome:
    zero = method.lower_bound(0.0)
    return Outcome(zero, 0.0, zero, "converged", name, note=_OVERLOADED)


def _not_shown(name: str, method: Method, lower: float, upper: float) -> Outcome:
    note = _undecided(name, method.lower_bound(lower), upper)
    return Outcome(method.lower_bound(0.0), status="wide", combination=name, note=note)


def _patterned_alone(name: str, model: Model, method: Method, run: Run) -> Outcome:
    """Return the outcome of unscaled loads of which some are patterned, in their worst bays."""
    # A close call gets a tighter gap, but only half the time that is left.
    closer = run.for_share(0.5).with_options(
        gap=max(run.options.gap / 10, LEAST_GAP), until_decided=True
    )
    try:
        result = _result(model, Method.BRACKET, closer)
    except IdleLoadsError:
        if (reversed_bays := with_bays_reversed(model, "")) is None:
            return Outcome(status="unloaded")
        result = _result(reversed_bays, Method.BRACKET, closer)
    if result.adequate is None:
        return _not_shown(name, method, result.lower or 0.0, result.upper)
    if not result.adequate:
        return _overloaded(name, method)
    note = "" if _covers_every_arrangement(result, 1.0) else TRIED_ARRANGEMENTS
    return Outcome(status="unloaded", note=note)


def _unscaled_alone(name: str, model: Model, method: Method, run: Run) -> Outcome:
    """Return a combination's outcome, from the model whose unscaled loads take the factor."""
    from limitopt.adaptive.cases import unscaled_proof

    if any(load.pattern for load in model.loads):
        return _patterned_alone(name, model, method, run)
    try:
        slab = starting_meshes(model)[None]
    except IdleLoadsError:
        return Outcome(status="unloaded")
    slab = replace(slab, plan=slab.plan.with_loads(slab.plan.load_values[:, ::-1]))
    proof = unscaled_proof(slab, method, run)
    if proof.stop == "interrupted":
        raise KeyboardInterrupt
    case = Case(name, slab.plan, Proof(), proof)
    if case.overloaded:
        return _overloaded(name, method)
    if case.carries_unscaled or (not method.has_lower_bound and proof.stop == "done"):
        return Outcome(status="unloaded")
    return _not_shown(name, method, proof.lower, proof.upper)


def _solved(loading: Loading, method: Method, run: Run) -> list[Outcome]:
    """Return an outcome for each combination without a factor, and one for all the others."""
    found = [_unscaled_alone(*each, method, run) for each in loading.unscaled.items()]
    if (model := loading.scaled) is None or any(each.upper == 0 for each in found):
        return found
    try:
        return [*found, _with_factor(model, method, run)]
    except IdleLoadsError as error:
        idle = error.combination or ""
    rest = loading_of(model, model.loads, idle)
    if (reversed_bays := with_bays_reversed(model, idle)) is not None:
        own = _with_factor(reversed_bays, method, run)
        rest.unscaled.pop(idle, None)
    else:
        note = f"the scaled loads{_whose(idle)} stand on supports or cancel out"
        own = Outcome(status="unloaded", note=note)
    return [*found, *_solved(rest, method, run), own]


def _least(parts: list[Outcome]) -> Outcome:
    """Return one outcome for the case, whose bounds are the least of its combinations'."""
    note = "; ".join(filter(None, dict.fromkeys(each.note for each in parts)))
    bounded = [each for each in parts if each.upper is not None]
    least = min(bounded, key=lambda each: each.upper or 0.0, default=Outcome(status="unloaded"))
    undecided = [each for each in parts if each.upper is None and each.status == "wide"]
    if undecided and least.upper != 0:
        gap = None if least.gap is None else 1.0
        least = undecided[0]._replace(upper=least.upper, gap=gap, elements=least.elements)
    return least._replace(combination=one_line(least.combination), note=note)


def _with_coverage(outcome: Outcome) -> Outcome:
    """Return the outcome with a note, given once, of the arrangements for which it holds."""
    notes = outcome.note.split("; ")
    coverage = TRIED_ARRANGEMENTS if TRIED_ARRANGEMENTS in notes else EVERY_ARRANGEMENT
    notes = [each for each in notes if each and each != TRIED_ARRANGEMENTS]
    return outcome._replace(note="; ".join(notes + [coverage] * (outcome.upper != 0)))


def solve_case(loading: Loading, options: dict[str, Any]) -> Outcome:
    """Return the outcome of these models, given the options for `solve`."""
    limits = {key: value for key, value in options.items() if key != "method"}
    # The cases already fill the cores.
    run = Run(Options(parallel=False, **limits))
    outcome = _least(_solved(loading, Method(options["method"]), run))
    outcome = _with_coverage(outcome) if loading.is_patterned else outcome
    return outcome._replace(seconds=round(run.seconds, 3))
