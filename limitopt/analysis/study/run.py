"""`study`: several sequences of meshes under one clock."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from limitopt.adaptive.candidates import with_expected_load
from limitopt.adaptive.cases import unscaled_proof
from limitopt.adaptive.method import Method
from limitopt.adaptive.options import (
    DEFAULT_GAP,
    DEFAULT_MAX_ELEMENTS,
    DEFAULT_TIME_LIMIT,
    Options,
    check_whole,
)
from limitopt.adaptive.proof import Case, Proof
from limitopt.adaptive.run import Run
from limitopt.analysis.check import require_model
from limitopt.analysis.study.choices import Degrees, check_exact, chosen_combination, chosen_series
from limitopt.analysis.study.sequence import MeshSequence
from limitopt.analysis.study.study_result import Study, concluded
from limitopt.base.errors import InputError, LimitoptError
from limitopt.base.gaps import read_gap
from limitopt.base.limits import MAX_TRIANGLES
from limitopt.base.text import bounds_text
from limitopt.bounds.solver import solver_name
from limitopt.bounds.statics import check_lower_degree
from limitopt.geometry.plan import UNSCALED
from limitopt.geometry.review import plan_warnings
from limitopt.mesh.stability import can_move_loads
from limitopt.mesh.start import starting_meshes
from limitopt.mesh.tagging import MeshedSlab
from limitopt.model import Model
from limitopt.results.series import Series, values_of

# The solver's tolerances follow the gap. Without one they are as tight as for this gap, so that
# differences between meshes are not the solver's.
_FINE_GAP = 1e-4
_ALL_BAYS = "a study puts patterned loads on all bays: `limitopt solve` tries other arrangements"
_NOT_CARRIED = "the slab is not shown to carry the unscaled loads alone, so no lower bound is given"


def _carries_unscaled(slab: MeshedSlab, run: Run) -> bool:
    if not can_move_loads(slab, UNSCALED):
        return True
    proof = unscaled_proof(slab, Method.BRACKET, run.with_options(gap=DEFAULT_GAP))
    case = Case(None, slab.plan, Proof(), proof)
    if case.overloaded:
        share = bounds_text(min(proof.lower, proof.upper), proof.upper)
        raise InputError(
            f"the unscaled loads alone exceed the strength of the slab, which carries {share} "
            "times them, so there is nothing to study: lower them or let them be scaled"
        )
    return case.carries_unscaled


def _run(
    sequences: list[MeshSequence],
    run: Run,
    carries_unscaled: bool,
    progress: Callable[[Series], None] | None,
) -> None:
    """The series take turns, so that a limit leaves each of them its coarser meshes."""
    try:
        while not all(each.ended for each in sequences) and not run.halt():
            for each in sequences:
                if each.ended or run.halt():
                    continue
                if each.advance(run, carries_unscaled=carries_unscaled) and progress:
                    progress(each.series)
    except KeyboardInterrupt:
        run.cancelled.set()
    except MemoryError:
        pass
    for each in sequences:
        each.end(run.halt() or "solver")


def study(
    model: Model,
    *,
    meshes: str | Iterable[str] = "unstructured",
    refinements: str | Iterable[str] = "uniform",
    degrees: Iterable[Degrees] | None = None,
    levels: int | None = None,
    gap: float | str | None = None,
    exact: float | None = None,
    combination: str | None = None,
    start_elements: int = 16,
    time_limit: float = DEFAULT_TIME_LIMIT,
    max_elements: int = DEFAULT_MAX_ELEMENTS,
    solver: str | None = None,
    parallel: bool = True,
    progress: Callable[[Series], None] | None = None,
) -> Study:
    """Solve on ever finer meshes: a series for each mesh family, refinement and pair of degrees.

    `meshes` are "unstructured", "diagonal" and "crossed"; `refinements` are "uniform", "adaptive"
    and "moving"; `degrees` lists (upper, lower) pairs, with None for no lower bound; by default
    (3, 2), or (3, 3) under a varying pressure. A series has `levels` meshes (4 by default), or runs
    until it reaches `gap`. Errors are measured from `exact` if it is given, and else from an
    extrapolated estimate. A limit or Ctrl-C keeps the finished rows. `progress` gets a series
    whenever it gains a row. Raises InputError for a bad model.
    """
    require_model("study", model)
    chosen = chosen_series(meshes, refinements, [(3, 2)] if degrees is None else degrees)
    check_exact(exact)
    gap = None if gap is None else read_gap(gap)
    check_whole("the number of starting elements", start_elements, 1, MAX_TRIANGLES)
    if levels is not None:
        check_whole("the number of levels", levels, 1)
    if gap is not None and not any(each.lower_degree for each in chosen):
        raise InputError("a gap needs a lower bound: give a lower degree, or leave the gap out")
    run = Run(
        Options(
            gap=_FINE_GAP if gap is None else gap,
            time_limit=time_limit,
            max_elements=max_elements,
            solver_name=solver_name(solver),
            parallel=parallel,
        )
    )
    slabs = starting_meshes(model, start_elements)
    combination = chosen_combination(slabs, combination)
    least = slabs[combination].least_lower_degree
    if degrees is None:
        chosen = [replace(each, lower_degree=least) for each in chosen]
    for each in chosen:
        check_lower_degree(slabs[combination], each.lower_degree or least)
    start = with_expected_load(slabs[combination], run)
    sequences = [MeshSequence(each, start, start_elements, levels, gap) for each in chosen]
    if (count := max(len(each.slab.mesh) for each in sequences)) > max_elements:
        raise InputError(
            f"the starting mesh has {count:,} triangles, over the element limit of "
            f"{max_elements:,}: raise the limit or start from fewer"
        )
    carries_unscaled = _carries_unscaled(start, run)
    _run(sequences, run, carries_unscaled, progress)
    series = [each.series for each in sequences]
    if not any(values_of(each, "lower") or values_of(each, "upper") for each in series):
        cause = run.halt() or "the meshes are too coarse, or the solver failed"
        raise LimitoptError(f"the study ended before any bound was found ({cause})")
    warnings = plan_warnings(start.plan) + (() if carries_unscaled else (_NOT_CARRIED,))
    warnings += (_ALL_BAYS,) * (start.plan.bays is not None)
    return concluded(start.plan, model, combination, series, exact, run.seconds, warnings)
