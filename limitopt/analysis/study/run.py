"""`study`: several sequences of meshes under one clock."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from limitopt.adaptive.arrangement_search import under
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
from limitopt.analysis.study.sequence import Goal, MeshSequence
from limitopt.analysis.study.study_result import Study, concluded
from limitopt.base.errors import InputError, LimitoptError
from limitopt.base.gaps import read_gap
from limitopt.base.limits import MAX_TRIANGLES
from limitopt.base.text import bounds_text
from limitopt.bounds.solver import solver_name
from limitopt.bounds.statics import check_lower_degree
from limitopt.geometry.arranging import named_arrangement, patterned_bays
from limitopt.geometry.plan import UNSCALED
from limitopt.geometry.review import plan_warnings
from limitopt.mesh.stability import can_move_loads
from limitopt.mesh.start import starting_meshes
from limitopt.mesh.tagging import MeshedSlab
from limitopt.model import Model
from limitopt.results.convergence import Series, values_of

# The solver's tolerances follow the gap. Without one they are as tight as for this gap, so that
# differences between meshes are not the solver's.
_FINE_GAP = 1e-4
_ALL_BAYS = "a study puts patterned loads on all bays: `limitopt solve` tries other arrangements"
_NOT_CARRIED = "the slab is not shown to carry the unscaled loads alone, so no lower bound is given"


def _with_unscaled_proof(name: str | None, slab: MeshedSlab, run: Run) -> Case:
    """Return the case of these loads. Raises InputError if the unscaled ones break the slab."""
    if not can_move_loads(slab, UNSCALED):
        return Case(name, slab.plan, Proof())
    proof = unscaled_proof(slab, Method.BRACKET, run.with_options(gap=DEFAULT_GAP))
    case = Case(name, slab.plan, Proof(), proof)
    if case.overloaded:
        share = bounds_text(min(proof.lower, proof.upper), proof.upper)
        raise InputError(
            f"the unscaled loads alone exceed the strength of the slab, which carries {share} "
            "times them, so there is nothing to study: lower them or let them be scaled"
        )
    return case


def _run(
    sequences: list[MeshSequence],
    run: Run,
    model: Model,
    loads: Case,
    progress: Callable[[Series], None] | None,
) -> None:
    """Advance the series in turn, so that a limit leaves each of them its coarser meshes."""
    try:
        while not all(each.ended for each in sequences) and not run.stop_reason():
            for each in sequences:
                if each.ended or run.stop_reason():
                    continue
                if each.advance(run, model, loads) and progress:
                    progress(each.series)
    except KeyboardInterrupt:
        run.cancelled.set()
    except MemoryError:
        pass
    for each in sequences:
        each.end(run.stop_reason() or "solver")


def study(
    model: Model,
    *,
    meshes: str | Iterable[str] = "unstructured",
    refinements: str | Iterable[str] = "uniform",
    degrees: Iterable[Degrees] | None = None,
    levels: int | None = None,
    gap: float | str | None = None,
    up_to: int | None = None,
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
    until it reaches `gap` or has `up_to` triangles. Errors are measured from `exact` if it is
    given, and else from an extrapolated estimate. A limit or Ctrl-C keeps the finished rows.
    `progress` gets a series whenever it gains a row. Raises InputError for a bad model.
    """
    require_model("study", model)
    chosen = chosen_series(meshes, refinements, [(3, 2)] if degrees is None else degrees)
    check_exact(exact)
    gap = None if gap is None else read_gap(gap)
    check_whole("the number of starting elements", start_elements, 1, MAX_TRIANGLES)
    if levels is not None:
        check_whole("the number of levels", levels, 1)
    if up_to is not None:
        check_whole("the number of triangles to refine up to", up_to, 1)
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
    if len(bays := patterned_bays(start.plan)):
        start = under(start, named_arrangement(start.plan, bays.tolist()))
    sequences = [
        MeshSequence(each, start, start_elements, Goal(levels, gap, up_to)) for each in chosen
    ]
    count = max(len(each.slab.mesh) for each in sequences)
    for most, limit in [(max_elements, "element limit"), (up_to or count, "size to refine up to")]:
        if count > most:
            raise InputError(
                f"the starting mesh has {count:,} triangles, over the {limit} of "
                f"{most:,}: raise the limit or start from fewer"
            )
    loads = _with_unscaled_proof(combination, start, run)
    _run(sequences, run, model, loads, progress)
    series = [each.series for each in sequences]
    if not any(values_of(each, "lower") or values_of(each, "upper") for each in series):
        cause = run.stop_reason() or "the meshes are too coarse, or the solver failed"
        raise LimitoptError(f"the study ended before any bound was found ({cause})")
    warnings = plan_warnings(start.plan) + (() if loads.carries_unscaled else (_NOT_CARRIED,))
    warnings += (_ALL_BAYS,) * (start.plan.bays is not None)
    return concluded(start.plan, model, combination, series, exact, run.seconds, warnings)
