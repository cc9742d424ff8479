"""Search the arrangements of the patterned loads with mechanisms alone."""

from dataclasses import replace
from functools import partial

from limitopt.adaptive.candidates import upper_bound
from limitopt.adaptive.cases import with_unscaled_proof
from limitopt.adaptive.given_pattern import given_pattern, with_yield_lines
from limitopt.adaptive.method import Method
from limitopt.adaptive.placements import ROUGH_DEGREE, ROUGH_GAP, PlacementSearch
from limitopt.adaptive.proof import Case
from limitopt.adaptive.run import Run
from limitopt.adaptive.worst_bays import WORTH_TRYING, are_alike, worse_arrangement
from limitopt.base.errors import InputError
from limitopt.geometry.arranging import arranged, required_arrangements, scattered_bays
from limitopt.geometry.bays import Arrangement
from limitopt.geometry.plan import Plan
from limitopt.mesh.stability import can_move_loads
from limitopt.mesh.tagging import MeshedSlab
from limitopt.verification.mechanism import UpperBound


def under(slab: MeshedSlab, arrangement: Arrangement | None) -> MeshedSlab:
    """Return the same mesh with the patterned loads in this arrangement."""
    return replace(slab, plan=arranged(slab.plan, arrangement))


def starting_arrangements(plan: Plan) -> list[Arrangement]:
    """Return the arrangements that any lower bound must cover, and then each bay alone."""
    return list(dict.fromkeys([*required_arrangements(plan), *scattered_bays(plan)]))


def arrangement_search(whole: MeshedSlab, gap: float) -> PlacementSearch[Arrangement]:
    """Return a search with rough mechanisms on this mesh, which has no arrangement to try yet."""

    def rough(arrangement: Arrangement, run: Run) -> UpperBound | None:
        slab = under(whole, arrangement)
        has_mechanism = can_move_loads(slab)
        return (
            upper_bound(slab, ROUGH_DEGREE, run.with_options(gap=ROUGH_GAP))
            if has_mechanism
            else None
        )

    def propose(bound: UpperBound) -> tuple[Arrangement, UpperBound] | None:
        """Return the mechanism's worst arrangement, or a known one as bad that fails alike."""
        if (proposal := worse_arrangement(bound, min(gap / 5, WORTH_TRYING))) is None:
            return None
        known = (each for each in search.bounds.items() if each[1].factor <= proposal[1].factor)
        return next((each for each in known if are_alike(each, proposal)), proposal)

    search = PlacementSearch(rough, propose)
    return search


def ways_to_fail(search: PlacementSearch[Arrangement]) -> list[Arrangement]:
    """Return the worst arrangement for each failure mode, and any that got no mechanism."""
    bounds, locally_worst = search.bounds.copy(), search.locally_worst
    found: list[tuple[Arrangement, UpperBound]] = []
    for each in sorted(bounds.items(), key=lambda each: each[1].factor):
        if each[0] in locally_worst and not any(are_alike(each, worse) for worse in found):
            found.append(each)
    return [each for each, _ in found] + [each for each in locally_worst if each not in bounds]


def given_pattern_case(name: str | None, whole: MeshedSlab, run: Run) -> Case:
    """Return the worst arrangement for the model's own yield lines. Raises InputError."""
    lined, refusals = with_yield_lines(whole), list[InputError]()

    def work_equation(arrangement: Arrangement, own: Run) -> UpperBound | None:
        slab = under(lined, arrangement)
        if not can_move_loads(slab):
            return None
        try:
            return given_pattern(slab, own.quiet()).upper_bound
        except InputError as error:  # the loads may do no work in one arrangement, but in another
            refusals.append(error)
            return None

    search = PlacementSearch(work_equation, partial(worse_arrangement, by=run.options.gap / 100))
    search.add(starts := required_arrangements(lined.plan))
    search.finish(run.with_options(parallel=False))
    if refusals and not search.bounds:
        raise refusals[0]
    worst = min(search.bounds, key=lambda each: search.bounds[each].factor, default=starts[0])
    slab = under(lined, next((each for each in starts if each == worst), worst))
    case = with_unscaled_proof(name, slab, Method.PATTERN, run, ())
    return replace(case, main=given_pattern(slab, run).improved(search.bounds.get(worst)))
